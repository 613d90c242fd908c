// Answers "by worlds": which combinations of a few uncertain rows can hold, and the lineage of a
// set of them. The caller works out its answer for each combination, and asks for the lineage of
// those that gave the same one.
//
//     rows             a    a & b    true
//     combinations     0: - - +      1: + - +      2: + + +
//     lineage          of {1, 2}: a       of {0, 1}: !(a & b)
//
// A lineage is a decision diagram over the rows' lineages. It leaves out each row that makes no
// difference among the possible combinations, so it stays the same while such rows come and go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/memory.h"
#include "core/base/span.h"
#include "core/lineage/graph.h"

namespace tpset::aggregate {

class Combinations {
  public:
    // Rows that hold in every world or in none do not count, and those of one lineage count once.
    static constexpr std::size_t kMaxRows = 16;

    using Id = std::uint32_t;

    // `hint` is for the error about too many rows, and must outlive this object.
    Combinations(const char *hint, std::size_t probability_memory)
        : hint_(hint), memory_(probability_memory) {}

    // The lineages must stay as they are while the combinations are used. Nothing but holds()
    // depends on their order. Too many are an Error.
    void find(Span<lineage::View> rows);

    // Only the check of find(), which takes no exponential time. Forgets the combinations.
    void check(Span<lineage::View> rows);

    // The same as a question.
    bool can_take(Span<lineage::View> rows);

    // At least 1. They are numbered from 0, and each is possible.
    std::size_t size() const { return possible_.size(); }

    bool holds(Id combination, std::size_t row) const {
        return (needs_[row] & ~possible_[combination]) == 0;
    }

    // True in just the worlds that have one of these combinations. They may come in any order.
    void write_lineage(Span<Id> combinations, ByteBuffer &out);

    // Of that lineage, if no combination is given twice. It is negative where rows share events:
    // ask the solver then. A bare event is an Error.
    double probability(Span<Id> combinations);

  private:
    using Mask = std::uint32_t;  // a bit for each of variables_
    using Table = Vector<std::uint64_t>;

    // A Boolean function of the first so many variables, as two tables with a bit for each Mask.
    // Where neither is set, its value does not matter.
    struct Function {
        Table yes;
        Table no;
    };

    Mask find_tied_variables() const;
    void list(std::size_t undecided, Mask decided, lineage::View evidence);
    void start_graph();
    lineage::NodeId diagram(std::size_t variables);
    lineage::NodeId choice(lineage::NodeId test, lineage::NodeId then, lineage::NodeId otherwise);

    const char *hint_;
    std::size_t memory_;
    Vector<lineage::View> variables_;  // the lineages that count, in canonical order
    Vector<Mask> needs_;               // for each row
    Mask tied_ = 0;                    // the variables that share an event with another
    Vector<Mask> possible_;
    Vector<double> probabilities_;  // for each Mask, once they are asked for

    std::optional<lineage::Graph> graph_;
    lineage::NodeId nodes_[kMaxRows] = {};  // of the variables
    Table possible_table_;
    Function functions_[kMaxRows + 1];  // by their number of variables
    ByteBuffer negation_;
};

}  // namespace tpset::aggregate
