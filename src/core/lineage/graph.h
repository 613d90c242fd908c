// Formulas as a graph in which equal parts are one node. Whatever goes in comes out canonical,
// so this is the way in for all input. combine.h has the shortcuts for what is canonical already.
#pragma once

#include <cstdint>

#include "core/base/id_table.h"
#include "core/base/memory.h"
#include "core/base/span.h"
#include "core/lineage/events.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

// A node's operands have smaller ids than the node.
using NodeId = std::uint32_t;

// Keeps pointers to the events' names. Nothing here recurses.
class Graph {
  public:
    static constexpr NodeId kFalseNode = 0;
    static constexpr NodeId kTrueNode = 1;

    Graph();

    NodeId event(const Token &token);
    NodeId negation(NodeId operand);
    NodeId junction(Tag tag, Span<NodeId> operands);  // And or Or

    // An operand that is given twice counts twice. Weights are not negative, and 1 if there are
    // none. The result may turn out a junction or a constant.
    NodeId at_least(std::int64_t k, Span<NodeId> operands, Span<std::int64_t> weights = {});

    // A mere list of two or more operands, in the shape of a count of 0. It can be written and
    // read, but is no formula.
    NodeId bundle(Span<NodeId> operands) { return intern(Tag::AtLeast, kZero, operands); }
    bool is_bundle(NodeId id) const { return numbers(id) == kZero; }

    // Adds a formula whose operands are in canonical order.
    NodeId read(View formula) { return read(formula, true); }

    // Adds any formula that is well formed.
    NodeId read_any(Bytes formula) { return read(formula, false); }

    // Replaces the contents of `out`. Takes the time of what lies below the root.
    void write(NodeId root, ByteBuffer &out);

    // Gives events other probabilities. Unknown names are ignored.
    void reweigh(Span<Token> changes);

    // A junction inside its like is copied, so a short input that refers to one again and again
    // can ask for a huge formula. From here on, that is an Error.
    void limit_flattening(std::size_t input_size);

    NodeId size() const { return static_cast<NodeId>(nodes_.size()); }
    Token token(NodeId id) const;  // a count's numbers are valid until the next one is made
    Span<NodeId> operands(NodeId id) const;

  private:
    static constexpr Bytes kZero = {"\0", 1};

    struct Node {
        Tag tag;              // Event also for a bare one
        std::uint32_t first;  // in operands_, or the EventId
        std::uint32_t count;
        std::uint32_t depth;
        std::uint32_t numbers;  // of a count, in numbers_
    };

    // Where a node went in the last write() that reached it.
    struct Written {
        std::uint32_t serial;
        std::uint32_t start;
        std::uint32_t tree_size;  // counted no further than matters
    };

    class Writer;

    NodeId read(Bytes formula, bool canonical);
    NodeId intern(Tag tag, Bytes numbers, Span<NodeId> operands);
    void flatten(NodeId junction);
    Bytes numbers(NodeId id) const;
    NodeId read_count(Bytes numbers, Span<NodeId> operands);
    bool precedes(NodeId a, NodeId b) const;

    Events events_;
    Vector<NodeId> event_nodes_;
    Vector<Node> nodes_;
    Vector<NodeId> operands_;
    ByteBuffer numbers_;  // each after its length
    Vector<NodeId> scratch_;
    IdTable index_;
    std::size_t flattening_left_ = SIZE_MAX;
    Vector<Written> written_;
    std::uint32_t writes_ = 0;
};

}  // namespace tpset::lineage
