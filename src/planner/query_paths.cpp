#include "planner/query_paths.h"

#include "planner/partitions.h"
#include "planner/reference.h"

extern "C" {
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
}

namespace tpset::planner {
namespace {

// Makes the planner keep the paths that start fast.
constexpr double kFirstRows = 0.01;

RelOptInfo *plan_subquery(PlannerInfo *root, Query *query, double tuple_fraction) {
    RelOptInfo *rel = add_subquery(root, query);
    for (TargetEntry *column : pg::each<TargetEntry>(query->targetList))
        add_column_to_pathtarget(
            rel->reltarget,
            pg::as_expr(makeVarFromTargetEntry(static_cast<int>(rel->relid), column)), 0);

    rel->subroot = subquery_planner(root->glob, query, root, false, tuple_fraction, nullptr);
    rel->subplan_params = root->plan_params;
    root->plan_params = NIL;
    return rel;
}

RelOptInfo *final_rel(const RelOptInfo *rel) {
    return fetch_upper_rel(rel->subroot, UPPERREL_FINAL, nullptr);
}

Path *scan_of(PlannerInfo *root, RelOptInfo *rel, Path *subpath, Relids outer) {
    rel->rows = rel->tuples = final_rel(rel)->cheapest_total_path->rows;
    rel->reltarget->width = subpath->pathtarget->width;
    rel->consider_parallel = true;
    Path *path = &create_subqueryscan_path(root, rel, subpath, true, NIL, nullptr)->path;
    // The SubqueryScan itself is optimized away.
    path->rows = subpath->rows;
    path->total_cost = subpath->total_cost;
    if (outer != nullptr) {
        path->param_info = makeNode(ParamPathInfo);
        path->param_info->ppi_req_outer = outer;
        path->param_info->ppi_rows = path->rows;
    }
    return path;
}

template <typename Test>
bool any_index(const PlannerInfo *subroot, Test test) {
    for (int i = 1; i < subroot->simple_rel_array_size; i++) {
        const RelOptInfo *rel = subroot->simple_rel_array[i];
        for (const IndexOptInfo *index :
             pg::each<IndexOptInfo>(rel != nullptr ? rel->indexlist : NIL)) {
            if (test(index))
                return true;
        }
    }
    return false;
}

bool orders_a_range(const IndexOptInfo *index) {
    for (int i = 0; i < index->nkeycolumns && index->sortopfamily != nullptr; i++) {
        if (index->opcintype[i] == ANYRANGEOID)
            return true;
    }
    return false;
}

bool sorts_everything(const Path *path) {
    switch (nodeTag(path)) {
        case T_SortPath:
            return true;
        case T_ProjectionPath:
            return sorts_everything(reinterpret_cast<const ProjectionPath *>(path)->subpath);
        case T_GatherMergePath:
        case T_MergeAppendPath:
            // These hide their sorts.
            return path->startup_cost > path->total_cost / 4 && path->startup_cost > 1000;
        default:
            return IsA(path, IncrementalSortPath);
    }
}

Path *path_in_order(PlannerInfo *root, const Operand &operand, Query *query, Relids outer) {
    query->sortClause = sort_clauses(operand, query->targetList);
    RelOptInfo *rel = plan_subquery(root, query, kFirstRows);
    Path *best = nullptr;
    for (Path *path : pg::each<Path>(final_rel(rel)->pathlist)) {
        if (!sorts_everything(path) &&
            (best == nullptr || compare_path_costs(path, best, TOTAL_COST) < 0))
            best = path;
    }
    return best == nullptr ? nullptr : scan_of(root, rel, best, outer);
}

}  // namespace

List *sort_clauses(const Operand &operand, List *target_list) {
    return pg::sort_clauses(
        lappend_int(list_concat_unique_int(NIL, operand.keys), operand.roles.time), target_list);
}

LeafPaths plan_leaf(PlannerInfo *root, const Operand &operand, const Request &request) {
    Relids outer = request.outer;
    Query *whole = pg::copy_of(operand.query);
    whole->targetList = pg::copy_of(operand.columns);
    whole->hasSubLinks = checkExprHasSubLink(pg::as_node(whole));
    if (request.partition >= 0)
        read_one_partition(root, whole, request.partition);

    RelOptInfo *rel = plan_subquery(root, pg::copy_of(whole), 0);
    const RelOptInfo *planned = final_rel(rel);
    LeafPaths paths = {};
    paths.cheapest = scan_of(root, rel, planned->cheapest_total_path, outer);
    if (planned->partial_pathlist != NIL)
        paths.partial = scan_of(root, rel, pg::nth<Path>(planned->partial_pathlist, 0), outer);
    // An index has the query planned several times, and with it each sweep below, at every level.
    if (has_reference(operand.query))
        return paths;
    paths.has_index = any_index(rel->subroot, [](const IndexOptInfo * /*index*/) { return true; });
    if (any_index(rel->subroot, orders_a_range))
        paths.in_order = path_in_order(root, operand, whole, outer);
    return paths;
}

Path *plan_query(PlannerInfo *root, Query *query, Relids outer) {
    RelOptInfo *rel = plan_subquery(root, query, 0);
    return scan_of(root, rel, final_rel(rel)->cheapest_total_path, outer);
}

Origin origin_of(PlannerInfo *root, const Operand &operand, const Path *leaf, int column) {
    if (operand.query == nullptr)
        return {root, expression_at(operand.columns, column)};
    PlannerInfo *subroot = leaf->parent->subroot;
    return {subroot, expression_at(subroot->parse->targetList, column)};
}

}  // namespace tpset::planner
