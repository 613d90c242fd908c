#include "planner/input_plan.h"

extern "C" {
#include "optimizer/planmain.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::planner {
namespace {

using executor::Ordering;

// As EXPLAIN shows a stock Sort's.
char *describe_order(const SweepPath &path, const Operand &operand) {
    StringInfoData text;
    initStringInfo(&text);
    for (int i = 0; i < list_length(operand.keys); i++) {
        const TargetEntry *key = column_at(operand.columns, list_nth_int(operand.keys, i));
        appendStringInfoString(&text, quote_identifier(key->resname));
        if (path.orderings != NIL) {
            const auto ordering = executor::unpack<Ordering>(pg::nth<List>(path.orderings, i));
            if (ordering.collation != exprCollation(pg::as_node(key->expr)))
                appendStringInfo(&text, " COLLATE %s",
                                 quote_identifier(get_collation_name(ordering.collation)));
            if (ordering.descending)
                appendStringInfoString(&text, " DESC");
            if (ordering.nulls_first != ordering.descending)
                appendStringInfoString(&text,
                                       ordering.nulls_first ? " NULLS FIRST" : " NULLS LAST");
        }
        appendStringInfoString(&text, ", ");
    }
    appendStringInfoString(
        &text, quote_identifier(column_at(operand.columns, operand.roles.time)->resname));
    return text.data;
}

Plan *tuned_sort(const SweepPath &path, Side side, Plan *plan) {
    CustomScan *sort = makeNode(CustomScan);
    sort->methods = &executor::kSortMethods;
    sort->scan.plan.targetlist = pg::copy_of(plan->targetlist);
    sort->scan.plan.parallel_aware = path.parallel;
    sort->custom_scan_tlist = pg::copy_of(plan->targetlist);
    sort->custom_plans = pg::list_of({plan});
    sort->custom_private = executor::pack(
        executor::SortSpec{executor::pack(layout_of(path, side)), path.inputs[side].workers() > 0,
                           describe_order(path, *path.sweep->operands[side])});
    return &sort->scan.plan;
}

}  // namespace

executor::Layout layout_of(const SweepPath &path, Side side) {
    const Sweep *sweep = path.sweep;
    const Operand &operand = *sweep->operands[side];
    executor::Layout layout = {
        operand.label, path.order,         operand.keys,          operand.strict_keys,
        NIL,           operand.roles.time, operand.roles.lineage, operand.roles.probability,
        NIL,           path.orderings};
    // Of s, a semi or anti join needs no more than the key, unless there is a further condition.
    const bool needs_facts =
        side == kLeft || meaning_of(sweep->operation).pairs || sweep->condition != NIL;
    if ((is_join(sweep->operation) && needs_facts) || !needs_order(sweep->operation))
        layout.facts = operand.roles.facts;
    if (operand.others != NIL)
        layout.facts = list_concat_copy(layout.facts, operand.others);
    for (const TargetEntry *column : pg::each<TargetEntry>(operand.columns))
        layout.column_names = lappend(layout.column_names, makeString(column->resname));
    return layout;
}

Plan *sorted_input(const SweepPath &path, Side side, Plan *plan) {
    const InputPath &input = path.inputs[side];
    if (input.sorting == Sorting::None)
        return plan;
    if (input.sorting == Sorting::Tuned) {
        plan = tuned_sort(path, side, plan);
    } else {
        List *clauses = sort_clauses(*path.sweep->operands[side], plan->targetlist);
        plan = &make_sort_from_sortclauses(clauses, plan)->plan;
    }
    set_estimate(plan, input.estimate);
    return plan;
}

void set_estimate(Plan *plan, const Estimate &estimate) {
    plan->startup_cost = estimate.startup_cost;
    plan->total_cost = estimate.total_cost;
    plan->plan_rows = estimate.rows;
    plan->plan_width = estimate.width;
    plan->parallel_safe = estimate.parallel_safe;
}

}  // namespace tpset::planner
