#include "planner/sweep_paths.h"

#include <algorithm>

#include "pg/settings.h"
#include "pg/types.h"
#include "planner/costs.h"
#include "planner/filters.h"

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
        if (likeness_of(key_of(operand, i)) == Likeness::Opaque)
            return false;
    }
    return settings::enable_tuned_sort &&
           pg::decoded_bound_size(exprType(expression_at(operand.columns, operand.roles.time))) !=
               0;
}

KeyOrder order_for(const Operand &operand, Mode mode) {
    if (list_length(operand.keys) == 1 && likeness_of(key_of(operand, 0)) == Likeness::Integer)
        return mode == Mode::Parallel ? KeyOrder::Scrambled : KeyOrder::Integer;
    return mode == Mode::Native && operand.keys != NIL ? KeyOrder::Native : KeyOrder::Hashed;
}

// Whether a nested sweep's own order still holds for its key after a cast.
bool cast_keeps_order(const Node *key, const Node *fact, Mode mode) {
    const Oid from = exprType(fact);
    const Oid to = exprType(key);
    if (!equal(strip_implicit_coercions(pg::as_node(key)), fact) ||
        !(from == to || (pg::is_integer_type(from) && pg::is_integer_type(to)) ||
          (pg::is_text_type(from) && pg::is_text_type(to))))
        return false;
    return mode == Mode::Native ? exprCollation(key) == exprCollation(fact)
                                : likeness_of(key) == likeness_of(fact);
}

// A set operation returns its rows by key and time, and a join does not.
bool arrives_in_order(const Operand &operand, Mode mode) {
    const Sweep *nested = operand.nested;
    if (is_join(nested->operation()) ||
        list_length(operand.keys) != list_length(nested->roles.facts))
        return false;
    for (int i = 0; i < list_length(operand.keys); i++) {
        if (!cast_keeps_order(key_of(operand, i), expression_at(nested->columns, i + 1), mode))
            return false;
    }
    return true;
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
    if (chained != nullptr && arrives_in_order(operand, mode))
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

    const bool tuned = can_tune(operand) && order_for(operand, mode) != KeyOrder::Native;
    input.sorting = tuned ? Sorting::Tuned : Sorting::Stock;
    input.estimate = tuned ? with_tuned_sort(input.estimate, mode == Mode::Parallel)
                           : with_stock_sort(root, input.estimate);
    return input;
}

const SweepPath *path_for(PlannerInfo *root, const Sweep *sweep, const Supply *supplies,
                          Mode mode) {
    const Operand &first = *sweep->operands[kLeft];
    if (mode != Mode::Native && !can_tune(first))
        return nullptr;

    SweepPath path = {sweep, order_for(first, mode), {}, {}, mode == Mode::Parallel, 0};
    for (int i = 0; i < sweep->call.operand_count(); i++) {
        const std::optional<InputPath> input =
            input_for(root, *sweep->operands[i], supplies[i], mode);
        if (!input)
            return nullptr;
        path.inputs[i] = *input;
        if (mode == Mode::Parallel)
            path.workers = std::max(path.workers, input->workers());
    }
    const bool safe = is_parallel_safe(root, pg::as_node(sweep->condition));
    if (mode == Mode::Parallel && !safe)
        return nullptr;

    path.estimate = sweep_estimate(root, path);
    path.estimate.parallel_safe &= safe;
    return pg::allocated(path);
}

}  // namespace

int InputPath::workers() const {
    return leaf != nullptr ? leaf->parallel_workers : nested->workers;
}

const SweepPath *Choices::cheapest() const {
    if (tuned == nullptr)
        return native;
    const auto rank = [](const SweepPath *path) {
        return std::pair(path->estimate.disabled_nodes, path->estimate.total_cost);
    };
    return rank(native) < rank(tuned) ? native : tuned;
}

Choices plan_sweep(PlannerInfo *root, const Sweep *sweep, const List *filters,
                   const Request &request) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    Supply supplies[2] = {};
    Choices choices = {};
    for (int i = 0; i < sweep->call.operand_count(); i++) {
        const Operand &operand = *sweep->operands[i];
        List *own_filters = NIL;
        for (const Node *filter : pg::each<Node>(filters)) {
            if (Node *own = filter_over_operand(sweep, static_cast<Side>(i), filter))
                own_filters = lappend(own_filters, own);
        }
        if (operand.nested != nullptr)
            supplies[i].nested = plan_sweep(root, operand.nested, own_filters, request);
        else
            supplies[i].leaf = plan_leaf(root, operand, own_filters, request);
        choices.has_index |= supplies[i].nested.has_index || supplies[i].leaf.has_index;
    }

    choices.native = path_for(root, sweep, supplies, Mode::Native);
    choices.tuned = path_for(root, sweep, supplies, Mode::Tuned);
    if (root->glob->parallelModeOK && request.outer == nullptr)
        choices.parallel = path_for(root, sweep, supplies, Mode::Parallel);
    return choices;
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
