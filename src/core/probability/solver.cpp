#include "core/probability/solver.h"

#include <algorithm>

#include "core/probability/simplify.h"

namespace tpset::probability {
namespace {

// Well inside the smallest usual stack.
constexpr int kMaxDepth = 2000;

// Tables of this size per node cost no more than looking for something better.
constexpr std::size_t kCheapBytesPerNode = 4096;

// The variables that are used only as they are, or only negated, in the form that helps the root.
Vector<Literal> pure_literals(Circuit &circuit, Node gate) {
    constexpr unsigned kPlain = 1;
    constexpr unsigned kNegated = 2;
    const Cone cone = circuit.cone(gate);
    Vector<unsigned> uses(cone.size());
    uses.back() = kPlain;

    Vector<Literal> pure;
    for (std::size_t i = cone.size(); i-- > 0;) {
        const unsigned flipped = (uses[i] >> 1 | uses[i] << 1) & (kPlain | kNegated);
        for (const Literal input : circuit.inputs(cone[i]))
            uses[circuit.position(node_of(input))] |= is_negated(input) ? flipped : uses[i];
        if (!circuit.is_gate(cone[i]) && uses[i] != flipped)
            pure.push_back(negate_if(uses[i] == kNegated, literal_of(cone[i])));
    }
    return pure;
}

}  // namespace

void Solver::descend(Progress &progress) const {
    host::poll_stack();
    if (++progress.depth > kMaxDepth)
        circuit_.budget().give_up();
}

std::optional<Elimination> Solver::plan(Node gate, std::size_t max_bytes, Progress &progress) {
    const Cone cone = circuit_.cone(gate);
    if (cone.size() > progress.retry_size)
        return std::nullopt;
    progress.retry_size = cone.size() * 3 / 4;
    // Recording needs every table twice.
    const std::size_t left = circuit_.budget().left() / (tape_.recording() ? 2 : 1);
    const std::size_t wanted = std::max(max_bytes, cone.size() * kCheapBytesPerNode);
    return Elimination::plan(circuit_, cone, std::min(wanted, left / 8 * 7));
}

Value Solver::evaluate(Literal root, Progress progress) {
    const Node node = node_of(root);
    Value value{};
    if (!circuit_.is_gate(node)) {
        value = circuit_.value(node);
    } else if (const auto cached = values_.find(node); cached != values_.end()) {
        value = cached->second;
    } else {
        value = evaluate_gate(node, progress);
        values_.emplace(node, value);
    }
    return is_negated(root) ? tape_.negation(value) : value;
}

Value Solver::evaluate_gate(Node gate, Progress progress) {
    // Below the root, one piece must leave room for the others.
    const std::size_t share = circuit_.budget().left() / (progress.depth == 0 ? 1 : 32);
    descend(progress);
    if (const std::optional<Elimination> elimination = plan(gate, share, progress))
        return elimination->evaluate(tape_);

    if (const Literal simpler = propagate(circuit_, gate); simpler != literal_of(gate))
        return evaluate(simpler, progress);

    if (const Vector<Literal> parts = independent_parts(circuit_, gate); parts.size() > 1) {
        Value product = {kAlways, 0};
        for (const Literal part : parts)
            product = tape_.both(product, evaluate(part, progress));
        return product;
    }

    const Literal yes = busiest_variable(circuit_, gate);
    const Literal no = !yes;
    const Value if_yes = evaluate(assume(circuit_, literal_of(gate), {&yes, 1}), progress);
    const Value if_no = evaluate(assume(circuit_, literal_of(gate), {&no, 1}), progress);
    return tape_.mix(circuit_.value(node_of(yes)), if_yes, if_no);
}

bool Solver::satisfiable(Literal root, Progress progress) {
    const Node node = node_of(root);
    if (!circuit_.is_gate(node))
        return root != Literal::False;
    if (const auto cached = verdicts_.find(root); cached != verdicts_.end())
        return cached->second;

    descend(progress);
    const std::optional<Elimination> elimination = plan(node, 0, progress);
    bool verdict = false;
    if (elimination) {
        verdict = elimination->can_be(!is_negated(root));
    } else if (is_negated(root)) {
        const Vector<Literal> inputs = circuit_.copy_of_inputs(node);
        verdict = std::any_of(inputs.begin(), inputs.end(),
                              [&](Literal input) { return satisfiable(!input, progress); });
    } else {
        verdict = gate_satisfiable(node, progress);
    }
    verdicts_.emplace(root, verdict);
    return verdict;
}

bool Solver::gate_satisfiable(Node gate, Progress progress) {
    if (const Literal simpler = propagate(circuit_, gate); simpler != literal_of(gate))
        return satisfiable(simpler, progress);

    if (const Vector<Literal> pure = pure_literals(circuit_, gate); !pure.empty())
        return satisfiable(assume(circuit_, literal_of(gate), span_of(pure)), progress);

    if (const Vector<Literal> parts = independent_parts(circuit_, gate); parts.size() > 1)
        return std::all_of(parts.begin(), parts.end(),
                           [&](Literal part) { return satisfiable(part, progress); });

    // Rows exclude each other mostly by negation, so false is the likelier way out.
    const Literal yes = busiest_variable(circuit_, gate);
    const Literal no = !yes;
    return satisfiable(assume(circuit_, literal_of(gate), {&no, 1}), progress) ||
           satisfiable(assume(circuit_, literal_of(gate), {&yes, 1}), progress);
}

}  // namespace tpset::probability
