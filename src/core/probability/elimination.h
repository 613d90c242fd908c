// Variable elimination: time and memory linear in a circuit's size, and exponential only in how
// far it is from being a tree.
//
// A table gives a weight to every setting of a few bits. A node's *value bit* is what the gates
// above it see; tables that share it must agree on it. A gate also has a *broken bit*, which says
// that one of the inputs in this table is false; tables that share it OR it. So a gate with a
// thousand inputs needs no table over all of them. Each wire starts as a table of two bits.
// Eliminating a node multiplies its tables and sums its bits out, and the root's broken bit is
// what remains. Nothing is subtracted, so the result keeps its relative accuracy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/probability/circuit.h"
#include "core/probability/precision.h"

namespace tpset::probability {

class Elimination {
  public:
    // Gives nothing if the tables would take more than `max_bytes`. `cone` must be the circuit's
    // latest, and its root a gate. Derivatives need all tables kept.
    static std::optional<Elimination> plan(const Circuit &circuit, const Cone &cone,
                                           std::size_t max_bytes, bool keep_tables);

    // The chance of the root.
    Value evaluate(Precision &precision, Tape &tape) const;

    // What that takes of the budget.
    std::size_t bytes() const { return entry_count_ * sizeof(double); }

    // Whether the root can have this value, given that every variable can have both.
    bool can_be(bool value) const;

  private:
    using Bit = std::uint32_t;  // twice the node's position, plus 1 for the broken bit
    using TableId = std::uint32_t;

    struct Table {
        std::uint32_t first_bit;  // in bits_, ascending
        std::uint32_t bit_count;
        std::size_t offset;  // of its entries
    };

    // result = a * b, with the bits of node `dropped` summed out.
    struct Step {
        TableId a;
        TableId b;
        TableId result;
        std::uint32_t dropped;
    };

    struct Weight {
        Node variable;
        std::size_t offset;
    };

    class Planner;

    explicit Elimination(const Circuit &circuit) : circuit_(&circuit) {}

    Span<Bit> bits(TableId id) const {
        return {bits_.data() + tables_[id].first_bit, tables_[id].bit_count};
    }

    template <typename Visit>
    void for_each_product(const Step &step, Visit visit) const;
    template <typename Number>
    Vector<Number> fill_tables(bool only_support) const;

    const Circuit *circuit_;
    Vector<Table> tables_;
    Vector<Bit> bits_;
    Vector<Step> steps_;
    Vector<Weight> weights_;
    std::size_t entry_count_ = 0;  // of all tables
    std::size_t room_ = 0;         // the entries that they take, as some follow others in one place
    TableId last_ = 0;
};

}  // namespace tpset::probability
