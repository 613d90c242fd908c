#include "core/probability/truth_table.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cstdint>

#include "core/lineage/events.h"
#include "core/lineage/graph.h"

namespace tpset::probability {
namespace {

using lineage::Graph;
using lineage::NodeId;
using lineage::Tag;

constexpr std::size_t kMaxEvents = 16;
constexpr std::size_t kMinSize = 1024;
constexpr std::size_t kMaxSize = std::size_t{256} << 10;

// A block has a bit for each setting of the first so many events.
constexpr std::size_t kEventsInBlock = 9;
constexpr std::size_t kWorldsInBlock = std::size_t{1} << kEventsInBlock;
using Block = std::array<std::uint64_t, kWorldsInBlock / 64>;

bool is_suitable(lineage::View formula) {
    if (!lineage::is_shared(formula) || formula.size() < kMinSize || formula.size() > kMaxSize)
        return false;
    lineage::Events events;
    for (lineage::Tokens tokens(formula); !tokens.done();) {
        const lineage::Token token = tokens.next();
        if (token.tag == Tag::Bare || token.tag == Tag::AtLeast ||
            (token.tag == Tag::Event && events.add(token) >= kMaxEvents))
            return false;
    }
    return true;
}

// For each setting of these events.
Vector<double> weights_of(const Graph &graph, Span<NodeId> events) {
    Vector<double> weights = {1};
    for (const NodeId event : events) {
        const double p = graph.token(event).p;
        for (std::size_t i = 0, before = weights.size(); i < before; i++) {
            weights.push_back(weights[i] * p);
            weights[i] *= 1 - p;
        }
    }
    return weights;
}

Block block_of(bool value) {
    Block block;
    block.fill(value ? UINT64_MAX : 0);
    return block;
}

// A NOT is the negation of an OR of one.
Block evaluate(Tag tag, Span<NodeId> operands, const Vector<Block> &values) {
    const std::uint64_t flip_in = tag == Tag::And ? UINT64_MAX : 0;
    const std::uint64_t flip_out = tag == Tag::Or ? 0 : UINT64_MAX;
    Block any = {};
    for (const NodeId operand : operands) {
        for (std::size_t i = 0; i < any.size(); i++)
            any[i] |= values[operand][i] ^ flip_in;
    }
    for (std::uint64_t &word : any)
        word ^= flip_out;
    return any;
}

}  // namespace

std::optional<double> by_truth_table(lineage::View formula) {
    if (!is_suitable(formula))
        return std::nullopt;
    Graph graph;
    const NodeId root = graph.read(formula);
    Vector<NodeId> events;
    Vector<std::pair<NodeId, Tag>> gates;
    for (NodeId id = Graph::kTrueNode + 1; id < graph.size(); id++) {
        if (const Tag tag = graph.token(id).tag; tag == Tag::Event)
            events.push_back(id);
        else
            gates.emplace_back(id, tag);
    }

    const std::size_t inner = std::min(events.size(), kEventsInBlock);
    const Vector<double> within = weights_of(graph, {events.data(), inner});
    const Vector<double> of_block =
        weights_of(graph, {events.data() + inner, events.size() - inner});
    Vector<Block> values(graph.size());
    for (std::size_t event = 0; event < inner; event++) {
        for (std::size_t world = 0; world < within.size(); world++)
            values[events[event]][world / 64] |= (world >> event & 1) << world % 64;
    }

    double p = 0;
    for (std::size_t block = 0; block < of_block.size(); block++, host::poll()) {
        for (std::size_t event = inner; event < events.size(); event++)
            values[events[event]] = block_of((block >> (event - inner) & 1) != 0);
        for (const auto &[id, tag] : gates)
            values[id] = evaluate(tag, graph.operands(id), values);
        double sum = 0;
        for (std::size_t world = 0; world < within.size(); world++)
            sum += within[world] * static_cast<double>(values[root][world / 64] >> world % 64 & 1);
        p += sum * of_block[block];
    }
    return p >= DBL_MIN / DBL_EPSILON ? std::optional(std::min(p, 1.0)) : std::nullopt;
}

}  // namespace tpset::probability
