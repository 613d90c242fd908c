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

    // Adds a formula that is well formed, though perhaps not canonical.
    NodeId read(Bytes formula);

    // Replaces the contents of `out`.
    void write(NodeId root, ByteBuffer &out) const;

    NodeId size() const { return static_cast<NodeId>(nodes_.size()); }
    Token token(NodeId id) const;
    Span<NodeId> operands(NodeId id) const;

  private:
    struct Node {
        Tag tag;              // Event also for a bare one
        std::uint32_t first;  // in operands_, or the EventId
        std::uint32_t count;
        std::uint32_t depth;
    };

    NodeId intern(Tag tag, Span<NodeId> operands);
    bool precedes(NodeId a, NodeId b) const;

    Events events_;
    Vector<NodeId> event_nodes_;
    Vector<Node> nodes_;
    Vector<NodeId> operands_;
    Vector<NodeId> scratch_;
    IdTable index_;
};

}  // namespace tpset::lineage
