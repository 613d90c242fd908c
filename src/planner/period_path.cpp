#include "planner/period_path.h"

#include <cmath>

#include "algebra/casts.h"
#include "algebra/walk.h"
#include "pg/settings.h"
#include "planner/rows_path.h"
#include "planner/time_filters.h"
#include "planner/time_spread.h"
#include "rewrite/slices.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/paramassign.h"
#include "optimizer/planmain.h"
#include "optimizer/subselect.h"
}

namespace tpset::planner {
namespace {

using executor::PeriodSpec;
using Clipped = Kind::Clipped;

// Less than this is not worth planning the call again for each table that it is joined to.
constexpr Cost kLeastCostToJoin = 500;

struct PeriodDetails {
    PeriodSpec spec;
    Param *period;
    List *limits;
    List *absorbed;
};

// A subquery can read only those parameters that a query above it declares. An InitPlan does that,
// and TPPeriod sets the value before the InitPlan could run.
void declare(PlannerInfo *root, Param *period) {
    Query *query = pg::select_from(NIL);
    add_column(query->targetList, pg::null_like(pg::as_node(period)), "period");
    PlannerInfo *subroot = subquery_planner(root->glob, query, root, false, 0, nullptr);
    Plan *plan = create_plan(
        subroot, fetch_upper_rel(subroot, UPPERREL_FINAL, nullptr)->cheapest_total_path);
    SS_make_initplan_from_plan(root, subroot, plan, period);
}

Plan *make_plan(PlannerInfo *root, RelOptInfo * /*rel*/, CustomPath *path, List *target_list,
                List *clauses, List *children) {
    const auto *details = pg::nth<PeriodDetails>(path->custom_private, 0);
    declare(root, details->period);
    CustomScan *node = make_rows_node(pg::nth<List>(path->custom_private, 1), target_list,
                                      list_difference_ptr(clauses, details->absorbed), children);
    node->methods = &executor::kPeriodMethods;
    node->custom_exprs = details->limits;
    node->custom_private = executor::pack(details->spec);
    return &node->scan.plan;
}

const CustomPathMethods kPathMethods = {"TPPeriod", make_plan, nullptr};

// The Var that is the call's time as it is, if the statement reads one.
const Var *time_column(const RelOptInfo *rel, const Algebra &algebra) {
    for (const Var *var : pg::each<Var>(columns_read(rel))) {
        const Output *output =
            var->varattno > 0 ? pg::nth<Output>(algebra.outputs, var->varattno - 1) : nullptr;
        if (output != nullptr && equal(without_faithful_casts(output->value), algebra.time))
            return var;
    }
    return nullptr;
}

bool reads(const void *tree, const Var *column) {
    return pg::any_node(tree, [&](Node *node) {
        const auto *var = reinterpret_cast<const Var *>(node);
        return IsA(node, Var) && var->varno == column->varno &&
               (var->varattno == column->varattno || var->varattno == 0);
    });
}

// A slice of a table that hides a call, as an ordinary view does, cuts the time to its period
// anyway.
bool is_only_sliced(const PlannerInfo *root, const RelOptInfo *rel, const Extension &extension,
                    const Var *time, const RestrictInfo *clause) {
    const auto arguments_of = [&](const void *node, const char *name) {
        return is_funcclause(node) && static_cast<const FuncExpr *>(node)->funcid ==
                                          extension.find_function(name, {ANYRANGEOID, ANYRANGEOID})
                   ? static_cast<const FuncExpr *>(node)->args
                   : NIL;
    };
    const List *test = arguments_of(clause->clause, "tp_overlaps");
    if (test == NIL || rel->reloptkind != RELOPT_BASEREL || rel->lateral_referencers != nullptr)
        return false;
    const List *read =
        pg::list_of({root->processed_tlist, root->parse->jointree, root->parse->havingQual});
    return !reads(pg::mutated(read,
                              [&](Node *node, int /*depth*/) {
                                  const List *cut = arguments_of(node, "tp_common_time");
                                  const bool is_sliced = cut != NIL && equal(cut, test);
                                  return is_sliced || equal(node, clause->clause)
                                             ? pg::null_like(node)
                                             : nullptr;
                              }),
                  time);
}

// nullptr if nothing speaks against a period.
const char *obstacle_in(const Algebra &algebra) {
    const Operator *top = algebra.top.only_operator();
    const Clipped clipping = rewrite::clipping_of(algebra);
    bool is_sliced = false;
    if (clipping == Clipped::RightWithin)
        for_each_bag(const_cast<Algebra &>(algebra),
                     [&](const Bag &bag) { is_sliced |= bag.periods != NIL; });
    return !settings::enable_pushdown     ? "tpset.enable_pushdown is off"
           : is_volatile(algebra.top)     ? "an operand is volatile"
           : clipping == Clipped::Unknown ? psprintf("a row of %s can depend on any time",
                                                     top != nullptr ? top->name : "the call")
           : is_sliced                    ? "a slice below has it"
                                          : nullptr;
}

// Of the tables' rows, those in the period, as far as can be said now.
double share_in_period(PlannerInfo *root, const TimeFilters &filters, const pg::Axis &axis,
                       const executor::Spread &spread) {
    double from = -HUGE_VAL;
    double until = HUGE_VAL;
    for (int limit = 0; limit < executor::kOnlyIf; limit++) {
        for (Node *point : pg::each<Node>(filters.limits[limit])) {
            const auto *value =
                reinterpret_cast<const Const *>(estimate_expression_value(root, point));
            if (!IsA(value, Const) || spread.starts == NIL)
                return kPeriodShare;
            if (!value->constisnull &&
                (limit == executor::kEndsAfter || limit == executor::kStartsAfter))
                from = std::max(from, axis.position(value->constvalue));
            else if (!value->constisnull)
                until = std::min(until, axis.position(value->constvalue));
        }
    }
    return spread.share_between(std::min(from, until), until);
}

// What it costs to read those tables that have no index for the period.
Cost full_scans(const PlannerInfo *root, int first_entry) {
    check_stack_depth();
    Cost sum = 0;
    for (int i = first_entry; i < root->simple_rel_array_size; i++) {
        const RelOptInfo *rel = root->simple_rel_array[i];
        const Path *path = rel != nullptr ? rel->cheapest_total_path : nullptr;
        if (rel != nullptr && rel->subroot != nullptr)
            sum += full_scans(rel->subroot, 1);
        else if (path != nullptr && path->pathtype == T_SeqScan)
            sum += path->total_cost;
    }
    return sum;
}

Variant clipped_variant(PlannerInfo *root, RelOptInfo *rel, const Algebra &given, Param *period,
                        const List *clauses, Relids outer) {
    Algebra algebra = copy_tree(given);
    rewrite::clip_call(algebra, algebra.admit(pg::as_node(period)));

    // This stands in for declare(), which must leave no trace if another path is chosen.
    SubPlan *promise = makeNode(SubPlan);
    promise->setParam = lappend_int(NIL, period->paramid);
    root->init_plans = lappend(root->init_plans, promise);
    const Variant variant(root, rel, algebra, clauses, outer);
    root->init_plans = list_delete_ptr(root->init_plans, promise);
    return variant;
}

bool changes_between_scans(Node *node) {
    return IsA(node, Var) || IsA(node, PlaceHolderVar) ||
           (IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXEC);
}

}  // namespace

Path *period_path(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra, Variant &whole,
                  const List *joining, Relids outer) {
    const Var *time = time_column(rel, algebra);
    const List *clauses = list_concat_copy(rel->baserestrictinfo, joining);
    List *on_time = NIL;
    for (RestrictInfo *clause : pg::each<RestrictInfo>(time != nullptr ? clauses : NIL))
        on_time = reads(clause->clause, time) ? lappend(on_time, clause) : on_time;
    if (on_time == NIL || (joining != NIL && whole.fed_path()->total_cost < kLeastCostToJoin))
        return nullptr;
    const auto refuse = [&](const char *reason) -> Path * {
        if (joining == NIL)
            whole.notes =
                pg::list_of({makeString(pstrdup("Period Not Used")), makeString(pstrdup(reason))});
        return nullptr;
    };

    const std::optional<pg::Axis> axis = pg::Axis::of(exprType(algebra.time));
    if (!axis)
        return refuse("the points of this time type are no numbers");
    TimeFilters filters(algebra.extension, time, *axis);
    for (RestrictInfo *clause : pg::each<RestrictInfo>(on_time))
        filters.add(clause);
    if (list_difference_ptr(filters.clauses, joining != NIL ? rel->baserestrictinfo : NIL) == NIL)
        return refuse(
            "the filter is none of &&, @>, <@, <<, >> or a comparison of lower() or upper()");
    if (const char *obstacle = obstacle_in(algebra))
        return refuse(obstacle);

    const TimeStatistics statistics = time_statistics(root, whole.first_entry, *axis);
    const double share = share_in_period(root, filters, *axis, statistics.spread);
    if (share > executor::kWidestShare)
        return refuse("most rows are in it");

    List *limits = NIL;
    for (List *list : filters.limits)
        limits = lappend(limits, list);
    Param *period = generate_new_exec_param(root, exprType(algebra.time), -1, InvalidOid);
    const Variant clipped = clipped_variant(root, rel, algebra, period, clauses, outer);
    Path *first = clipped.fed_path();
    const Cost empty_round =
        std::min(first->total_cost, full_scans(root, clipped.first_entry) + first->total_cost / 50);
    Path *second = has_filter_on_facts(rel, algebra, joining)
                       ? Variant(root, rel, algebra, clauses, outer).fed_path()
                       : whole.fed_path();
    const double round_cost = std::min(1.0, empty_round / std::max(second->total_cost, 1.0));
    const double rows = second->rows * share;
    const Cost cost = 2 * empty_round + share * second->total_cost;
    if (pg::any_node(limits, changes_between_scans)) {
        PathTarget *columns = second->pathtarget;
        second = &create_material_path(rel, second)->path;
        second->pathtarget = columns;
    }

    int position = 0;
    while (!equal(list_nth(first->pathtarget->exprs, position), time))
        position++;
    const bool needs_bounds =
        !filters.asks_only_overlap || list_length(on_time) > 1 ||
        (reads(rel->reltarget->exprs, time) &&
         (joining != NIL || !is_only_sliced(root, rel, algebra.extension, time,
                                            pg::nth<RestrictInfo>(on_time, 0)))) ||
        rewrite::clipping_of(algebra) == Clipped::WholeRows;
    const PeriodDetails details = {
        {period->paramid, position, needs_bounds, statistics.spread,
         psprintf("%g", statistics.row_length), psprintf("%g", round_cost)},
        period,
        limits,
        list_intersection(whole.absorbed, clipped.absorbed)};
    List *others =
        list_difference_ptr(list_difference_ptr(clauses, filters.clauses), details.absorbed);

    CustomPath *custom = makeNode(CustomPath);
    custom->methods = &kPathMethods;
    custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    custom->custom_paths = pg::list_of({first, second});
    custom->custom_private = pg::list_of({pg::allocated(details), columns_read(rel)});
    Path *path = &custom->path;
    path->pathtype = T_CustomScan;
    path->parent = rel;
    path->pathtarget = rel->reltarget;
    path->param_info = get_baserel_parampathinfo(root, rel, outer);
    path->rows =
        clamp_row_est(rows * clauselist_selectivity(root, list_difference_ptr(others, joining), 0,
                                                    JOIN_INNER, nullptr));
    path->startup_cost = cost;
    path->total_cost = cost + cpu_tuple_cost * rows;
    pg::set_disabled_nodes(path, pg::disabled_nodes(first));
    return path;
}

}  // namespace tpset::planner
