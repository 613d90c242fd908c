#include "core/lineage/paths.h"

#include <algorithm>
#include <tuple>

#include "core/base/error.h"
#include "core/base/memory.h"
#include "core/base/pacer.h"
#include "core/lineage/graph.h"

namespace tpset::lineage {
namespace {

using Vertex = std::uint32_t;

// Operands of new formulas: about a second's work, and more for a larger graph.
constexpr std::size_t kLeastWork = std::size_t{4} << 20;
constexpr std::size_t kWorkPerEdge = 256;

constexpr Vertex kUnreached = UINT32_MAX;

// How far each vertex is from `first`, along the edges or against them, without going on from
// `last`.
Vector<Vertex> distances(Span<Edge> edges, std::size_t count, Vertex first, Vertex last,
                         bool forwards) {
    Vector<Vector<Vertex>> next(count);
    for (const Edge &edge : edges)
        next[forwards ? edge.from : edge.to].push_back(forwards ? edge.to : edge.from);
    next[last].clear();
    Vector<Vertex> distance(count, kUnreached);
    distance[first] = 0;
    Vector<Vertex> found = {first};
    Pacer pacer;
    for (std::size_t i = 0; i < found.size(); i++) {
        pacer.step();
        for (const Vertex other : next[found[i]]) {
            if (distance[other] == kUnreached) {
                distance[other] = distance[found[i]] + 1;
                found.push_back(other);
            }
        }
    }
    return distance;
}

class Network {
  public:
    Network(const Vector<Vertex> &from_source, std::size_t edges)
        : from_source_(from_source),
          vertices_(from_source.size()),
          work_left_(kLeastWork + kWorkPerEdge * edges) {}

    void add(const Edge &edge) { add(edge.from, edge.to, graph_.read(edge.lineage), 1); }

    void reduce_to(Vertex source, Vertex target, ByteBuffer &out) {
        for (Vertex vertex = 0; vertex < vertices_.size(); vertex++) {
            if (vertex != source && vertex != target)
                enqueue(vertex);
        }
        while (!queue_.empty()) {
            const Vertex vertex = std::get<2>(*queue_.begin());
            queue_.erase(queue_.begin());
            for (const Vertex neighbour : eliminate(vertex)) {
                if (queue_.erase(vertices_[neighbour].turn) != 0)
                    enqueue(neighbour);
            }
        }
        graph_.write(junction(Tag::Or, span_of(vertices_[source].out[target].ways)), out);
    }

  private:
    // The fewest new links go first. In a chain short links do, so that it is joined in halves.
    // Elsewhere the farthest vertex does: a formula that grows at one end is the easiest to
    // evaluate.
    using Turn = std::tuple<std::size_t, std::size_t, Vertex>;

    // Its ways are joined once, when it is used.
    struct Link {
        Vector<NodeId> ways;
        std::size_t length = 0;
    };

    struct Links {
        Map<Vertex, Link> out;
        Set<Vertex> in;
        std::size_t length = 0;  // of all links that it has had
        Turn turn;
    };

    void enqueue(Vertex vertex) {
        Links &links = vertices_[vertex];
        const std::size_t pairs = links.in.size() * links.out.size();
        links.turn = {pairs, pairs == 1 ? links.length : kUnreached - from_source_[vertex], vertex};
        queue_.insert(links.turn);
    }

    void add(Vertex from, Vertex to, NodeId way, std::size_t length) {
        Link &link = vertices_[from].out[to];
        link.ways.push_back(way);
        vertices_[to].in.insert(from);
        if (length > link.length) {
            for (const Vertex end : {from, to})
                vertices_[end].length += length - link.length;
            link.length = length;
        }
    }

    // Returns its neighbours.
    Vector<Vertex> eliminate(Vertex vertex) {
        Links links = std::exchange(vertices_[vertex], {});
        Vector<Vertex> neighbours(links.in.begin(), links.in.end());
        for (auto &[to, link] : links.out) {
            link.ways = {junction(Tag::Or, span_of(link.ways))};
            vertices_[to].in.erase(vertex);
            neighbours.push_back(to);
        }
        for (const Vertex from : links.in) {
            const Link first = std::move(vertices_[from].out.extract(vertex).mapped());
            const NodeId way_in = junction(Tag::Or, span_of(first.ways));
            for (const auto &[to, second] : links.out) {
                const NodeId both[] = {way_in, second.ways.front()};
                if (to != from)
                    add(from, to, junction(Tag::And, {both, 2}), first.length + second.length);
            }
        }
        return neighbours;
    }

    NodeId junction(Tag tag, Span<NodeId> operands) {
        if (operands.size() == 1)
            return operands[0];
        const NodeId result = graph_.junction(tag, operands);
        const std::size_t work =
            operands.size() +
            (graph_.token(result).tag == tag ? graph_.operands(result).size() : 0);
        if (work > work_left_)
            throw Error(Condition::ProgramLimitExceeded,
                        "recursive query has too many ways to derive a row",
                        "Its uncertain rows are linked too densely for an exact lineage.",
                        "Let it follow fewer uncertain rows, or bound its depth with a counter.");
        work_left_ -= work;
        return result;
    }

    const Vector<Vertex> &from_source_;
    Graph graph_;
    Vector<Links> vertices_;
    Set<Turn> queue_;
    std::size_t work_left_;
};

}  // namespace

bool connect(Span<Edge> edges, std::uint32_t source, std::uint32_t target, ByteBuffer &out) {
    std::size_t count = std::max(source, target) + std::size_t{1};
    for (const Edge &edge : edges)
        count = std::max(count, std::max(edge.from, edge.to) + std::size_t{1});
    const Vector<Vertex> from_source = distances(edges, count, source, target, true);
    if (from_source[target] == kUnreached)
        return false;
    const Vector<Vertex> to_target = distances(edges, count, target, source, false);

    Network network(from_source, edges.size());
    for (const Edge &edge : edges) {
        host::poll();
        if (from_source[edge.from] != kUnreached && to_target[edge.to] != kUnreached &&
            edge.from != edge.to && edge.from != target && edge.to != source)
            network.add(edge);
    }
    network.reduce_to(source, target, out);
    return true;
}

}  // namespace tpset::lineage
