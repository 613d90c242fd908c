#include "core/lineage/graph.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/hash.h"
#include "core/base/pacer.h"

namespace tpset::lineage {

Graph::Graph() : nodes_{{Tag::False, 0, 0, 0, 0}, {Tag::True, 0, 0, 0, 0}} {}

Token Graph::token(NodeId id) const {
    const Node &node = nodes_[id];
    return node.tag == Tag::Event ? events_[node.first].token : Token{node.tag, numbers(id), 0};
}

Bytes Graph::numbers(NodeId id) const {
    if (nodes_[id].tag != Tag::AtLeast)
        return {};
    const char *at = numbers_.data() + nodes_[id].numbers;
    const std::size_t length = next_number(at);
    return {at, length};
}

Span<NodeId> Graph::operands(NodeId id) const {
    const Node &node = nodes_[id];
    return node.count == 0 ? Span<NodeId>{} : Span<NodeId>{&operands_[node.first], node.count};
}

NodeId Graph::event(const Token &token) {
    const EventId id = events_.add(token);
    if (id == event_nodes_.size()) {
        event_nodes_.push_back(size());
        nodes_.push_back({Tag::Event, id, 0, 0, 0});
    }
    return event_nodes_[id];
}

NodeId Graph::negation(NodeId operand) {
    if (operand == kFalseNode || operand == kTrueNode)
        return operand == kFalseNode ? kTrueNode : kFalseNode;
    if (nodes_[operand].tag == Tag::Not)
        return operands(operand)[0];
    return intern(Tag::Not, {}, {&operand, 1});
}

NodeId Graph::junction(Tag tag, Span<NodeId> given) {
    const NodeId neutral = tag == Tag::And ? kTrueNode : kFalseNode;
    const NodeId decisive = negation(neutral);

    scratch_.clear();
    for (const NodeId id : given) {
        if (id == decisive)
            return decisive;
        if (nodes_[id].tag == tag)
            flatten(id);
        else if (id != neutral)
            scratch_.push_back(id);
    }
    host::poll();
    paced_sort(scratch_.begin(), scratch_.end(),
               [&](NodeId a, NodeId b) { return precedes(a, b); });
    scratch_.erase(std::unique(scratch_.begin(), scratch_.end()), scratch_.end());

    if (scratch_.size() < 2)
        return scratch_.empty() ? neutral : scratch_.front();
    return intern(tag, {}, span_of(scratch_));
}

NodeId Graph::at_least(std::int64_t k, Span<NodeId> given, Span<std::int64_t> weights) {
    using Weighted = std::pair<NodeId, std::int64_t>;
    Vector<Weighted> all;
    for (std::size_t i = 0; i < given.size(); i++) {
        const std::int64_t weight = weights.empty() ? 1 : weights[i];
        if (given[i] == kTrueNode && k > 0)
            k -= weight;
        if (given[i] != kTrueNode && given[i] != kFalseNode && weight > 0)
            all.emplace_back(given[i], weight);
    }
    if (k <= 0 || all.empty())
        return k <= 0 ? kTrueNode : kFalseNode;
    const auto less = [&](Weighted a, Weighted b) { return precedes(a.first, b.first); };
    if (!std::is_sorted(all.begin(), all.end(), less))
        paced_sort(all.begin(), all.end(), less);

    Vector<NodeId> distinct;
    Vector<std::int64_t> sums;
    for (const auto &[id, weight] : all) {
        if (distinct.empty() || distinct.back() != id) {
            distinct.push_back(id);
            sums.push_back(0);
        }
        sums.back() += std::min(weight, INT64_MAX - sums.back());
    }

    const std::int64_t lightest = *std::min_element(sums.begin(), sums.end());
    __extension__ using Total = __int128;
    const Total total = std::accumulate(sums.begin(), sums.end(), Total{0});
    if (total < k)
        return kFalseNode;
    if (lightest >= k || total - lightest < k)
        return junction(lightest >= k ? Tag::Or : Tag::And, span_of(distinct));

    std::int64_t unit = 0;
    for (const std::int64_t sum : sums)
        unit = std::gcd(unit, sum);
    ByteBuffer numbers;
    append_number((k - 1) / unit + 1, numbers);
    if (total != Total{unit} * static_cast<Total>(sums.size())) {
        for (const std::int64_t sum : sums)
            append_number(sum / unit, numbers);
    }
    return intern(Tag::AtLeast, numbers.view(), span_of(distinct));
}

void Graph::reweigh(Span<Token> changes) {
    HashMap<Bytes, const Token *> changed;
    Pacer pacer;
    for (const Token &change : changes) {
        pacer.step();
        changed.emplace(change.name, &change);
    }
    for (Event &event : events_) {
        pacer.step();
        if (const auto found = changed.find(event.token.name); found != changed.end())
            event.token = *found->second;
    }
}

void Graph::limit_flattening(std::size_t input_size) {
    flattening_left_ = (std::size_t{1} << 20) + 4 * input_size;
}

void Graph::flatten(NodeId id) {
    const Span<NodeId> inner = operands(id);
    if (inner.size() > flattening_left_)
        throw Error(Condition::ProgramLimitExceeded, "lineage expands to far more than its input",
                    "An AND inside an AND, or an OR inside an OR, is copied at every use.");
    flattening_left_ -= inner.size();
    scratch_.insert(scratch_.end(), inner.begin(), inner.end());
}

NodeId Graph::intern(Tag tag, Bytes its_numbers, Span<NodeId> given) {
    auto hash = static_cast<std::uint64_t>(tag) + (its_numbers.empty() ? 0 : hash_of(its_numbers));
    std::uint32_t depth = 0;
    for (const NodeId id : given) {
        hash = (hash ^ hash >> 29) * kGoldenRatio + id;
        depth = std::max(depth, nodes_[id].depth + 1);
    }
    check_depth(depth);

    const NodeId id = index_.intern(hash_word(hash), size(), [&](NodeId other) {
        return nodes_[other].tag == tag && numbers(other) == its_numbers &&
               std::equal(given.begin(), given.end(), operands(other).begin(),
                          operands(other).end());
    });
    if (id == size()) {
        check_size(operands_.size() + given.size() + numbers_.size());
        nodes_.push_back({tag, static_cast<std::uint32_t>(operands_.size()),
                          static_cast<std::uint32_t>(given.size()), depth,
                          static_cast<std::uint32_t>(numbers_.size())});
        if (tag == Tag::AtLeast) {
            append_number(its_numbers.size(), numbers_);
            numbers_.append(its_numbers);
        }
        operands_.insert(operands_.end(), given.begin(), given.end());
    }
    return id;
}

// The order of order.h. Equal parts share an id, so only the first difference is followed.
bool Graph::precedes(NodeId a, NodeId b) const {
    for (Pacer pacer; a != b; pacer.step()) {
        if (nodes_[a].tag != nodes_[b].tag)
            return nodes_[a].tag < nodes_[b].tag;
        if (nodes_[a].tag == Tag::Event)
            return token(a).name < token(b).name;
        if (numbers(a) != numbers(b))
            return numbers(a) < numbers(b);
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

}  // namespace tpset::lineage
