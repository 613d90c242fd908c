#include "planner/join_keys.h"

#include "algebra/equalities.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

// Whether the expression reads facts of this side, and nothing else that can change.
bool reads_only(const Sweep *sweep, Side side, Node *expression) {
    const List *columns = pull_var_clause(expression, PVC_RECURSE_PLACEHOLDERS);
    for (const Var *var : pg::each<Var>(columns)) {
        if (static_cast<Index>(var->varno) != sweep->relation ||
            sweep->operand_column(side, var->varattno) == 0)
            return false;
    }
    return columns != NIL;
}

// Takes `r.a = s.b` and `r.a IS NOT DISTINCT FROM s.b`, either way round.
bool take_as_key(const Sweep *sweep, Node *conjunct) {
    const Equality *equality = as_equality(conjunct);
    if (equality == nullptr || contain_subplans(conjunct) || contain_volatile_functions(conjunct))
        return false;
    const int left_at = reads_only(sweep, kLeft, equality->sides[0]) ? 0 : 1;
    if (!reads_only(sweep, kLeft, equality->sides[left_at]) ||
        !reads_only(sweep, kRight, equality->sides[1 - left_at]))
        return false;
    // A full join must find both sides' all-NULL facts in one group, since they pad alike.
    if (sweep->operation == Operation::FullJoin && !sweep->keeps_duplicates &&
        contain_nonstrict_functions(
            pg::as_node(pg::list_of({equality->sides[0], equality->sides[1]}))))
        return false;

    for (const Side side : sweep::kSides) {
        Operand *operand = sweep->operands[side];
        Expr *value =
            pg::replace_vars(equality->key(side ^ left_at), sweep->relation, [&](const Var *var) {
                return expression_at(operand->columns, sweep->operand_column(side, var->varattno));
            });
        add_key(operand, pg::as_node(value), equality->strict);
    }
    return true;
}

}  // namespace

void take_join_keys(Sweep *sweep) {
    List *rest = NIL;
    for (Node *conjunct : pg::each<Node>(sweep->condition)) {
        if (!take_as_key(sweep, conjunct))
            rest = lappend(rest, conjunct);
    }
    sweep->condition = rest;
}

void add_key(Operand *operand, Node *value, bool strict, const char *name) {
    int number = 0;
    for (const int fact : pg::each<int>(operand->roles.facts)) {
        const TargetEntry *column = column_at(operand->columns, fact);
        if (equal(column->expr, value))
            number = fact;
        if (equal(strip_implicit_coercions(pg::as_node(column->expr)),
                  strip_implicit_coercions(value)))
            name = column->resname;
    }
    if (number == 0)
        number = add_column(operand->columns, value, name);
    operand->keys = lappend_int(list_copy(operand->keys), number);
    if (strict)
        operand->strict_keys = lappend_int(list_copy(operand->strict_keys), number);
}

}  // namespace tpset::planner
