#include "core/probability/simplify.h"

#include <algorithm>
#include <numeric>

namespace tpset::probability {
namespace {

// Rebuilds a cone with some nodes seen as constants by the gates above them.
class Substitution {
  public:
    Substitution(Circuit &circuit, Node root)
        : circuit_(circuit),
          cone_(circuit.cone(root)),
          rebuilt_(cone_.size()),
          seen_(cone_.size()) {
        for (std::size_t i = 0; i < cone_.size(); i++)
            seen_[i] = literal_of(cone_[i]);
    }

    void take_as_true(Literal fact) {
        const std::uint32_t i = circuit_.position(node_of(fact));
        if (i < cone_.size() && cone_[i] == node_of(fact))
            seen_[i] = negate_if(is_negated(fact), Literal::True);
    }

    void rebuild() {
        Vector<Literal> inputs;
        for (std::size_t i = 0; i < cone_.size(); i++) {
            inputs.clear();
            bool changed = false;
            for (const Literal input : circuit_.inputs(cone_[i])) {
                inputs.push_back(seen(input));
                changed |= inputs.back() != input;
            }
            rebuilt_[i] = changed ? with_inputs(cone_[i], span_of(inputs)) : literal_of(cone_[i]);
            if (!is_constant(seen_[i]))
                seen_[i] = rebuilt_[i];
        }
    }

    Literal seen(Literal literal) const { return image(seen_, literal); }
    Literal rebuilt(Literal literal) const { return image(rebuilt_, literal); }

  private:
    Literal with_inputs(Node gate, Span<Literal> inputs) {
        if (circuit_.is_count(gate))
            return circuit_.at_least(circuit_.least(gate), inputs, circuit_.weights(gate));
        const Literal fresh = circuit_.conjunction(inputs);
        return circuit_.is_whole(gate) ? circuit_.keep_whole(fresh) : fresh;
    }

    Literal image(const Vector<Literal> &images, Literal literal) const {
        return negate_if(is_negated(literal), images[circuit_.position(node_of(literal))]);
    }

    Circuit &circuit_;
    Cone cone_;
    Vector<Literal> rebuilt_;
    Vector<Literal> seen_;
};

}  // namespace

Literal assume(Circuit &circuit, Literal root, Span<Literal> facts) {
    Substitution substitution(circuit, node_of(root));
    for (const Literal fact : facts)
        substitution.take_as_true(fact);
    substitution.rebuild();
    return substitution.seen(root);
}

Literal propagate(Circuit &circuit, Node gate) {
    Vector<Literal> inputs = circuit.copy_of_inputs(gate);
    Substitution substitution(circuit, gate);
    for (const Literal input : inputs)
        substitution.take_as_true(input);
    substitution.rebuild();

    bool changed = false;
    for (Literal &input : inputs) {
        changed |= substitution.rebuilt(input) != input;
        input = substitution.rebuilt(input);
    }
    return changed ? circuit.conjunction(span_of(inputs)) : literal_of(gate);
}

Vector<Literal> independent_parts(Circuit &circuit, Node gate) {
    const Cone cone = circuit.cone(gate);
    Vector<std::uint32_t> leaders(cone.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader = [&](Literal literal) {
        std::uint32_t i = circuit.position(node_of(literal));
        while (leaders[i] != i)
            i = leaders[i] = leaders[leaders[i]];
        return i;
    };
    for (std::uint32_t i = 0; i + 1 < cone.size(); i++) {
        for (const Literal input : circuit.inputs(cone[i]))
            leaders[leader(input)] = i;
    }

    Vector<Literal> inputs = circuit.copy_of_inputs(gate);
    const auto apart = [&](Literal a, Literal b) { return leader(a) != leader(b); };
    if (std::adjacent_find(inputs.begin(), inputs.end(), apart) == inputs.end())
        return {literal_of(gate)};

    paced_sort(inputs.begin(), inputs.end(),
               [&](Literal a, Literal b) { return leader(a) < leader(b); });
    Vector<Literal> parts;
    for (std::size_t first = 0, last = 0; first < inputs.size(); first = last) {
        while (last < inputs.size() && !apart(inputs[first], inputs[last]))
            last++;
        parts.push_back(circuit.conjunction({&inputs[first], last - first}));
    }
    return parts;
}

// The nodes first reached through a module are all that it reaches, and have no gate after it.
Vector<Node> modules_below(Circuit &circuit, Node root) {
    Vector<std::uint32_t> firsts;
    const Cone cone = circuit.cone(root, &firsts);
    Vector<std::uint32_t> highest(cone.size());  // gate above the node, then above all below it
    Pacer pacer;
    for (std::uint32_t i = 0; i < cone.size(); i++, pacer.step()) {
        for (const Literal input : circuit.inputs(cone[i]))
            highest[circuit.position(node_of(input))] = i;
    }

    Vector<Node> modules;
    Vector<std::uint32_t> lowest(cone.size());
    for (std::uint32_t i = 0; i + 1 < cone.size(); i++, pacer.step()) {
        std::uint32_t reach = 0;
        lowest[i] = i;
        for (const Literal input : circuit.inputs(cone[i])) {
            const std::uint32_t below = circuit.position(node_of(input));
            reach = std::max(reach, highest[below]);
            lowest[i] = std::min(lowest[i], lowest[below]);
        }
        highest[i] = std::max(highest[i], reach);
        if (circuit.is_gate(cone[i]) && reach <= i && lowest[i] >= firsts[i])
            modules.push_back(cone[i]);
    }
    return modules;
}

Literal busiest_variable(Circuit &circuit, Node gate) {
    const Cone cone = circuit.cone(gate);
    Vector<std::uint32_t> uses(cone.size());
    for (const Node node : cone) {
        for (const Literal input : circuit.inputs(node)) {
            if (!circuit.is_gate(node_of(input)))
                uses[circuit.position(node_of(input))]++;
        }
    }
    return literal_of(cone[std::max_element(uses.begin(), uses.end()) - uses.begin()]);
}

}  // namespace tpset::probability
