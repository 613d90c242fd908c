// Exact answers: in place if the formula allows it, and otherwise from a circuit. Both work in
// doubles first, and again in wide numbers if the result is too small to trust.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <optional>

#include "core/probability/in_place.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/simplify.h"
#include "core/probability/solver.h"
#include "core/probability/truth_table.h"

namespace tpset::probability {
namespace {

using lineage::EventId;
using lineage::View;

double clamped(double p) {
    return std::min(p, 1.0);
}

// Runs solve(Problem &) on the formulas in one form. If that is too hard, the other may not be:
// factoring can hide that two gates have terms in common.
template <typename Solve>
auto in_either_form(std::initializer_list<View> formulas, Purpose purpose, std::size_t memory_limit,
                    Solve solve) {
    const bool factor_first = purpose != Purpose::Possibility;
    bool factored = false;
    try {
        Problem problem(formulas, purpose, memory_limit,
                        factor_first ? CircuitForm::Factored : CircuitForm::AsWritten);
        factored = problem.factored;
        return solve(problem);
    } catch (const OverBudget &) {
        if (factor_first && !factored)
            throw;
    }
    Problem problem(formulas, purpose, memory_limit,
                    factor_first ? CircuitForm::AsWritten : CircuitForm::Factored);
    if (!factor_first && !problem.factored)
        problem.budget.give_up();
    return solve(problem);
}

// `part(chance)` picks the number that must be right; `careful` is the precision of a second try.
template <typename Part>
WideChance chance_by_circuit(View formula, std::size_t memory_limit, Precision careful, Part part) {
    bool trusted = false;
    const auto in = [&](Precision precision) {
        return in_either_form({formula}, Purpose::Probability, memory_limit, [&](Problem &problem) {
            Solver solver(problem.circuit, problem.tape, precision);
            const WideChance chance = solver.evaluate(problem.roots[0]).chance;
            trusted = solver.precision().trusts(part(chance));
            return chance;
        });
    };
    const WideChance chance = in(Precision::quick());
    return trusted ? chance : in(careful);
}

[[gnu::noinline]] double exact_in_general(View formula, std::size_t memory_limit) {
    if (const std::optional<Chance> quick = chance_in_place<double>(formula)) {
        const auto wide = quick->p < DBL_MIN ? chance_in_place<Wide>(formula) : std::nullopt;
        return clamped(wide ? static_cast<double>(wide->p) : quick->p);
    }
    if (const std::optional<double> p = by_truth_table(formula))
        return *p;
    const auto p = [](WideChance chance) { return chance.p; };
    return clamped(
        static_cast<double>(chance_by_circuit(formula, memory_limit, Precision::absolute(), p).p));
}

[[gnu::noinline]] bool possible_in_general(View formula, std::size_t memory_limit) {
    if (const std::optional<bool> verdict = possible_in_place(formula))
        return *verdict;
    return in_either_form({formula}, Purpose::Possibility, memory_limit, [](Problem &problem) {
        return Solver(problem.circuit, problem.tape).satisfiable(problem.roots[0]);
    });
}

// Observations that the evidence states outright are filled in rather than divided by.
void fill_in_observations(Circuit &circuit, Literal &formula, Literal &evidence) {
    Vector<Literal> observed = {evidence};
    if (!is_negated(evidence) && circuit.is_conjunction(node_of(evidence)))
        observed = circuit.copy_of_inputs(node_of(evidence));
    const auto is_gate = [&](Literal literal) { return circuit.is_gate(node_of(literal)); };
    observed.erase(std::remove_if(observed.begin(), observed.end(), is_gate), observed.end());
    formula = assume(circuit, formula, span_of(observed));
    evidence = assume(circuit, evidence, span_of(observed));
}

// Gives nothing if the precision was not enough.
std::optional<double> conditional(Problem &problem, Precision precision) {
    Literal question = problem.roots[0];
    Literal condition = problem.roots[1];
    Solver solver(problem.circuit, problem.tape, precision);
    if (!solver.satisfiable(condition))
        throw Error(Condition::DivisionByZero, "evidence is impossible",
                    "Its probability is 0, so no probability is conditional on it.");
    fill_in_observations(problem.circuit, question, condition);

    // In this order, since all inputs of the condition lie below the conjunction.
    const Wide part = solver.evaluate(problem.circuit.conjunction(question, condition)).chance.p;
    if (!solver.precision().trusts(part))
        return std::nullopt;
    if (!(0 < part))
        return 0;
    const Wide whole = solver.evaluate(condition).chance.p;
    if (!solver.precision().trusts(whole))
        return std::nullopt;
    return clamped(ratio(part, whole));
}

}  // namespace

double exact(View formula, std::size_t memory_limit) {
    const double p = at_a_glance(formula);
    return p > 0 ? p : exact_in_general(formula, memory_limit);
}

bool possible(View formula, std::size_t memory_limit) {
    return at_a_glance(formula) > 0 || possible_in_general(formula, memory_limit);
}

double logarithm(View formula, std::size_t memory_limit) {
    std::optional<WideChance> chance = chance_in_place<Wide>(formula);
    if (!chance)
        chance = chance_by_circuit(formula, memory_limit, Precision::relative(),
                                   [](WideChance both) { return std::min(both.p, both.q); });
    // Near 1, the digits are in the complement. Adding 0 turns -0 into 0.
    return chance->p < chance->q ? chance->p.log()
                                 : std::log1p(-static_cast<double>(chance->q)) + 0.0;
}

double given(View formula, View evidence, std::size_t memory_limit) {
    const auto in = [&](Precision precision) {
        return in_either_form({formula, evidence}, Purpose::Probability, memory_limit,
                              [&](Problem &problem) { return conditional(problem, precision); });
    };
    std::optional<double> p = in(Precision::quick());
    if (!p)
        p = in(Precision::relative());
    return p.value_or(0);
}

// The probability is linear in each event's, so an event's influence is a derivative.
Vector<Influence> influences(View formula, std::size_t memory_limit) {
    return in_either_form({formula}, Purpose::Influence, memory_limit, [](Problem &problem) {
        Solver solver(problem.circuit, problem.tape, Precision::derivatives());
        const Vector<double> derivatives =
            problem.tape.derivatives(solver.evaluate(problem.roots[0]));

        Vector<Influence> all;
        all.reserve(problem.events.size());
        for (EventId id = 0; id < problem.events.size(); id++) {
            const double derivative = derivatives[problem.event_values[id].place];
            all.push_back({problem.events[id].token, std::clamp(derivative, -1.0, 1.0)});
        }
        return all;
    });
}

}  // namespace tpset::probability
