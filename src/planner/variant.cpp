#include "planner/variant.h"

#include "algebra/cannot_fail.h"
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "pg/expressions.h"
#include "pg/settings.h"
#include "planner/costs.h"
#include "planner/create_plan.h"
#include "planner/likely_rows.h"
#include "planner/lowering.h"
#include "planner/narrow_joins.h"
#include "planner/other_planners.h"
#include "planner/rows_path.h"
#include "rewrite/passes.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/tlist.h"
}

namespace tpset::planner {
namespace {

bool is_column_of(const Node *node, const RelOptInfo *rel) {
    return IsA(node, Var) && static_cast<Index>(castNode(Var, node)->varno) == rel->relid;
}

// Below the call it sees rows that the result never has, so only a filter that cannot fail moves.
bool can_move(const RelOptInfo *rel, const Algebra &algebra, const RestrictInfo *clause) {
    Node *filter = pg::as_node(clause->clause);
    const auto is_ours = [&](Node *node) { return is_column_of(node, rel); };
    const auto is_unfit = [&](Node *node) {
        const int attribute = is_ours(node) ? castNode(Var, node)->varattno : 0;
        return IsA(node, PlaceHolderVar) ||
               (is_ours(node) &&
                (attribute < 1 || !pg::nth<Output>(algebra.outputs, attribute - 1)->is_faithful()));
    };
    return settings::enable_pushdown && !clause->pseudoconstant &&
           !contain_volatile_functions(filter) && !contain_subplans(filter) &&
           !pg::any_node(filter, is_unfit) && pg::any_node(filter, is_ours) &&
           cannot_fail(filter, is_ours);
}

// The columns of other relations become parameters.
Node *over_top(const RelOptInfo *rel, Algebra &algebra, const RestrictInfo *clause) {
    return pg::mutated(pg::as_node(clause->clause), [&](Node *node, int /*depth*/) -> Node * {
        if (!is_column_of(node, rel))
            return IsA(node, Var) ? algebra.admit(node) : nullptr;
        const Node *source =
            pg::nth<Output>(algebra.outputs, castNode(Var, node)->varattno - 1)->source;
        return relabelled_like(algebra.top.expanded(source), node);
    });
}

}  // namespace

Variant::Variant(PlannerInfo *root, RelOptInfo *rel, const Algebra &given, const List *clauses,
                 Relids its_outer)
    : outer(its_outer), first_entry(list_length(root->parse->rtable) + 1), root_(root), rel_(rel) {
    Algebra algebra = given;
    Assert(algebra.top.conditions == NIL);
    List *moved = NIL;
    for (RestrictInfo *clause : pg::each<RestrictInfo>(clauses)) {
        if (can_move(rel, algebra, clause)) {
            algebra.top.filter(over_top(rel, algebra, clause));
            moved = lappend(moved, clause);
        }
    }
    const List *filters = algebra.top.conditions;
    algebra = rewrite::restricted(algebra);

    // The node checks what is left. Of a join's clauses it checks all, as their estimates assume.
    const List *left = std::exchange(algebra.top.conditions, NIL);
    for (int i = 0; i < list_length(moved); i++) {
        if (list_intersection(left, conjuncts_of(pg::nth<Node>(filters, i))) == NIL &&
            list_member_ptr(rel->baserestrictinfo, list_nth(moved, i)))
            absorbed = lappend(absorbed, list_nth(moved, i));
    }
    prune_unlikely_rows(root, rel, algebra, list_difference_ptr(clauses, absorbed));
    if (settings::enable_pushdown)
        narrow_joins(root, algebra);

    Lowered lowered = lower(algebra);
    if (lowered.sweep != nullptr) {
        call = bind(root, rel, with_other_planners(root, lowered));
        choices = plan_sweep(root, call->sweep, {outer, -1});
        return;
    }
    const RowsQuery rows = rows_query(algebra, columns_read(rel));
    Query *query = with_other_planners(root, lowered, lower_as_query(algebra, rows.values));
    query_ = plan_query(root, bind(root, lowered, query), outer);
    query_spec_ = executor::pack(executor::RowsSpec{lowered.functions, rows.checked_names});
}

double Variant::rows() const {
    return call != nullptr ? choices.native->estimate.rows : query_->rows;
}

Path *Variant::cheapest_path() const {
    return call != nullptr ? path_of(choices.cheapest())
                           : make_rows_path(root_, rel_, query_, query_spec_, absorbed);
}

Path *Variant::path_of(const SweepPath *chosen) const {
    Path *path = make_custom_path(root_, rel_, {chosen, call, absorbed, NIL, false, notes},
                                  list_difference_ptr(rel_->baserestrictinfo, absorbed));
    path->rows = chosen->estimate.rows;
    return path;
}

Path *Variant::fed_path() const {
    Path *path =
        call != nullptr
            ? make_custom_path(root_, rel_, {choices.cheapest(), call, NIL, NIL, true}, NIL)
            : make_rows_path(root_, rel_, query_, query_spec_, rel_->baserestrictinfo);
    path->rows = rows();
    path->pathtarget = create_empty_pathtarget();
    path->pathtarget->exprs = columns_read(rel_);
    path->pathtarget->width = rel_->reltarget->width;
    if (outer != nullptr) {
        path->param_info = makeNode(ParamPathInfo);
        path->param_info->ppi_req_outer = outer;
        path->param_info->ppi_rows = path->rows;
    }
    return path;
}

bool has_filter_on_facts(const RelOptInfo *rel, const Algebra &algebra, const List *clauses) {
    for (const RestrictInfo *clause : pg::each<RestrictInfo>(clauses)) {
        if (can_move(rel, algebra, clause))
            return true;
    }
    return false;
}

List *columns_read(const RelOptInfo *rel) {
    List *read = list_copy(rel->reltarget->exprs);
    for (const RestrictInfo *clause : pg::each<RestrictInfo>(rel->baserestrictinfo))
        read = lappend(read, clause->clause);
    List *columns = NIL;
    for (Node *var : pg::each<Node>(pull_var_clause(pg::as_node(read), PVC_RECURSE_PLACEHOLDERS)))
        columns = is_column_of(var, rel) ? list_append_unique(columns, var) : columns;
    return columns;
}

}  // namespace tpset::planner
