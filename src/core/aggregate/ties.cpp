#include "core/aggregate/ties.h"

#include <algorithm>
#include <numeric>

#include "core/base/pacer.h"
#include "core/lineage/graph.h"

namespace tpset::aggregate {
namespace {

using lineage::NodeId;
using lineage::Tag;
using lineage::View;
using Rows = Vector<std::uint32_t>;

// Worlds times the bytes of the lineages.
constexpr std::size_t kMaxWork = std::size_t{1} << 27;
constexpr std::size_t kMaxEvents = 20;

// Rows that share events, directly or through others.
struct Cluster {
    Rows rows;
    std::size_t events = 0;
    std::size_t bytes = 0;
};

Vector<Cluster> clusters_of(const Vector<View> &lineages, const Rows &rows) {
    Rows leaders(rows.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader_of = [&](std::uint32_t i) {
        while (leaders[i] != i)
            i = leaders[i] = leaders[leaders[i]];
        return i;
    };

    lineage::Events events;
    Rows first_with;  // for each event
    Pacer pacer;
    for (std::uint32_t i = 0; i < rows.size(); i++) {
        for (lineage::Tokens tokens(lineages[rows[i]]); !tokens.done(); pacer.step()) {
            const lineage::Token token = tokens.next();
            if (!token.is_event())
                continue;
            const lineage::EventId event = events.add(token);
            if (event == first_with.size())
                first_with.push_back(i);
            const std::uint32_t leader = leader_of(first_with[event]);
            leaders[leader_of(i)] = leader;
        }
    }

    Vector<Cluster> clusters(rows.size());
    for (const std::uint32_t i : first_with)
        clusters[leader_of(i)].events++;
    for (std::uint32_t i = 0; i < rows.size(); i++) {
        clusters[leader_of(i)].rows.push_back(rows[i]);
        clusters[leader_of(i)].bytes += lineages[rows[i]].size();
    }
    return clusters;
}

// Each event takes the next bit of `world`.
void evaluate(const lineage::Graph &graph, std::uint32_t world, Vector<char> &holds) {
    for (NodeId id = 0; id < graph.size(); id++) {
        const lineage::Token token = graph.token(id);
        if (token.is_event()) {
            holds[id] = static_cast<char>(world & 1);
            world >>= 1;
            continue;
        }
        const Span<NodeId> operands = graph.operands(id);
        lineage::Threshold threshold;
        if (token.tag == Tag::AtLeast)
            threshold = lineage::Threshold(token.name);
        __int128 weight = 0;
        for (const NodeId operand : operands)
            weight += __int128{holds[operand]} * threshold.next_weight();
        holds[id] = token.tag == Tag::AtLeast ? weight >= threshold.k()
                    : token.tag == Tag::And   ? weight == operands.size()
                    : token.tag == Tag::Or    ? weight > 0
                    : token.tag == Tag::Not   ? weight == 0
                                              : token.tag == Tag::True;
    }
}

Tie tie_of(const Vector<View> &lineages, const Cluster &cluster) {
    lineage::Graph graph;
    Vector<NodeId> roots;
    for (const std::uint32_t row : cluster.rows)
        roots.push_back(graph.read(lineages[row]));

    Tie tie;
    Vector<char> holds(graph.size());
    Rows together;
    for (std::uint32_t world = 0; world >> cluster.events == 0; world++) {
        host::poll();
        evaluate(graph, world, holds);
        together.clear();
        for (std::size_t i = 0; i < roots.size(); i++) {
            if (holds[roots[i]])
                together.push_back(cluster.rows[i]);
        }
        tie.insert(together);
    }
    return tie;
}

}  // namespace

Vector<Tie> take_ties(const Vector<View> &lineages, Rows &rows) {
    Vector<Tie> ties;
    Rows others;
    for (const Cluster &cluster : clusters_of(lineages, rows)) {
        if (cluster.events < std::min(cluster.rows.size(), kMaxEvents) &&
            cluster.bytes << cluster.events <= kMaxWork)
            ties.push_back(tie_of(lineages, cluster));
        else
            others.insert(others.end(), cluster.rows.begin(), cluster.rows.end());
    }
    rows.swap(others);
    return ties;
}

}  // namespace tpset::aggregate
