#include "analyzer/sql/set_operations.h"

#include "analyzer/casts.h"
#include "analyzer/sql/select.h"

namespace tpset::analyzer {
namespace {

Rows translate_tree(Sql &sql, const Query *query, const Node *tree, bool duplicates_count);

// With the types that the operation has chosen.
Rows translate_branch(Sql &sql, const Query *query, const SetOperationStmt *operation,
                      const Node *branch, bool duplicates_count) {
    Rows rows = translate_tree(sql, query, branch, duplicates_count);
    List *outputs = NIL;
    for (Node *output : pg::each<Node>(rows.outputs)) {
        const int n = list_length(outputs);
        outputs = lappend(outputs, retyped(output, list_nth_oid(operation->colTypes, n),
                                           list_nth_oid(operation->colCollations, n)));
    }
    return {rows.bag, outputs};
}

Rows translate_tree(Sql &sql, const Query *query, const Node *tree, bool duplicates_count) {
    check_stack_depth();
    if (IsA(tree, RangeTblRef))
        return translate_select(
            sql,
            rt_fetch(reinterpret_cast<const RangeTblRef *>(tree)->rtindex, query->rtable)->subquery,
            {all_outputs(), duplicates_count});

    const auto *operation = reinterpret_cast<const SetOperationStmt *>(tree);
    if (operation->all && operation->op != SETOP_UNION)
        sql.refuse(operation->op == SETOP_EXCEPT ? "EXCEPT ALL" : "INTERSECT ALL",
                   "Leave out ALL, or compare the two sides' count(*).");
    duplicates_count &= operation->all;
    const Rows left = translate_branch(sql, query, operation, operation->larg, duplicates_count);
    const Rows right = translate_branch(sql, query, operation, operation->rarg, duplicates_count);
    if (duplicates_count)
        return union_all(sql, left, right);

    const Operation kind = operation->op == SETOP_UNION       ? Operation::Union
                           : operation->op == SETOP_INTERSECT ? Operation::Intersect
                                                              : Operation::Except;
    Rows rows = rows_of(sql, make_sweep(sql.context.lineage_type, "tp_query", kind,
                                        operand_of(sql, left.bag, left.outputs),
                                        operand_of(sql, right.bag, right.outputs)));
    rows.outputs = relabelled_like(rows.outputs, left.outputs);
    return rows;
}

}  // namespace

Rows union_all(Sql &sql, const Rows &left, const Rows &right) {
    const bool uncertain = left.bag.uncertain() || right.bag.uncertain();
    Query *query = pg::select_from(NIL);
    for (const Rows *branch : {&left, &right})
        query->rtable = lappend(
            query->rtable,
            pg::subquery_entry(lower(sql, branch->bag, branch->outputs, uncertain), "branch"));

    SetOperationStmt *operation = makeNode(SetOperationStmt);
    operation->op = SETOP_UNION;
    operation->all = true;
    operation->larg = pg::as_node(pg::table_reference(1));
    operation->rarg = pg::as_node(pg::table_reference(2));
    for (TargetEntry *column :
         pg::each<TargetEntry>(rt_fetch(1, query->rtable)->subquery->targetList)) {
        Var *var = makeVarFromTargetEntry(1, column);
        var->vartypmod = -1;
        add_column(query->targetList, var, column->resname);
        operation->colTypes = lappend_oid(operation->colTypes, var->vartype);
        operation->colTypmods = lappend_int(operation->colTypmods, var->vartypmod);
        operation->colCollations = lappend_oid(operation->colCollations, var->varcollid);
    }
    query->setOperations = pg::as_node(operation);
    return rows_of(sql, query, list_length(left.outputs), uncertain);
}

Rows translate_set_operations(Sql &sql, const Query *query, bool duplicates_count) {
    return translate_tree(sql, query, query->setOperations, duplicates_count);
}

}  // namespace tpset::analyzer
