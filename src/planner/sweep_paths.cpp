#include "planner/sweep_paths.h"

#include <optional>

#include <algorithm>

#include "algebra/casts.h"
#include "pg/settings.h"
#include "pg/types.h"
#include "planner/costs.h"
#include "planner/pair_join.h"

extern "C" {
#include "optimizer/clauses.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

using pg::Likeness;

enum class Mode { Native, Tuned, Parallel };

Likeness likeness_of(const Node *value) {
    return pg::likeness_of(exprType(value), exprCollation(value));
}

const Node *key_of(const Operand &operand, int n) {
    return expression_at(operand.columns, list_nth_int(operand.keys, n));
}

bool can_tune(const Operand &operand) {
    for (int i = 0; i < list_length(operand.keys); i++) {
        if (!pg::is_hashable(exprType(key_of(operand, i)), exprCollation(key_of(operand, i))))
            return false;
    }
    const Oid time = exprType(expression_at(operand.columns, operand.roles.time));
    return settings::enable_tuned_sort &&
           (pg::decoded_bound_size(time) != 0 || pg::has_ranked_bounds(time));
}

KeyOrder order_for(const Operand &operand, Mode mode) {
    if (list_length(operand.keys) == 1 && likeness_of(key_of(operand, 0)) == Likeness::Integer)
        return mode == Mode::Parallel ? KeyOrder::Scrambled : KeyOrder::Integer;
    return mode == Mode::Native && operand.keys != NIL ? KeyOrder::Native : KeyOrder::Hashed;
}

bool arrives_in_order(const Operand &operand) {
    const Sweep *nested = operand.nested;
    const int count = list_length(operand.keys);
    if (!settings::enable_pushdown || !nested->keeps_order() ||
        count != list_length(nested->operands[kLeft]->keys) ||
        !equal(expression_at(operand.columns, operand.roles.time),
               expression_at(nested->columns, nested->roles.time)))
        return false;
    for (int i = 0; i < count; i++) {
        if (!equal(without_faithful_casts(pg::as_node(key_of(operand, i))),
                   expression_at(nested->columns, i + 1)))
            return false;
    }
    return true;
}

// All that the sweep's node, and the nodes of its nested operands, evaluate for it.
List *expressions_of(const Sweep *sweep) {
    List *all = pg::list_of({sweep->condition, sweep->arguments});
    if (sweep->aggregation != nullptr)
        all = lappend(all, sweep->aggregation->aggregates);
    for (const Operand *operand : sweep->all_operands()) {
        if (operand->nested != nullptr)
            all = lappend(all, operand->columns);
    }
    return all;
}

// What can feed one operand.
struct Supply {
    LeafPaths leaf;
    Choices nested;
};

const SweepPath *in_mode(const Choices &choices, Mode mode) {
    return mode == Mode::Native  ? choices.native
           : mode == Mode::Tuned ? choices.tuned
                                 : choices.parallel;
}

InputPath from_leaf(Path *leaf) {
    return {leaf, nullptr, Sorting::None, estimate_of(leaf)};
}

InputPath from_nested(const SweepPath *nested) {
    return {nullptr, nested, Sorting::None, nested->estimate};
}

InputPath in_any_order(const Operand &operand, const Supply &supply) {
    return operand.nested != nullptr ? from_nested(supply.nested.cheapest())
                                     : from_leaf(supply.leaf.cheapest);
}

// Where there is a tuned path too, the server's planner weighs the two. Otherwise it is done here.
bool prefers_index(PlannerInfo *root, const Operand &operand, const LeafPaths &leaf) {
    return leaf.in_order != nullptr &&
           (can_tune(operand) || root->tuple_fraction > 0 ||
            leaf.in_order->total_cost <=
                with_stock_sort(root, estimate_of(leaf.cheapest)).total_cost);
}

std::optional<InputPath> input_for(PlannerInfo *root, const Operand &operand, const Supply &supply,
                                   Mode mode) {
    const SweepPath *chained = operand.nested != nullptr ? in_mode(supply.nested, mode) : nullptr;
    if (chained != nullptr && arrives_in_order(operand))
        return from_nested(chained);
    if (mode == Mode::Native && prefers_index(root, operand, supply.leaf))
        return from_leaf(supply.leaf.in_order);

    InputPath input = {};
    if (operand.nested != nullptr)
        input = from_nested(mode == Mode::Parallel && chained != nullptr && chained->workers > 0
                                ? chained
                                : supply.nested.cheapest());
    else
        input = from_leaf(mode == Mode::Parallel && supply.leaf.partial != nullptr
                              ? supply.leaf.partial
                              : supply.leaf.cheapest);
    if (mode == Mode::Parallel && !input.estimate.parallel_safe)
        return std::nullopt;

    const bool tuned = can_tune(operand);
    input.sorting = tuned ? Sorting::Tuned : Sorting::Stock;
    input.estimate = tuned ? with_tuned_sort(input.estimate, mode == Mode::Parallel)
                           : with_stock_sort(root, input.estimate);
    if (tuned && order_for(operand, mode) == KeyOrder::Native)
        input.estimate = with_key_sort(input.estimate);
    return input;
}

const SweepPath *path_for(PlannerInfo *root, const Sweep *sweep, const Supply *supplies,
                          Mode mode) {
    const Operand &first = *sweep->operands[kLeft];
    const bool fills_gaps = sweep->aggregation != nullptr && !sweep->aggregation->grouped;
    const bool is_tunable = needs_order(sweep->operation) && can_tune(first);
    if ((mode != Mode::Native && !is_tunable) || (mode == Mode::Parallel && fills_gaps))
        return nullptr;

    SweepPath path = {sweep, order_for(first, mode), {}, {}, mode == Mode::Parallel, 0};
    for (int i = 0; i < sweep->operand_count(); i++) {
        const Operand &operand = *sweep->operands[i];
        const std::optional<InputPath> input = needs_order(sweep->operation)
                                                   ? input_for(root, operand, supplies[i], mode)
                                                   : in_any_order(operand, supplies[i]);
        if (!input)
            return nullptr;
        path.inputs[i] = *input;
        if (mode == Mode::Parallel)
            path.workers = std::max(path.workers, input->workers());
    }
    const bool safe = is_parallel_safe(root, pg::as_node(expressions_of(sweep)));
    if (mode == Mode::Parallel && !safe)
        return nullptr;

    path.estimate = sweep_estimate(root, path);
    path.estimate.parallel_safe &= safe;
    return pg::allocated(path);
}

Choices choose(PlannerInfo *root, const Sweep *sweep, const Supply *supplies,
               bool may_be_parallel) {
    return {path_for(root, sweep, supplies, Mode::Native),
            path_for(root, sweep, supplies, Mode::Tuned),
            may_be_parallel ? path_for(root, sweep, supplies, Mode::Parallel) : nullptr,
            std::any_of(supplies, supplies + sweep->operand_count(), [](const Supply &supply) {
                return supply.nested.has_index || supply.leaf.has_index;
            })};
}

// An index can spare testing the pairs that are valid together, or reading most of a large side.
bool may_gain_from_pairs(const SweepPath &join) {
    constexpr double kLopsided = 20;
    const Side outer = outer_side(*join.sweep);
    return join.sweep->condition != NIL ||
           join.inputs[outer].estimate.rows * kLopsided < join.inputs[other(outer)].estimate.rows;
}

const SweepPath *cheaper(const SweepPath *a, const SweepPath *b) {
    if (a == nullptr || b == nullptr)
        return a == nullptr ? b : a;
    const auto rank = [](const SweepPath *path) {
        return std::pair(path->estimate.disabled_nodes, path->estimate.total_cost);
    };
    return rank(b) < rank(a) ? b : a;
}

}  // namespace

int InputPath::workers() const {
    return leaf != nullptr ? leaf->parallel_workers : nested->workers;
}

const SweepPath *Choices::cheapest() const {
    return cheaper(tuned, native);
}

Choices plan_sweep(PlannerInfo *root, const Sweep *sweep, const Request &request) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    Supply supplies[2] = {};
    for (int i = 0; i < sweep->operand_count(); i++) {
        const Operand &operand = *sweep->operands[i];
        if (operand.nested != nullptr)
            supplies[i].nested = plan_sweep(root, operand.nested, request);
        else
            supplies[i].leaf = plan_leaf(root, operand, request);
    }

    const Choices plain =
        choose(root, sweep, supplies, root->glob->parallelModeOK && request.outer == nullptr);
    if (sweep->paired == nullptr || !plain.has_index || !may_gain_from_pairs(*plain.native))
        return plain;
    const Choices paired = plan_sweep(root, sweep->paired, request);
    return cheaper(plain.cheapest(), paired.cheapest()) == plain.cheapest() ? plain : paired;
}

Choices plan_sweep_over(PlannerInfo *root, const Sweep *sweep, const LeafPaths &left,
                        const LeafPaths &right) {
    const Supply supplies[] = {{left, {}}, {right, {}}};
    return choose(root, sweep, supplies, root->glob->parallelModeOK);
}

const SweepPath *with_ascending_keys(PlannerInfo *root, const SweepPath *tuned, List *orderings) {
    check_stack_depth();
    SweepPath path = *tuned;
    path.order = KeyOrder::Native;
    path.orderings = orderings;
    for (int i = 0; i < path.sweep->operand_count(); i++) {
        InputPath &input = path.inputs[i];
        if (input.sorting == Sorting::None)
            input = from_nested(with_ascending_keys(root, input.nested, orderings));
        else
            input.estimate = with_key_sort(input.estimate);
    }
    path.estimate = sweep_estimate(root, path);
    path.estimate.parallel_safe = tuned->estimate.parallel_safe;
    return pg::allocated(path);
}

List *leaves_of(const SweepPath *path) {
    check_stack_depth();
    List *leaves = NIL;
    for (const InputPath &input : path->all_inputs())
        leaves = input.leaf != nullptr ? lappend(leaves, input.leaf)
                                       : list_concat(leaves, leaves_of(input.nested));
    return leaves;
}

bool sorts_an_operand(const SweepPath *path) {
    check_stack_depth();
    return std::any_of(path->all_inputs().begin(), path->all_inputs().end(),
                       [](const InputPath &input) {
                           return input.sorting != Sorting::None ||
                                  (input.nested != nullptr && sorts_an_operand(input.nested));
                       });
}

}  // namespace tpset::planner
