#include "core/lineage/graph.h"

#include <algorithm>

#include "core/base/hash.h"
#include "core/base/pacer.h"

namespace tpset::lineage {

Graph::Graph() : nodes_{{Tag::False, 0, 0, 0}, {Tag::True, 0, 0, 0}} {}

Token Graph::token(NodeId id) const {
    const Node &node = nodes_[id];
    return node.tag == Tag::Event ? events_[node.first].token : Token{node.tag, {}, 0};
}

Span<NodeId> Graph::operands(NodeId id) const {
    const Node &node = nodes_[id];
    return node.count == 0 ? Span<NodeId>{} : Span<NodeId>{&operands_[node.first], node.count};
}

NodeId Graph::event(const Token &token) {
    const EventId id = events_.add(token);
    if (id == event_nodes_.size()) {
        event_nodes_.push_back(size());
        nodes_.push_back({Tag::Event, id, 0, 0});
    }
    return event_nodes_[id];
}

NodeId Graph::negation(NodeId operand) {
    if (operand == kFalseNode || operand == kTrueNode)
        return operand == kFalseNode ? kTrueNode : kFalseNode;
    if (nodes_[operand].tag == Tag::Not)
        return operands(operand)[0];
    return intern(Tag::Not, {&operand, 1});
}

NodeId Graph::junction(Tag tag, Span<NodeId> given) {
    const NodeId neutral = tag == Tag::And ? kTrueNode : kFalseNode;
    const NodeId decisive = negation(neutral);

    scratch_.clear();
    for (const NodeId id : given) {
        if (id == decisive)
            return decisive;
        if (nodes_[id].tag == tag)
            scratch_.insert(scratch_.end(), operands(id).begin(), operands(id).end());
        else if (id != neutral)
            scratch_.push_back(id);
    }
    host::poll();
    paced_sort(scratch_.begin(), scratch_.end(),
               [&](NodeId a, NodeId b) { return precedes(a, b); });
    scratch_.erase(std::unique(scratch_.begin(), scratch_.end()), scratch_.end());

    if (scratch_.size() < 2)
        return scratch_.empty() ? neutral : scratch_.front();
    return intern(tag, span_of(scratch_));
}

NodeId Graph::intern(Tag tag, Span<NodeId> given) {
    auto hash = static_cast<std::uint64_t>(tag);
    std::uint32_t depth = 0;
    for (const NodeId id : given) {
        hash = hash_word(hash * kGoldenRatio + id);
        depth = std::max(depth, nodes_[id].depth + 1);
    }
    check_depth(depth);

    const NodeId id = index_.intern(hash, size(), [&](NodeId other) {
        return nodes_[other].tag == tag &&
               std::equal(given.begin(), given.end(), operands(other).begin(),
                          operands(other).end());
    });
    if (id == size()) {
        nodes_.push_back({tag, static_cast<std::uint32_t>(operands_.size()),
                          static_cast<std::uint32_t>(given.size()), depth});
        operands_.insert(operands_.end(), given.begin(), given.end());
    }
    return id;
}

// The order of order.h. Equal parts share an id, so only the first difference is followed.
bool Graph::precedes(NodeId a, NodeId b) const {
    while (a != b) {
        if (nodes_[a].tag != nodes_[b].tag)
            return nodes_[a].tag < nodes_[b].tag;
        if (nodes_[a].tag == Tag::Event)
            return token(a).name < token(b).name;
        const Span<NodeId> left = operands(a);
        const Span<NodeId> right = operands(b);
        const auto [in_left, in_right] =
            std::mismatch(left.begin(), left.end(), right.begin(), right.end());
        if (in_left == left.end() || in_right == right.end())
            return in_left == left.end();
        a = *in_left;
        b = *in_right;
    }
    return false;
}

NodeId Graph::read(Bytes formula) {
    struct Open {
        Tag tag;
        std::size_t first;
    };
    Vector<Open> open;
    Vector<NodeId> done;

    Pacer pacer;
    for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const Token next = tokens.next();
        NodeId id = next.tag == Tag::True ? kTrueNode : kFalseNode;
        if (next.tag >= Tag::And) {
            open.push_back({next.tag, done.size()});
            check_depth(open.size());
            continue;
        }
        if (next.is_event()) {
            id = event(next);
        } else if (next.tag == Tag::End) {
            const Open closed = open.back();
            open.pop_back();
            id = junction(closed.tag, {done.data() + closed.first, done.size() - closed.first});
            done.resize(closed.first);
        }
        for (; !open.empty() && open.back().tag == Tag::Not; open.pop_back())
            id = negation(id);
        done.push_back(id);
    }
    return done.front();
}

void Graph::write(NodeId root, ByteBuffer &out) const {
    constexpr NodeId kEnd = UINT32_MAX;
    out.clear();
    Vector<NodeId> to_do = {root};
    for (Pacer pacer; !to_do.empty(); pacer.step()) {
        const NodeId id = to_do.back();
        to_do.pop_back();
        append_token(id == kEnd ? Token{Tag::End, {}, 0} : token(id), out);
        check_size(out.size());
        if (id == kEnd)
            continue;
        const Span<NodeId> below = operands(id);
        if (below.size() > 1)
            to_do.push_back(kEnd);
        to_do.insert(to_do.end(), std::make_reverse_iterator(below.end()),
                     std::make_reverse_iterator(below.begin()));
    }
}

}  // namespace tpset::lineage
