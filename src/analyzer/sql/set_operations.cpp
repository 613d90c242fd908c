#include "analyzer/sql/set_operations.h"

#include "algebra/casts.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

Selection translate_tree(Sql &sql, const Query *query, const Node *tree, const Demand &demand);

// Whether a branch is more of the same union, so that its arms can be those of `operation`.
bool continues(const SetOperationStmt *operation, const Node *branch, const Demand &demand) {
    const auto *below = reinterpret_cast<const SetOperationStmt *>(branch);
    return IsA(branch, SetOperationStmt) && operation->op == SETOP_UNION &&
           below->op == SETOP_UNION && equal(operation->colTypes, below->colTypes) &&
           equal(operation->colCollations, below->colCollations) &&
           (below->all ||
            (!demand.duplicates_count && demand.roles.time + demand.roles.lineage == 0));
}

void add_arms(Sql &sql, const Query *query, const SetOperationStmt *operation, const Demand &demand,
              List *&arms) {
    check_stack_depth();
    for (const Node *branch : {operation->larg, operation->rarg}) {
        if (continues(operation, branch, demand)) {
            add_arms(sql, query, castNode(SetOperationStmt, branch), demand, arms);
            continue;
        }
        arms =
            lappend(arms, pg::allocated(translate_branch(sql, query, operation, branch, demand)));
    }
}

// Each fact as often as the aggregate says, with the number of the copy as one more output.
Selection copies(const Sql &sql, const Selection &rows, Aggref *count) {
    Operator *op = sql.operate(kAggregate, pg::list_of({make_input(rows.bag, rows.outputs)}));
    Selection each = Sql::rows_like(op, rows.outputs);
    const Node *many =
        add_column(sql.algebra(), *op, "copies", pg::as_node(count), pg::as_node(count));
    Node *numbers =
        pg::function_call(F_GENERATE_SERIES_INT8_INT8, INT8OID, {literal("1", INT8OID), many});
    castNode(FuncExpr, numbers)->funcretset = true;
    each.outputs = lappend(each.outputs, numbers);
    return sql.union_all(pg::list_of({&each}));
}

// The k-th copy is there if it is on both sides.
Selection intersect_all(const Sql &sql, const List *arms) {
    List *inputs = NIL;
    for (const Selection *arm : pg::each<Selection>(arms)) {
        const Selection numbered = copies(sql, *arm, make_aggregate(F_COUNT_, INT8OID, nullptr));
        inputs = lappend(inputs, make_input(numbered.bag, numbered.outputs));
    }
    Selection rows = Sql::rows_like(sql.operate(kSetOperation, inputs, Operation::Intersect),
                                    pg::nth<Input>(inputs, kLeft)->facts);
    rows.outputs = list_delete_last(rows.outputs);
    return rows;
}

// A row counts 1 on the left and -1 on the right.
Selection except_all(const Sql &sql, const List *arms, bool duplicates_count) {
    for (Selection *arm : pg::each<Selection>(arms))
        arm->outputs = lappend(arm->outputs, literal(arm == linitial(arms) ? "1" : "-1", INT4OID));
    Selection both = sql.union_all(arms);
    Aggref *surplus = make_aggregate(F_SUM_INT4, INT8OID, pg::as_node(llast(both.outputs)));
    both.outputs = list_delete_last(both.outputs);
    if (duplicates_count) {
        Selection rows = copies(sql, both, surplus);
        rows.outputs = list_delete_last(rows.outputs);
        return rows;
    }
    Operator *op = sql.operate(kAggregate, pg::list_of({make_input(both.bag, both.outputs)}));
    const Selection rows = Sql::rows_like(op, both.outputs);
    const Node *many =
        add_column(sql.algebra(), *op, "copies", pg::as_node(surplus), pg::as_node(surplus));
    op->conditions = pg::list_of({pg::comparison(Int8LessOperator, literal("0", INT8OID), many)});
    return rows;
}

Selection translate_tree(Sql &sql, const Query *query, const Node *tree, const Demand &demand) {
    check_stack_depth();
    if (IsA(tree, RangeTblRef))
        return translate_select(
            sql, rt_fetch(castNode(RangeTblRef, tree)->rtindex, query->rtable)->subquery, demand);

    const SetOperationStmt *operation = castNode(SetOperationStmt, tree);
    const bool is_union_all = operation->all && operation->op == SETOP_UNION;
    const bool counts =
        operation->all && (demand.duplicates_count || operation->op == SETOP_EXCEPT);
    List *arms = NIL;
    add_arms(sql, query, operation,
             {all_outputs(), counts, is_union_all ? demand.roles : RoleColumns{}}, arms);
    if (counts)
        return is_union_all                       ? sql.union_all(arms)
               : operation->op == SETOP_INTERSECT ? intersect_all(sql, arms)
                                                  : except_all(sql, arms, demand.duplicates_count);
    if (list_length(arms) > 2)
        return sql.distinct(sql.union_all(arms));

    const auto *left = pg::nth<Selection>(arms, kLeft);
    const auto *right = pg::nth<Selection>(arms, kRight);
    const Operation kind = operation->op == SETOP_UNION       ? Operation::Union
                           : operation->op == SETOP_INTERSECT ? Operation::Intersect
                                                              : Operation::Except;
    List *inputs =
        pg::list_of({make_input(left->bag, left->outputs), make_input(right->bag, right->outputs)});
    return Sql::rows_like(sql.operate(kSetOperation, inputs, kind), left->outputs);
}

}  // namespace

Selection translate_branch(Sql &sql, const Query *query, const SetOperationStmt *operation,
                           const Node *branch, const Demand &demand) {
    Selection rows = translate_tree(sql, query, branch, demand);
    for (Node *output : pg::each<Node>(std::exchange(rows.outputs, NIL))) {
        const int n = list_length(rows.outputs);
        rows.outputs = lappend(rows.outputs, retyped(output, list_nth_oid(operation->colTypes, n),
                                                     list_nth_oid(operation->colCollations, n)));
    }
    return rows;
}

Selection translate_set_operations(Sql &sql, const Query *query, const Demand &demand) {
    const bool picks_rows = query->limitCount != nullptr || query->limitOffset != nullptr;
    return translate_tree(sql, query, query->setOperations,
                          picks_rows ? Demand{demand.outputs} : demand);
}

}  // namespace tpset::analyzer
