#include "core/probability/wiring.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "core/base/hash.h"

namespace tpset::probability {
namespace {

template <typename T>
bool same(Span<T> a, Span<T> b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
}

}  // namespace

Wiring::Wiring(const Circuit &its_circuit, const Cone &its_cone)
    : circuit(its_circuit), cone(its_cone) {
    Vector<std::uint32_t> firsts(cone.size());
    IdTable index;
    for (std::uint32_t i = 0; i < cone.size(); i++) {
        firsts[i] = i;
        if (!circuit.is_count(cone[i]))
            continue;
        const Span<Literal> inputs = circuit.inputs(cone[i]);
        firsts[i] = index.intern(hash_of_literals(inputs), i, [&](std::uint32_t other) {
            return same(inputs, circuit.inputs(cone[other])) &&
                   same(circuit.weights(cone[i]), circuit.weights(cone[other]));
        });
    }
    counts = Lists<std::uint32_t>::gather(cone.size(), [&](auto file) {
        for (std::uint32_t i = 0; i < cone.size(); i++) {
            if (circuit.is_count(cone[i]))
                file(firsts[i], i);
        }
    });
    outputs = Lists<Wire>::gather(cone.size(), [&](auto file) {
        for (std::uint32_t gate = 0; gate < cone.size(); gate++) {
            const Span<Literal> inputs = circuit.inputs(cone[gate]);
            for (std::uint32_t i = 0; firsts[gate] == gate && i < inputs.size(); i++)
                file(circuit.position(node_of(inputs[i])), Wire{gate, i});
        }
    });
}

// Always goes on from the node with the fewest neighbours, so a group is finished before the wide
// gates and the common events lead to the next.
Vector<std::uint32_t> Wiring::variables_by_neighbourhood() const {
    using Entry = std::tuple<std::size_t, std::uint32_t, std::uint32_t>;  // degree, turn, node
    std::priority_queue<Entry, Vector<Entry>, std::greater<>> queue;
    Vector<bool> visited(cone.size());
    Vector<std::uint32_t> next(cone.size());
    Vector<std::uint32_t> order;
    std::uint32_t turn = 0;
    const auto visit = [&](std::uint32_t i) {
        if (visited[i])
            return;
        visited[i] = true;
        if (!circuit.is_gate(cone[i]))
            order.push_back(i);
        queue.emplace(circuit.inputs(cone[i]).size() + outputs[i].size(), turn++, i);
    };

    Pacer pacer;
    for (std::uint32_t start = 0; start < cone.size(); start++) {
        for (visit(start); !queue.empty(); pacer.step()) {
            const std::uint32_t i = std::get<2>(queue.top());
            const Span<Literal> inputs = circuit.inputs(cone[i]);
            const std::size_t n = next[i]++;
            if (n < inputs.size())
                visit(circuit.position(node_of(inputs[n])));
            else if (n < inputs.size() + outputs[i].size())
                visit(outputs[i][n - inputs.size()].gate);
            else
                queue.pop();
        }
    }
    return order;
}

Vector<std::uint32_t> Wiring::variables_by_depth() const {
    Vector<std::uint32_t> depths(cone.size());
    Vector<std::uint32_t> order;
    Pacer pacer;
    for (auto i = static_cast<std::uint32_t>(cone.size()); i-- > 0; pacer.step()) {
        if (!circuit.is_gate(cone[i]))
            order.push_back(i);
        for (const Literal input : circuit.inputs(cone[i])) {
            std::uint32_t &depth = depths[circuit.position(node_of(input))];
            depth = std::max(depth, depths[i] + 1);
        }
    }
    paced_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
        return std::pair(depths[b], a) < std::pair(depths[a], b);
    });
    return order;
}

}  // namespace tpset::probability
