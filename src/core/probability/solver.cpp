#include "core/probability/solver.h"

#include <algorithm>

#include "core/probability/elimination.h"
#include "core/probability/frontier.h"
#include "core/probability/runs.h"
#include "core/probability/simplify.h"

namespace tpset::probability {
namespace {

// Well inside the smallest usual stack.
constexpr int kMaxDepth = 2000;

// Tables of this size per node cost no more than looking for something better.
constexpr std::size_t kCheapBytesPerNode = 4096;

// After this many cheap steps the tables get their turn, since each step is a pass over the cone.
constexpr int kCheapSteps = 6;

// Where something else may yet work, a frontier gets this part of what that would cost.
constexpr std::size_t kFrontierShare = 8;

// The variables that are used only as they are, or only negated, in the form that helps the root.
Vector<Literal> pure_literals(Circuit &circuit, Literal root) {
    constexpr unsigned kPlain = 1;
    constexpr unsigned kNegated = 2;
    const Cone cone = circuit.cone(node_of(root));
    Vector<unsigned> uses(cone.size());
    uses.back() = is_negated(root) ? kNegated : kPlain;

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

std::optional<Cone> Solver::cone_if_due(Node gate, Progress &progress) {
    Cone cone = circuit_.cone(gate);
    if (cone.size() > progress.retry_size)
        return std::nullopt;
    progress.retry_size = cone.size() * 3 / 4;
    return cone;
}

bool Solver::has_count(const Cone &cone) const {
    return circuit_.has_counts() && std::any_of(cone.begin(), cone.end(),
                                                [&](Node node) { return circuit_.is_count(node); });
}

std::size_t Solver::allowance(const Cone &cone, std::size_t share) const {
    return std::min(std::max(share, cone.size() * kCheapBytesPerNode),
                    circuit_.budget().left() / 8 * 7);
}

Value Solver::evaluate(Literal root) {
    if (circuit_.is_gate(node_of(root))) {
        for (const Node module : modules_below(circuit_, node_of(root)))
            circuit_.settle(module, evaluate_gate(module, {}));
    }
    return evaluate(root, {});
}

void Solver::settle_easy_modules(Literal root, bool also_root) {
    constexpr std::size_t kLeastBytes = std::size_t{1} << 20;
    constexpr std::size_t kBytesPerNode = 512;
    if (!circuit_.is_gate(node_of(root)))
        return;

    Budget &budget = circuit_.budget();
    const Budget before = std::exchange(budget, Budget(SIZE_MAX));
    Vector<Node> modules = modules_below(circuit_, node_of(root));
    if (also_root)
        modules.push_back(node_of(root));
    // Trying what lies above a hard module would be in vain.
    Vector<bool> hard(circuit_.size());
    Node looked_at = 0;
    std::sort(modules.begin(), modules.end());
    for (const Node module : modules) {
        for (; looked_at <= module; looked_at++) {
            const Span<Literal> inputs = circuit_.inputs(looked_at);
            hard[looked_at] = std::any_of(inputs.begin(), inputs.end(),
                                          [&](Literal input) { return hard[node_of(input)]; });
        }
        if (hard[module])
            continue;
        budget = Budget(SIZE_MAX);
        budget = Budget(kLeastBytes + kBytesPerNode * circuit_.cone(module).size());
        try {
            circuit_.settle(module, evaluate_gate(module, {}));
        } catch (const OverBudget &) {
            hard[module] = true;
        }
    }
    budget = before;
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
    descend(progress);
    std::optional<Value> value;
    if (progress.depth > kCheapSteps)
        value = by_tables(gate, progress);
    if (!value && circuit_.is_conjunction(gate))
        value = by_cheap_steps(gate, progress);
    if (!value && !progress.expanded && circuit_.is_conjunction(gate))
        value = chance_of_no_run(circuit_, gate, tape_);
    if (!value && progress.depth <= kCheapSteps)
        value = by_tables(gate, progress);
    if (value)
        return *value;

    progress.expanded = true;
    const Literal yes = busiest_variable(circuit_, gate);
    const Literal no = !yes;
    const Value if_yes = evaluate(assume(circuit_, literal_of(gate), {&yes, 1}), progress);
    const Value if_no = evaluate(assume(circuit_, literal_of(gate), {&no, 1}), progress);
    return tape_.mix(circuit_.value(node_of(yes)), if_yes, if_no);
}

std::optional<Value> Solver::by_cheap_steps(Node gate, Progress &progress) {
    const Vector<Literal> inputs = circuit_.copy_of_inputs(gate);
    const bool flat = std::none_of(inputs.begin(), inputs.end(),
                                   [&](Literal input) { return circuit_.is_gate(node_of(input)); });
    if (const Vector<Literal> parts = flat ? inputs : independent_parts(circuit_, gate);
        parts.size() > 1) {
        Value product = kCertain;
        for (const Literal part : parts)
            product = tape_.both(product, evaluate(part, progress));
        return product;
    }

    if (const Literal simpler = propagate(circuit_, gate); simpler != literal_of(gate))
        return evaluate(simpler, progress);

    // A gate that is as it was translated has had its turn.
    if (progress.depth > 1 && inputs.size() <= progress.refactor_size) {
        progress.refactor_size = inputs.size() * 3 / 4;
        if (const std::optional<Literal> factored = factoring_.factor(span_of(inputs)))
            return evaluate(*factored, progress);
    }
    return std::nullopt;
}

std::optional<Value> Solver::by_tables(Node gate, Progress &progress) {
    Budget &budget = circuit_.budget();
    const std::size_t before = budget.left();
    const std::optional<Cone> cone = cone_if_due(gate, progress);
    if (!cone)
        return std::nullopt;
    // In an expansion, one piece must leave room for the others.
    const std::size_t bytes = allowance(*cone, before / (progress.expanded ? 32 : 1));
    const std::size_t cheap = cone->size() * kCheapBytesPerNode;

    std::optional<Value> value;
    if (has_count(*cone)) {
        value = advance_frontier(circuit_, *cone, bytes, precision_, tape_);
    } else {
        // Recording needs every table twice, and wide numbers take twice the room.
        const auto plan = Elimination::plan(circuit_, *cone,
                                            bytes / (tape_.recording() || precision_.wide ? 2 : 1),
                                            tape_.recording());
        if (!progress.expanded && (!plan || plan->bytes() > kFrontierShare * cheap)) {
            const std::size_t other = std::min(plan ? plan->bytes() : bytes, budget.left());
            value = advance_frontier(circuit_, *cone, other / kFrontierShare, precision_, tape_);
        }
        if (!value && plan)
            value = plan->evaluate(precision_, tape_);
    }
    if (value && !progress.expanded && before - budget.left() <= cheap)
        budget.refund(before - budget.left());
    return value;
}

bool Solver::satisfiable(Literal root, Progress progress) {
    if (!circuit_.is_gate(node_of(root)))
        return root != Literal::False;
    if (const auto cached = verdicts_.find(root); cached != verdicts_.end())
        return cached->second;
    descend(progress);
    const bool verdict = gate_satisfiable(root, progress);
    verdicts_.emplace(root, verdict);
    return verdict;
}

bool Solver::gate_satisfiable(Literal root, Progress progress) {
    const Node gate = node_of(root);
    const Progress given = progress;
    if (const std::optional<Cone> cone = cone_if_due(gate, progress); cone && has_count(*cone)) {
        progress.retry_size = given.retry_size;
    } else if (cone) {
        if (const auto plan = Elimination::plan(circuit_, *cone, allowance(*cone, 0), false))
            return plan->can_be(!is_negated(root));
    }

    const auto is_satisfiable = [&](Literal literal) { return satisfiable(literal, progress); };
    const bool is_and = circuit_.is_conjunction(gate);
    if (is_and && is_negated(root)) {
        const Vector<Literal> inputs = circuit_.copy_of_inputs(gate);
        return std::any_of(inputs.begin(), inputs.end(),
                           [&](Literal input) { return is_satisfiable(!input); });
    }
    if (const Literal simpler = is_and ? propagate(circuit_, gate) : root; simpler != root)
        return is_satisfiable(simpler);

    if (const Vector<Literal> pure = pure_literals(circuit_, root); !pure.empty())
        return is_satisfiable(assume(circuit_, root, span_of(pure)));

    if (is_and) {
        if (const Vector<Literal> parts = independent_parts(circuit_, gate); parts.size() > 1)
            return std::all_of(parts.begin(), parts.end(), is_satisfiable);
    }
    if (const std::optional<bool> verdict = satisfiable_with_counts(root, progress))
        return *verdict;

    // Rows exclude each other mostly by negation, so false is the likelier way out.
    progress.expanded = true;
    const Literal yes = busiest_variable(circuit_, gate);
    const Literal no = !yes;
    return is_satisfiable(assume(circuit_, root, {&no, 1})) ||
           is_satisfiable(assume(circuit_, root, {&yes, 1}));
}

std::optional<bool> Solver::satisfiable_with_counts(Literal root, Progress &progress) {
    const std::optional<Cone> cone =
        circuit_.has_counts() ? cone_if_due(node_of(root), progress) : std::nullopt;
    if (!cone)
        return std::nullopt;
    for (Precision precision : {Precision::quick(), Precision::relative()}) {
        const std::size_t share = circuit_.budget().left() / (progress.expanded ? 32 : 2);
        const std::optional<Value> value =
            advance_frontier(circuit_, *cone, allowance(*cone, share), precision, tape_);
        if (!value)
            return std::nullopt;
        if (0 < (is_negated(root) ? value->chance.q : value->chance.p))
            return true;
    }
    return false;
}

}  // namespace tpset::probability
