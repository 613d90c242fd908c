// What the solvers work on: AND gates over independent variables, with negation on the edges.
// Equal gates are one node, so a result cached by node serves every way of reaching it.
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

// The nodes below a root, inputs before their gates and the root last.
using Cone = Vector<Node>;

class Circuit {
  public:
    explicit Circuit(Budget &budget);

    Literal variable(Value value);
    Literal conjunction(Span<Literal> inputs);
    Literal conjunction(Literal a, Literal b);

    Node size() const { return static_cast<Node>(nodes_.size()); }
    bool is_gate(Node node) const { return nodes_[node].count > 0; }
    Value value(Node variable) const { return values_[nodes_[variable].first]; }

    // Valid until the next gate is made.
    Span<Literal> inputs(Node node) const {
        const Entry &entry = nodes_[node];
        return entry.count == 0 ? Span<Literal>{}
                                : Span<Literal>{&inputs_[entry.first], entry.count};
    }

    Vector<Literal> copy_of_inputs(Node node) const {
        return {inputs(node).begin(), inputs(node).end()};
    }

    Cone cone(Node root);

    // A node's index in the cone that was made last.
    std::uint32_t position(Node node) const { return nodes_[node].position; }

    Budget &budget() const { return budget_; }

  private:
    struct Entry {
        std::uint32_t first;  // in inputs_ or values_
        std::uint32_t count;
        std::uint32_t position;
    };

    Budget &budget_;
    Vector<Entry> nodes_;
    Vector<Literal> inputs_;
    Vector<Value> values_;
    Vector<Literal> scratch_;
    IdTable index_;
};

}  // namespace tpset::probability
