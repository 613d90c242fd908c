#include "analyzer/sql/set_operations.h"

#include "algebra/casts.h"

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

// Appends the rows, with the types that the operation has chosen.
void add_arms(Sql &sql, const Query *query, const SetOperationStmt *operation, const Demand &demand,
              List *&arms) {
    check_stack_depth();
    for (const Node *branch : {operation->larg, operation->rarg}) {
        if (continues(operation, branch, demand)) {
            add_arms(sql, query, castNode(SetOperationStmt, branch), demand, arms);
            continue;
        }
        Selection rows = translate_tree(sql, query, branch, demand);
        for (Node *output : pg::each<Node>(std::exchange(rows.outputs, NIL))) {
            const int n = list_length(rows.outputs);
            rows.outputs =
                lappend(rows.outputs, retyped(output, list_nth_oid(operation->colTypes, n),
                                              list_nth_oid(operation->colCollations, n)));
        }
        arms = lappend(arms, pg::allocated(rows));
    }
}

Selection translate_tree(Sql &sql, const Query *query, const Node *tree, const Demand &demand) {
    check_stack_depth();
    if (IsA(tree, RangeTblRef))
        return translate_select(
            sql, rt_fetch(castNode(RangeTblRef, tree)->rtindex, query->rtable)->subquery, demand);

    const SetOperationStmt *operation = castNode(SetOperationStmt, tree);
    if (operation->all && operation->op != SETOP_UNION)
        sql.refuse(operation->op == SETOP_EXCEPT ? "EXCEPT ALL" : "INTERSECT ALL",
                   "Leave out ALL, or compare the two sides' count(*).");
    const Demand below = {all_outputs(), demand.duplicates_count && operation->all,
                          operation->all ? demand.roles : RoleColumns{}};
    List *arms = NIL;
    add_arms(sql, query, operation, below, arms);
    if (below.duplicates_count)
        return sql.union_all(arms);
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

Selection translate_set_operations(Sql &sql, const Query *query, const Demand &demand) {
    const bool picks_rows = query->limitCount != nullptr || query->limitOffset != nullptr;
    return translate_tree(sql, query, query->setOperations,
                          picks_rows ? Demand{demand.outputs} : demand);
}

}  // namespace tpset::analyzer
