#include "planner/join_keys.h"

#include "analyzer/casts.h"

extern "C" {
#include "access/stratnum.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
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
    const bool strict = !is_notclause(conjunct);
    Node *test = strict ? conjunct : pg::as_node(get_notclausearg(conjunct));
    if (!(strict ? IsA(test, OpExpr) : IsA(test, DistinctExpr)) || contain_subplans(test) ||
        contain_volatile_functions(test))
        return false;
    const auto *equality = reinterpret_cast<const OpExpr *>(test);
    if (list_length(equality->args) != 2)
        return false;

    const int left_at = reads_only(sweep, kLeft, pg::nth<Node>(equality->args, 0)) ? 0 : 1;
    Node *sides[] = {pg::nth<Node>(equality->args, left_at),
                     pg::nth<Node>(equality->args, 1 - left_at)};
    if (!reads_only(sweep, kLeft, sides[kLeft]) || !reads_only(sweep, kRight, sides[kRight]))
        return false;
    const Oid type = key_type(equality);
    if (!OidIsValid(type))
        return false;

    // A full join must find both sides' all-NULL facts in one group, since they pad alike.
    if (sweep->operation == Operation::FullJoin && !sweep->keeps_duplicates &&
        contain_nonstrict_functions(pg::as_node(equality->args)))
        return false;

    for (const Side side : sweep::kSides) {
        Operand *operand = sweep->operands[side];
        Expr *value = pg::replace_vars(sides[side], sweep->relation, [&](const Var *var) {
            return expression_at(operand->columns, sweep->operand_column(side, var->varattno));
        });
        add_key(operand, as_key(equality, pg::as_node(value), type), strict);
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

Oid key_type(const OpExpr *equality) {
    const Oid left = getBaseType(exprType(pg::nth<Node>(equality->args, 0)));
    const Oid right = getBaseType(exprType(pg::nth<Node>(equality->args, 1)));
    for (const auto &[narrow, wide] : {std::pair(left, right), std::pair(right, left)}) {
        const bool exact = narrow == wide || (narrow == INT2OID && wide == INT4OID) ||
                           ((narrow == INT2OID || narrow == INT4OID) && wide == INT8OID) ||
                           (narrow == FLOAT4OID && wide == FLOAT8OID) ||
                           (narrow == NAMEOID && wide == TEXTOID);
        const TypeCacheEntry *type =
            lookup_type_cache(wide, TYPECACHE_BTREE_OPFAMILY | TYPECACHE_LT_OPR);
        if (exact && OidIsValid(type->lt_opr) &&
            get_op_opfamily_strategy(equality->opno, type->btree_opf) == BTEqualStrategyNumber)
            return type_is_collatable(wide) && !OidIsValid(equality->inputcollid) ? InvalidOid
                                                                                  : wide;
    }
    return InvalidOid;
}

Node *as_key(const OpExpr *equality, Node *side, Oid type) {
    return analyzer::retyped(side, type,
                             type_is_collatable(type) ? equality->inputcollid : InvalidOid);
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
