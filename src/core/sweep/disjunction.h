// The OR of a changing collection of lineages: those of the rows that are valid together.
#pragma once

#include <cstddef>

#include "core/base/byte_buffer.h"
#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::sweep {

class Disjunction {
  public:
    // A lineage, and how often it was added. Stays in place until removed as often.
    struct Term {
        ByteBuffer formula;
        mutable std::size_t count = 0;
    };

    // Operands are mostly duplicate-free, so one term is all that most calls see.
    const Term *add(lineage::View formula) {
        if (total_++ > 0)
            return add_another(formula);
        first_.formula.assign(formula);
        first_.count = 1;
        return &first_;
    }

    void remove(const Term *term) {
        total_--;
        if (--term->count == 0) {
            stale_ = true;
            if (term != &first_)
                erase(term);
        }
    }

    // Does nothing if the formula is not there.
    void remove(lineage::View formula);

    bool empty() const { return total_ == 0; }

    // The number of different lineages.
    std::size_t variety() const { return others_.size() + (first_.count > 0); }

    // Empty if the collection is. Valid until the next change.
    lineage::View value() {
        if (total_ != first_.count)
            return combined();
        return {first_.formula.data(), total_ == 0 ? 0 : first_.formula.size()};
    }

  private:
    struct Order {
        using is_transparent = void;
        static lineage::View view(const Term &term) { return term.formula.view(); }
        static lineage::View view(lineage::View formula) { return formula; }
        template <typename A, typename B>
        bool operator()(const A &a, const B &b) const;
    };

    const Term *add_another(lineage::View formula);
    void erase(const Term *term);
    lineage::View combined();

    Term first_;
    Set<Term, Order> others_;  // in canonical order, so that combining them needs no sort
    std::size_t total_ = 0;
    Vector<lineage::View> terms_;  // kept only for its memory
    ByteBuffer combined_;
    bool stale_ = true;
};

}  // namespace tpset::sweep
