// The min-fill heuristic on the circuit's own graph: always take the node whose neighbours lack
// the fewest edges among themselves. Ties matter much, so a costly order is tried again with other
// tie-breaks, for as long as that is cheap beside the elimination itself.
#include "core/probability/ordering.h"

#include <cmath>
#include <queue>
#include <tuple>

#include "core/base/hash.h"
#include "core/base/hash_table.h"
#include "core/base/small_vector.h"

namespace tpset::probability {
namespace {

constexpr std::uint32_t kMaxDegree = 30;
constexpr int kMaxAttempts = 32;

// The table entries that can be computed in the time of one edge look-up, twice over.
constexpr double kEntriesPerLookup = 6;

struct Edge {
    std::uint64_t ends = 0;

    bool is_free() const { return ends == 0; }
    std::uint64_t hash() const { return hash_word(ends); }
    auto is_same() const {
        return [this](Edge other) { return ends == other.ends; };
    }
};

class EdgeSet {
  public:
    explicit EdgeSet(Budget &budget) : budget_(budget) {}

    bool contains(std::uint32_t a, std::uint32_t b) const {
        const Edge edge = between(a, b);
        return edges_.find(edge.hash(), edge.is_same()) != nullptr;
    }

    // Returns whether the edge is new.
    bool insert(std::uint32_t a, std::uint32_t b) {
        budget_.spend(edges_.growth());
        const Edge edge = between(a, b);
        return std::exchange(edges_.find_or_add(edge.hash(), edge.is_same()), edge).is_free();
    }

  private:
    static Edge between(std::uint32_t a, std::uint32_t b) {
        return {std::uint64_t{std::max(a, b)} << 32 | std::min(a, b)};
    }

    Budget &budget_;
    HashTable<Edge> edges_;
};

// The root is left out of the graph: it is never eliminated, and adds one bit to most tables.
class MinFill {
  public:
    MinFill(const Circuit &circuit, const Cone &cone, std::uint64_t seed)
        : budget_(circuit.budget()), edges_(budget_), seed_(seed) {
        budget_.spend(cone.size() * (sizeof(Vertex) + sizeof(Candidate)));
        vertices_.resize(cone.size() - 1);
        for (std::uint32_t gate = 0; gate < vertices_.size(); gate++) {
            for (const Literal input : circuit.inputs(cone[gate]))
                connect(gate, circuit.position(node_of(input)));
        }
    }

    bool run(double max_entries) {
        for (std::uint32_t v = 0; v < vertices_.size(); v++)
            offer(v);
        while (!queue_.empty() && entries <= max_entries) {
            pacer_.step();
            const auto [score, v] = queue_.top();
            queue_.pop();
            if (!vertices_[v].eliminated && score == vertices_[v].score)
                eliminate(v);
        }
        return order.size() == vertices_.size() && entries <= max_entries;
    }

    Vector<std::uint32_t> order;
    double entries = 0;
    double lookups = 0;

  private:
    static constexpr std::uint32_t kNone = UINT32_MAX;
    using Candidate = std::pair<std::uint32_t, std::uint32_t>;  // score and vertex
    using Neighbours = SmallVector<std::uint32_t, kMaxDegree>;

    struct Vertex {
        std::uint32_t first_link = kNone;
        std::uint32_t degree = 0;
        std::uint32_t score = kNone;
        bool eliminated = false;
    };

    struct Link {
        std::uint32_t to;
        std::uint32_t next;
    };

    void connect(std::uint32_t a, std::uint32_t b) {
        if (!edges_.insert(a, b))
            return;
        budget_.spend(2 * sizeof(Link));
        for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)}) {
            links_.push_back({to, vertices_[from].first_link});
            vertices_[from].first_link = static_cast<std::uint32_t>(links_.size() - 1);
            vertices_[from].degree++;
        }
    }

    // Also unlinks the neighbours that are gone.
    void gather(std::uint32_t v, Neighbours &neighbours) {
        for (std::uint32_t *at = &vertices_[v].first_link; *at != kNone;) {
            Link &link = links_[*at];
            if (vertices_[link.to].eliminated) {
                *at = link.next;
            } else {
                neighbours.push_back(link.to);
                at = &link.next;
            }
        }
    }

    void offer(std::uint32_t v) {
        pacer_.step();
        Vertex &vertex = vertices_[v];
        if (vertex.degree > kMaxDegree) {
            vertex.score = kNone;
            return;
        }
        Neighbours neighbours;
        gather(v, neighbours);
        std::uint32_t fill = 0;
        for (std::size_t i = 1; i < neighbours.size(); i++) {
            for (std::size_t j = 0; j < i; j++)
                fill += edges_.contains(neighbours[i], neighbours[j]) ? 0 : 1;
        }
        lookups += 16 + vertex.degree * vertex.degree / 2.0;

        // The first attempt goes by position, which keeps long thin circuits in the cache.
        const auto tie_break = seed_ == 0 ? 0 : hash_word(seed_ << 32 | v) & 0xFFFF;
        const std::uint32_t score = (fill + vertex.degree) << 16 | tie_break;
        if (score != vertex.score)
            queue_.emplace(score, v);
        vertex.score = score;
    }

    void eliminate(std::uint32_t v) {
        Neighbours neighbours;
        gather(v, neighbours);
        vertices_[v].eliminated = true;
        order.push_back(v);
        entries += std::ldexp(4, static_cast<int>(neighbours.size()));
        for (std::size_t i = 0; i < neighbours.size(); i++) {
            vertices_[neighbours[i]].degree--;
            for (std::size_t j = 0; j < i; j++)
                connect(neighbours[i], neighbours[j]);
        }
        for (const std::uint32_t neighbour : neighbours)
            offer(neighbour);
    }

    Budget &budget_;
    EdgeSet edges_;
    std::uint64_t seed_;
    Vector<Vertex> vertices_;
    Vector<Link> links_;
    std::priority_queue<Candidate, Vector<Candidate>, std::greater<>> queue_;
    Pacer pacer_;
};

}  // namespace

std::optional<Vector<std::uint32_t>> elimination_order(const Circuit &circuit, const Cone &cone,
                                                       double max_entries) {
    // An order that misses by this factor is still worth another attempt.
    constexpr double kNearMiss = 16;

    std::optional<Vector<std::uint32_t>> best;
    double best_entries = max_entries * kNearMiss;
    double lookups = 0;
    for (int attempt = 0; attempt < kMaxAttempts && lookups * kEntriesPerLookup < best_entries;
         attempt++) {
        MinFill heuristic(circuit, cone, attempt);
        if (heuristic.run(best_entries)) {
            best = std::move(heuristic.order);
            best_entries = heuristic.entries;
        }
        if (!best)
            break;
        lookups += heuristic.lookups;
    }
    return best_entries <= max_entries ? best : std::nullopt;
}

}  // namespace tpset::probability
