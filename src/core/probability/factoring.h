// Undoes the multiplying out that joins do: a & x | a & y | b & x | b & y is (a | b) & (x | y).
// Takes time nearly linear in the terms.
#pragma once

#include <cstddef>
#include <optional>

#include "core/base/lists.h"
#include "core/probability/circuit.h"
#include "core/probability/dnf.h"

namespace tpset::probability {

class Factoring {
  public:
    explicit Factoring(Circuit &circuit) : circuit_(circuit) {}

    // The AND of `inputs` and of the negated terms from `first` on, each term being an AND. Gives
    // nothing unless that can be made clearly smaller.
    std::optional<Literal> factor(Span<Literal> inputs, const Lists<Literal> &terms = {},
                                  std::size_t first = 0);

  private:
    void add_term(Span<Literal> literals, Dnf &dnf);
    void shrink(Dnf &dnf);
    Literal none_of(const Dnf &dnf);

    Circuit &circuit_;
    Vector<Atom> atoms_;  // by literal; stale where the DNF does not agree
};

}  // namespace tpset::probability
