// Karp, Luby and Madras's estimator, for circuits of any shape.
//
// A *proof* of a literal is a setting of some variables: for an OR a proof of one input, and for
// an AND proofs of as many inputs as use no variable twice. Every world in which the root holds
// has exactly one *first* proof, which takes the first true input of each OR. So draw a proof by
// its probability and the other variables freely: the chance that the root holds and this is its
// first proof is the root's probability over the sum of all proofs'. Where the root is rare
// because its proofs are, that is not small.
#pragma once

#include <cstdint>
#include <random>

#include "core/base/lists.h"
#include "core/probability/worlds.h"

namespace tpset::probability {

class Proofs {
  public:
    // The root is a gate or its negation. No other cone may be made while this is in use.
    Proofs(Circuit &circuit, Literal root);

    // The sum of the probabilities of all proofs of the root.
    Wide total() const { return total_of(root_); }

    // The work of one trial(), in nodes and wires.
    std::size_t size() const { return size_; }

    // Draws 64 proofs, and tells how many were first ones.
    int trial(std::mt19937_64 &random);

  private:
    enum class Kind : char {
        Free,  // too likely to be worth a proof
        Variable,
        All,  // of `parts`
        One,  // of `parts`
    };

    struct Entry {
        Kind kind;
        Wide total;
    };

    struct Part {
        Literal literal;
        double until;  // for One: the share of the total up to here
    };

    // The part that a proof took at a One.
    struct Pick {
        std::uint32_t entry;
        std::uint32_t part;
        int world;
    };

    std::uint32_t index(Literal literal) const {
        return 2 * circuit_.position(node_of(literal)) + (is_negated(literal) ? 1 : 0);
    }
    Wide total_of(Literal literal) const { return entries_[index(literal)].total; }

    void add_all_of(Span<Literal> inputs);
    void add_one_of(Span<Literal> inputs, bool negated);
    bool claim_variables(Literal literal);
    void draw_proof(int world, std::mt19937_64 &random);
    Worlds worlds_with_earlier_parts();

    const Circuit &circuit_;
    Literal root_;
    Cone cone_;
    Evaluation evaluation_;
    std::size_t size_ = 0;
    Vector<Entry> entries_;  // by index()
    Lists<Part> parts_;      // by index()

    Vector<std::uint32_t> seen_in_;     // by index(): the last search that came here
    Vector<std::uint32_t> claimed_by_;  // by position: the last AND to use this variable
    std::uint32_t searches_ = 0;
    std::size_t search_effort_ = 0;

    Vector<Worlds> proven_;  // by index()
    Vector<Pick> picks_;
    Vector<Literal> to_do_;
    Pacer pacer_;
};

}  // namespace tpset::probability
