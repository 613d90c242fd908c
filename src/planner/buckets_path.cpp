#include "planner/buckets_path.h"

#include "analyzer/calls/buckets.h"
#include "executor/nodes/buckets_node.h"
#include "pg/expressions.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
}

namespace tpset::planner {
namespace {

using analyzer::buckets_call;

// The node has no whole row to give, which a row lock or an UPDATE would also ask for. And it
// evaluates the arguments at each scan, where a Function Scan may keep its rows.
bool suits_node(const PlannerInfo *root, const RelOptInfo *rel, const FuncExpr *call) {
    return root->rowMarks == NIL && bms_is_empty(rel->attr_needed[0 - rel->min_attr]) &&
           !contain_volatile_functions(pg::as_node(call)) &&
           !pg::any_node(extract_actual_clauses(rel->baserestrictinfo, false), [](Node *node) {
               return IsA(node, Var) && castNode(Var, node)->varattno == 0;
           });
}

Plan *create_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath * /*path*/, List *target_list,
                  List *clauses, List * /*children*/) {
    const FuncExpr *call = buckets_call(planner_rt_fetch(rel->relid, root));
    const Oid range_type = getBaseType(exprType(pg::nth<Node>(call->args, 0)));
    CustomScan *scan = makeNode(CustomScan);
    scan->methods = &executor::kBucketsMethods;
    scan->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    scan->scan.plan.targetlist = target_list;
    scan->scan.plan.qual = extract_actual_clauses(clauses, false);
    scan->custom_exprs = pg::copy_of(call->args);
    scan->custom_private = executor::pack(executor::BucketsSpec{call->funcid});
    for (AttrNumber column = 1; column <= rel->max_attr; column++) {
        Var *var = makeVar(static_cast<int>(rel->relid), column, range_type, -1, InvalidOid, 0);
        scan->custom_scan_tlist =
            lappend(scan->custom_scan_tlist, makeTargetEntry(&var->xpr, column, nullptr, false));
    }
    return &scan->scan.plan;
}

}  // namespace

void set_buckets_path(const PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry) {
    const FuncExpr *call = buckets_call(entry);
    if (call == nullptr || entry->funcordinality || !suits_node(root, rel, call))
        return;
    static const CustomPathMethods methods = {"TPBuckets", create_plan, nullptr};
    CustomPath *path = makeNode(CustomPath);
    path->path = *pg::nth<Path>(rel->pathlist, 0);
    path->path.type = T_CustomPath;
    path->path.pathtype = T_CustomScan;
    path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    path->methods = &methods;
    rel->pathlist = pg::list_of({path});
}

}  // namespace tpset::planner
