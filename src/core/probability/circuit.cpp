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

std::uint64_t hash_of_literals(Span<Literal> literals) {
    return hash_of(
        {reinterpret_cast<const char *>(literals.begin()), literals.size() * sizeof(Literal)});
}

Circuit::Circuit(Budget &budget)
    : budget_(budget), nodes_{{0, 0, 0, kSpliced}}, values_{kCertain}, numbers_(kWhole + 1) {}

Literal Circuit::variable(Value value) {
    budget_.spend(kBytesPerNode);
    nodes_.push_back({static_cast<std::uint32_t>(values_.size()), 0, 0, kSpliced});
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
        if (is_spliced(node) && !is_negated(input))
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
    return gate(0, {});
}

Literal Circuit::at_least(std::int64_t k, Span<Literal> given, Span<std::int64_t> given_weights) {
    using Weighted = std::pair<Literal, std::int64_t>;
    Vector<Weighted> all;
    for (std::size_t i = 0; i < given.size(); i++) {
        if (!is_constant(given[i]))
            all.emplace_back(given[i], given_weights[i]);
        else if (given[i] == Literal::True && k > 0)
            k -= given_weights[i];
    }
    if (!std::is_sorted(all.begin(), all.end()))
        paced_sort(all.begin(), all.end(), std::less<>());

    Vector<Literal> distinct;
    Vector<std::int64_t> sums;
    TotalWeight total = 0;
    for (const auto &[input, weight] : all) {
        if (distinct.empty() || distinct.back() != input) {
            distinct.push_back(input);
            sums.push_back(0);
        }
        const std::int64_t added = std::min(weight, INT64_MAX - sums.back());
        sums.back() += added;
        total += added;
    }
    if (k <= 0 || total < k)
        return k <= 0 ? Literal::True : Literal::False;

    const std::int64_t lightest = *std::min_element(sums.begin(), sums.end());
    if (total - lightest < k)
        return conjunction(span_of(distinct));
    if (lightest >= k) {
        for (Literal &input : distinct)
            input = !input;
        return !conjunction(span_of(distinct));
    }
    scratch_ = std::move(distinct);
    return gate(k, span_of(sums));
}

// Its inputs are in scratch_. An AND has no weights.
Literal Circuit::gate(std::int64_t k, Span<std::int64_t> given) {
    // Paid first, so that giving up leaves the index whole.
    budget_.spend(kBytesPerNode + (scratch_.size() + given.size()) * kBytesPerInput);
    if (inputs_.size() + scratch_.size() > INT32_MAX)
        budget_.give_up();
    const std::uint64_t hash = hash_of_literals(span_of(scratch_)) + k * kGoldenRatio;
    const Node node = index_.intern(hash, size(), [&](Node other) {
        if (!std::equal(scratch_.begin(), scratch_.end(), inputs(other).begin(),
                        inputs(other).end()))
            return false;
        return is_count(other) ? least(other) == k &&
                                     std::equal(given.begin(), given.end(), weights(other).begin())
                               : given.empty();
    });
    if (node == size()) {
        nodes_.push_back({static_cast<std::uint32_t>(inputs_.size()),
                          static_cast<std::uint32_t>(scratch_.size()), 0,
                          given.empty() ? kSpliced : static_cast<std::uint32_t>(numbers_.size())});
        inputs_.insert(inputs_.end(), scratch_.begin(), scratch_.end());
        if (!given.empty()) {
            numbers_.push_back(k);
            numbers_.insert(numbers_.end(), given.begin(), given.end());
        }
    }
    return literal_of(node);
}

Literal Circuit::keep_whole(Literal literal) {
    if (is_spliced(node_of(literal)))
        nodes_[node_of(literal)].kind = kWhole;
    return literal;
}

void Circuit::settle(Node gate, Value value) {
    nodes_[gate].first = static_cast<std::uint32_t>(values_.size());
    nodes_[gate].count = 0;
    latest_.clear();
    values_.push_back(value);
}

Cone Circuit::cone(Node root, Vector<std::uint32_t> *firsts) {
    struct Visit {
        Node node;
        std::uint32_t next_input;
        std::uint32_t first;
    };
    // The steps on one gate ask for its cone in turn.
    if (firsts == nullptr && !latest_.empty() && latest_.back() == root) {
        budget_.spend(latest_.size() * sizeof(Node));
        return latest_;
    }
    latest_.clear();
    Cone found;
    const auto is_found = [&](Node node) {
        return position(node) < found.size() && found[position(node)] == node;
    };

    Vector<Visit> path = {{root, 0, 0}};
    while (!path.empty()) {
        Visit &visit = path.back();
        const Span<Literal> below = inputs(visit.node);
        if (visit.next_input < below.size()) {
            const Node input = node_of(below[visit.next_input++]);
            if (!is_found(input))
                path.push_back({input, 0, static_cast<std::uint32_t>(found.size())});
            continue;
        }
        budget_.spend(sizeof(Node) + below.size());
        nodes_[visit.node].position = static_cast<std::uint32_t>(found.size());
        found.push_back(visit.node);
        if (firsts != nullptr)
            firsts->push_back(visit.first);
        path.pop_back();
    }
    latest_ = found;
    return found;
}

}  // namespace tpset::probability
