// What the solvers work on: AND gates and counts over independent variables, with negation on the
// edges. Equal gates are one node, so a result cached by node serves every way of reaching it.
#pragma once

#include <cstdint>

#include "core/base/id_table.h"
#include "core/base/memory.h"
#include "core/base/span.h"
#include "core/probability/budget.h"
#include "core/probability/derivatives.h"

namespace tpset::probability {

// A gate's inputs have smaller numbers than the gate. Node 0 is the constant true.
using Node = std::uint32_t;

// A node or its negation.
enum class Literal : std::uint32_t { True = 0, False = 1 };

inline Literal literal_of(Node node) {
    return static_cast<Literal>(node << 1);
}
inline Node node_of(Literal literal) {
    return static_cast<std::uint32_t>(literal) >> 1;
}
inline bool is_negated(Literal literal) {
    return (static_cast<std::uint32_t>(literal) & 1) != 0;
}
inline Literal negate_if(bool negate, Literal literal) {
    return static_cast<Literal>(static_cast<std::uint32_t>(literal) ^ (negate ? 1 : 0));
}
inline Literal operator!(Literal literal) {
    return negate_if(true, literal);
}
inline bool is_constant(Literal literal) {
    return node_of(literal) == 0;
}

std::uint64_t hash_of_literals(Span<Literal> literals);

// Holds the sum of all weights of a count.
using TotalWeight [[gnu::aligned(8)]] = __int128;

// The nodes below a root, inputs before their gates and the root last.
using Cone = Vector<Node>;

class Circuit {
  public:
    explicit Circuit(Budget &budget);

    Literal variable(Value value);
    Literal conjunction(Span<Literal> inputs);
    Literal conjunction(Literal a, Literal b);

    // True where the weights of the true inputs add up to `k` or more.
    Literal at_least(std::int64_t k, Span<Literal> inputs, Span<std::int64_t> weights);

    // An AND is normally spliced into an AND above it. This keeps one from that, and returns it.
    Literal keep_whole(Literal literal);

    // Makes a gate a variable. Nothing below it may be used afterwards.
    void settle(Node gate, Value value);

    Node size() const { return static_cast<Node>(nodes_.size()); }
    bool is_gate(Node node) const { return nodes_[node].count > 0; }
    Value value(Node variable) const { return values_[nodes_[variable].first]; }
    WideChance chance(Literal variable) const {
        const WideChance own = value(node_of(variable)).chance;
        return is_negated(variable) ? !own : own;
    }

    bool is_spliced(Node node) const { return is_gate(node) && nodes_[node].kind == kSpliced; }
    bool is_whole(Node node) const { return is_gate(node) && nodes_[node].kind == kWhole; }
    bool is_count(Node node) const { return is_gate(node) && nodes_[node].kind > kWhole; }
    bool is_conjunction(Node node) const { return is_gate(node) && !is_count(node); }
    bool has_counts() const { return numbers_.size() > kWhole + 1; }

    std::int64_t least(Node count) const { return numbers_[nodes_[count].kind]; }
    Span<std::int64_t> weights(Node count) const {
        return {&numbers_[nodes_[count].kind + 1], nodes_[count].count};
    }

    // Valid until the next gate is made.
    Span<Literal> inputs(Node node) const {
        const Entry &entry = nodes_[node];
        return entry.count == 0 ? Span<Literal>{}
                                : Span<Literal>{&inputs_[entry.first], entry.count};
    }

    Vector<Literal> copy_of_inputs(Node node) const {
        return {inputs(node).begin(), inputs(node).end()};
    }

    // If wanted, `firsts` tells for each position where the nodes start that were first reached
    // through it.
    Cone cone(Node root, Vector<std::uint32_t> *firsts = nullptr);

    // A node's index in the cone that was made last.
    std::uint32_t position(Node node) const { return nodes_[node].position; }

    Budget &budget() const { return budget_; }

  private:
    static constexpr std::uint32_t kSpliced = 0;
    static constexpr std::uint32_t kWhole = 1;

    struct Entry {
        std::uint32_t first;  // in inputs_ or values_
        std::uint32_t count;
        std::uint32_t position;
        std::uint32_t kind;  // for a count, where k and the weights are in numbers_
    };

    Literal gate(std::int64_t k, Span<std::int64_t> weights);

    Budget &budget_;
    Vector<Entry> nodes_;
    Vector<Literal> inputs_;
    Vector<Value> values_;
    Vector<std::int64_t> numbers_;
    Vector<Literal> scratch_;
    IdTable index_;
    Cone latest_;
};

}  // namespace tpset::probability
