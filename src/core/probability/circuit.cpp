#include "core/probability/circuit.h"

#include <algorithm>

#include "core/base/hash.h"
#include "core/base/pacer.h"

namespace tpset::probability {
namespace {

// With the vectors' slack, the index and a cached result.
constexpr std::size_t kBytesPerNode = 80;
constexpr std::size_t kBytesPerInput = 8;

}  // namespace

Circuit::Circuit(Budget &budget) : budget_(budget), nodes_{{0, 0, 0}}, values_{{kAlways, 0}} {}

Literal Circuit::variable(Value value) {
    budget_.spend(kBytesPerNode);
    nodes_.push_back({static_cast<std::uint32_t>(values_.size()), 0, 0});
    values_.push_back(value);
    return literal_of(size() - 1);
}

Literal Circuit::conjunction(Literal a, Literal b) {
    const Literal pair[] = {a, b};
    return conjunction({pair, 2});
}

Literal Circuit::conjunction(Span<Literal> given) {
    scratch_.clear();
    for (const Literal input : given) {
        const Node node = node_of(input);
        if (input == Literal::False)
            return Literal::False;
        if (is_gate(node) && !is_negated(input))
            scratch_.insert(scratch_.end(), inputs(node).begin(), inputs(node).end());
        else if (input != Literal::True)
            scratch_.push_back(input);
    }
    if (!std::is_sorted(scratch_.begin(), scratch_.end()))
        paced_sort(scratch_.begin(), scratch_.end(), std::less<>());
    scratch_.erase(std::unique(scratch_.begin(), scratch_.end()), scratch_.end());
    if (scratch_.size() < 2)
        return scratch_.empty() ? Literal::True : scratch_.front();
    const auto opposed = [](Literal a, Literal b) { return a == !b; };
    if (std::adjacent_find(scratch_.begin(), scratch_.end(), opposed) != scratch_.end())
        return Literal::False;

    const std::uint64_t hash = hash_of(
        {reinterpret_cast<const char *>(scratch_.data()), scratch_.size() * sizeof(Literal)});
    // Paid first, so that giving up leaves the index whole.
    budget_.spend(kBytesPerNode + scratch_.size() * kBytesPerInput);
    if (inputs_.size() + scratch_.size() > INT32_MAX)
        budget_.give_up();
    const Node node = index_.intern(hash, size(), [&](Node other) {
        return std::equal(scratch_.begin(), scratch_.end(), inputs(other).begin(),
                          inputs(other).end());
    });
    if (node == size()) {
        nodes_.push_back({static_cast<std::uint32_t>(inputs_.size()),
                          static_cast<std::uint32_t>(scratch_.size()), 0});
        inputs_.insert(inputs_.end(), scratch_.begin(), scratch_.end());
    }
    return literal_of(node);
}

Cone Circuit::cone(Node root) {
    struct Visit {
        Node node;
        std::uint32_t next_input;
    };
    Cone found;
    const auto is_found = [&](Node node) {
        return position(node) < found.size() && found[position(node)] == node;
    };

    Vector<Visit> path = {{root, 0}};
    while (!path.empty()) {
        Visit &visit = path.back();
        const Span<Literal> below = inputs(visit.node);
        if (visit.next_input < below.size()) {
            const Node input = node_of(below[visit.next_input++]);
            if (!is_found(input))
                path.push_back({input, 0});
            continue;
        }
        budget_.spend(sizeof(Node) + below.size());
        nodes_[visit.node].position = static_cast<std::uint32_t>(found.size());
        found.push_back(visit.node);
        path.pop_back();
    }
    return found;
}

}  // namespace tpset::probability
