#include "planner/create_plan.h"

#include "executor/aggregate/spec.h"
#include "planner/explain.h"
#include "planner/input_plan.h"

extern "C" {
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "optimizer/paramassign.h"
#include "optimizer/planmain.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
#include "utils/builtins.h"
}

namespace tpset::planner {
namespace {

using executor::LawaSpec;

List *vars_in(const void *expressions) {
    return pull_var_clause(pg::as_node(expressions), PVC_RECURSE_PLACEHOLDERS);
}

// A sweeping node's scan columns: the Vars that anything in the node reads, each once.
class ScanColumns {
  public:
    ScanColumns(const Sweep *sweep, const BoundCall *call) : sweep_(sweep), call_(call) {}

    void need(const void *expressions) {
        for (Var *var : pg::each<Var>(vars_in(expressions))) {
            if (tlist_member(pg::as_expr(var), target_list) != nullptr)
                continue;
            if (const int column = column_of(var))
                add(var, source_of(column));
            else if (call_ != nullptr && static_cast<Index>(var->varno) == call_->relation)
                add_result(var);
        }
    }

    List *target_list = NIL;
    List *sources = NIL;
    List *computed = NIL;
    List *checks = NIL;
    List *checked_names = NIL;

  private:
    void add(Var *var, int source) {
        add_column(target_list, pg::copy_of(var), "column");
        sources = lappend_int(sources, source);
    }

    // The columns of a join of the server's relations are Vars of those.
    int column_of(const Var *var) const {
        if (sweep_->relation != 0)
            return static_cast<Index>(var->varno) == sweep_->relation ? var->varattno : 0;
        for (const int fact : pg::each<int>(sweep_->roles.facts)) {
            const Var *own = castNode(Var, expression_at(sweep_->columns, fact));
            if (own->varno == var->varno && own->varattno == var->varattno)
                return fact;
        }
        return 0;
    }

    int source_of(int column) const {
        const Roles &roles = sweep_->roles;
        return column == roles.time            ? executor::kTime
               : column == roles.lineage       ? executor::kLineage
               : column == roles.right_lineage ? executor::kRightLineage
               : column == roles.probability   ? executor::kProbability
                                               : column - 1;
    }

    void add_result(Var *var) {
        if (var->varattno != 0 && result_column(var).value == nullptr)
            return add(var, source_of(result_column(var).source));
        Node *value = var->varattno == 0 ? whole_row(var) : value_of(result_column(var));
        add(var, executor::kComputed);
        computed = lappend(computed, value);
        need(value);
    }

    const ResultColumn &result_column(const Var *var) const {
        return call_->result.columns[var->varattno - 1];
    }

    Node *value_of(const ResultColumn &column) {
        if (column.check != nullptr && !list_member(checks, column.check)) {
            checks = lappend(checks, pg::copy_of(column.check));
            checked_names = lappend(checked_names, makeString(pstrdup(column.name)));
        }
        return pg::copy_of(column.value);
    }

    Node *whole_row(const Var *var) {
        RowExpr *row = pg::make_row(call_->result.tuple->tdtypeid, COERCE_IMPLICIT_CAST);
        for (int i = 0; i < call_->result.tuple->natts; i++) {
            const ResultColumn &column = call_->result.columns[i];
            const FormData_pg_attribute *attribute = TupleDescAttr(call_->result.tuple, i);
            const void *value = makeNullConst(INT4OID, -1, InvalidOid);
            if (column.source != 0)
                value = column.value != nullptr
                            ? value_of(column)
                            : pg::as_node(makeVar(static_cast<int>(sweep_->relation),
                                                  static_cast<AttrNumber>(column.source),
                                                  attribute->atttypid, attribute->atttypmod,
                                                  attribute->attcollation, 0));
            row->args = lappend(row->args, pg::as_node(value));
            if (var->vartype == RECORDOID)
                row->colnames =
                    lappend(row->colnames, makeString(pstrdup(NameStr(attribute->attname))));
        }
        return pg::as_node(row);
    }

    const Sweep *sweep_;
    const BoundCall *call_;
};

List *own_spec(const Sweep *sweep) {
    const Aggregation *aggregation = sweep->aggregation;
    if (sweep->node != nullptr)
        return pg::copy_of(sweep->spec);
    if (aggregation == nullptr)
        return executor::pack(LawaSpec{sweep->operation, sweep->keeps_duplicates});
    return executor::pack(executor::AggregateSpec{
        pg::copy_of(aggregation->aggregates), aggregation->expected, aggregation->shown,
        aggregation->grouped, sweep->operands[kLeft]->uncertain(), aggregation->keeps_spelling});
}

class Builder {
  public:
    Builder(PlannerInfo *root, const List *leaf_plans) : root_(root), leaf_plans_(leaf_plans) {}

    // `call` is for the top node only.
    CustomScan *sweep_node(const SweepPath &path, List *target_list, List *quals,
                           const BoundCall *call, bool leads, const List *notes = NIL) {
        check_stack_depth();
        const Sweep *sweep = path.sweep;
        ScanColumns columns(sweep, call);
        // The target list's go first: where it has just these, it needs no projection.
        for (const List *expressions : {target_list, quals, sweep->condition, sweep->arguments})
            columns.need(expressions);

        CustomScan *node = makeNode(CustomScan);
        executor::SweepSpec spec = {own_spec(sweep),
                                    call != nullptr ? call->functions : NIL,
                                    NIL,
                                    columns.sources,
                                    columns.checked_names,
                                    leads,
                                    list_concat(describe_sweep(sweep, columns.sources), notes)};
        for (size_t i = 0; i < path.all_inputs().size(); i++) {
            const auto side = static_cast<Side>(i);
            spec.layouts = lappend(spec.layouts, executor::pack(layout_of(path, side)));
            node->custom_plans = lappend(node->custom_plans, input(path, side));
        }

        node->methods = sweep->node != nullptr          ? sweep->node
                        : sweep->aggregation != nullptr ? &executor::kAggregateMethods
                                                        : &executor::kLawaMethods;
        node->flags = CUSTOMPATH_SUPPORT_PROJECTION;
        node->scan.plan.targetlist = target_list;
        node->scan.plan.qual = quals;
        node->scan.plan.parallel_aware = path.parallel;
        node->custom_scan_tlist = columns.target_list;
        node->custom_exprs = pg::list_of({with_outer_values(sweep->condition), columns.computed,
                                          columns.checks, with_outer_values(sweep->arguments)});
        node->custom_private = executor::pack(spec);
        set_estimate(&node->scan.plan, path.estimate);
        return node;
    }

  private:
    // The server does this only for the top node.
    List *with_outer_values(const List *expressions) const {
        return pg::mutated(expressions, [&](Node *node, int /*depth*/) {
            const bool is_outer =
                IsA(node, Var) && bms_is_member(castNode(Var, node)->varno, root_->curOuterRels);
            return is_outer ? pg::as_node(replace_nestloop_param_var(root_, castNode(Var, node)))
                            : nullptr;
        });
    }

    Plan *input(const SweepPath &path, Side side) {
        const InputPath &input = path.inputs[side];
        if (input.leaf != nullptr)
            return sorted_input(path, side, pg::nth<Plan>(leaf_plans_, next_leaf_++));
        CustomScan *nested =
            sweep_node(*input.nested, with_outer_values(path.sweep->operands[side]->columns), NIL,
                       nullptr, input.sorting != Sorting::None);
        return sorted_input(path, side, &nested->scan.plan);
    }

    PlannerInfo *root_;
    const List *leaf_plans_;
    int next_leaf_ = 0;
};

Plan *make_plan(PlannerInfo *root, RelOptInfo * /*rel*/, CustomPath *path, List *target_list,
                List *clauses, List *leaf_plans) {
    const auto *details = pg::nth<PathDetails>(path->custom_private, 0);
    List *quals = extract_actual_clauses(details->call == nullptr || details->is_fed
                                             ? details->join_clauses
                                             : list_difference_ptr(clauses, details->absorbed),
                                         false);

    // A projection above may leave the target list empty for now, and fill it in later.
    List *wanted =
        target_list != NIL ? target_list : make_tlist_from_pathtarget(path->path.pathtarget);
    CustomScan *node =
        Builder(root, leaf_plans)
            .sweep_node(*details->path, wanted, quals, details->call, true, details->notes);
    node->scan.plan.targetlist = target_list;
    return &node->scan.plan;
}

const CustomPathMethods kPathMethods = {"LAWA", make_plan, nullptr};

}  // namespace

Path *make_custom_path(PlannerInfo *root, RelOptInfo *rel, const PathDetails &details,
                       List *clauses) {
    const SweepPath *chosen = details.path;
    CustomPath *custom = makeNode(CustomPath);
    custom->methods = &kPathMethods;
    custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    custom->custom_paths = leaves_of(chosen);
    custom->custom_private = pg::list_of({pg::allocated(details)});

    const Estimate &estimate = chosen->estimate;
    QualCost quals = {};
    cost_qual_eval(&quals, clauses, root);
    Path *path = &custom->path;
    path->pathtype = T_CustomScan;
    path->parent = rel;
    path->pathtarget = rel->reltarget;
    path->parallel_aware = chosen->parallel;
    path->parallel_safe = rel->consider_parallel && estimate.parallel_safe;
    path->parallel_workers = chosen->workers;
    path->startup_cost = estimate.startup_cost + quals.startup;
    path->total_cost = estimate.total_cost + quals.startup + quals.per_tuple * estimate.rows;
    pg::set_disabled_nodes(path, estimate.disabled_nodes);
    return path;
}

}  // namespace tpset::planner
