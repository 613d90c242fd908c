#include "planner/rows_path.h"

#include "algebra/casts.h"
#include "pg/expressions.h"
#include "planner/variant.h"

extern "C" {
#include "optimizer/restrictinfo.h"
}

namespace tpset::planner {
namespace {

Plan *make_plan(PlannerInfo * /*root*/, RelOptInfo * /*rel*/, CustomPath *path, List *target_list,
                List *clauses, List *children) {
    CustomScan *node = make_rows_node(
        pg::nth<List>(path->custom_private, 2), target_list,
        list_difference_ptr(clauses, pg::nth<List>(path->custom_private, 1)), children);
    node->methods = &executor::kRowsMethods;
    node->custom_private = pg::nth<List>(path->custom_private, 0);
    return &node->scan.plan;
}

const CustomPathMethods kPathMethods = {"TPRows", make_plan, nullptr};

}  // namespace

RowsQuery rows_query(const Algebra &algebra, const List *columns) {
    RowsQuery query = {};
    List *checks = NIL;
    const auto value_of = [&](int index) {
        const Output &output = *pg::nth<Output>(algebra.outputs, index);
        const FormData_pg_attribute *attribute = TupleDescAttr(algebra.tuple, index);
        if (output.check != nullptr) {
            checks = lappend(checks, output.check);
            query.checked_names =
                lappend(query.checked_names, makeString(pstrdup(NameStr(attribute->attname))));
        }
        return output.source == nullptr
                   ? pg::as_node(makeNullConst(INT4OID, -1, InvalidOid))
                   : applyRelabelType(pg::copy_of(output.value), attribute->atttypid,
                                      attribute->atttypmod, attribute->attcollation,
                                      COERCE_IMPLICIT_CAST, -1, false);
    };
    for (const Var *var : pg::each<Var>(columns)) {
        if (var->varattno != 0) {
            query.values = lappend(query.values, value_of(var->varattno - 1));
            continue;
        }
        RowExpr *row = pg::make_row(algebra.tuple->tdtypeid, COERCE_IMPLICIT_CAST);
        for (int i = 0; i < algebra.tuple->natts; i++) {
            row->args = lappend(row->args, value_of(i));
            if (var->vartype == RECORDOID)
                row->colnames =
                    lappend(row->colnames,
                            makeString(pstrdup(NameStr(TupleDescAttr(algebra.tuple, i)->attname))));
        }
        query.values = lappend(query.values, row);
    }
    query.values = list_concat(query.values, checks);
    return query;
}

Path *make_rows_path(PlannerInfo *root, RelOptInfo *rel, Path *query, List *spec, List *absorbed) {
    CustomPath *custom = makeNode(CustomPath);
    custom->methods = &kPathMethods;
    custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    custom->custom_paths = pg::list_of({query});
    custom->custom_private = pg::list_of({spec, absorbed, columns_read(rel)});

    QualCost quals = {};
    cost_qual_eval(&quals, list_difference_ptr(rel->baserestrictinfo, absorbed), root);
    Path *path = &custom->path;
    path->pathtype = T_CustomScan;
    path->parent = rel;
    path->pathtarget = rel->reltarget;
    path->parallel_safe = rel->consider_parallel && query->parallel_safe;
    path->rows = query->rows;
    path->startup_cost = query->startup_cost + quals.startup;
    path->total_cost =
        query->total_cost + quals.startup + (quals.per_tuple + cpu_operator_cost) * query->rows;
    pg::set_disabled_nodes(path, pg::disabled_nodes(query));
    return path;
}

CustomScan *make_rows_node(const List *columns, List *target_list, List *clauses, List *children) {
    CustomScan *node = makeNode(CustomScan);
    node->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    node->scan.plan.targetlist = target_list;
    node->scan.plan.qual = extract_actual_clauses(clauses, false);
    node->custom_plans = children;
    for (const Var *var : pg::each<Var>(columns))
        add_column(node->custom_scan_tlist, pg::copy_of(var), "column");
    // Without any, the server would look for a table.
    if (node->custom_scan_tlist == NIL)
        add_column(node->custom_scan_tlist, makeBoolConst(false, true), "nothing");
    return node;
}

}  // namespace tpset::planner
