#include "algebra/equalities.h"

#include "algebra/casts.h"
#include "algebra/symbols.h"
#include "pg/expressions.h"
#include "pg/types.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_collation.h"
}

namespace tpset::algebra {
namespace {

bool widens_exactly(Oid narrow, Oid wide) {
    return narrow == wide || (narrow == INT2OID && wide == INT4OID) ||
           ((narrow == INT2OID || narrow == INT4OID) && wide == INT8OID) ||
           (narrow == FLOAT4OID && wide == FLOAT8OID) || (narrow == NAMEOID && wide == TEXTOID);
}

bool has_spellings(Oid type, Oid collation) {
    type = getBaseType(type);
    if (type_is_multirange(type))
        type = get_multirange_range(type);
    if (type_is_range(type))
        return has_spellings(get_range_subtype(type), get_range_collation(type));
    return type_is_array(type) ? has_spellings(get_element_type(type), collation)
                               : pg::likeness_of(type, collation) == pg::Likeness::Opaque;
}

// What a node does with the spellings of its arguments.
enum class Use { Nothing, PassedOn, Anything };

bool compares_in_own_order(Oid op, const List *arguments, Oid collation) {
    for (const Node *argument : pg::each<Node>(arguments)) {
        if (exprCollation(argument) != collation)
            return false;
    }
    const Oid type = getBaseType(exprType(pg::nth<Node>(arguments, 0)));
    const Oid family = lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
    return op_in_opfamily(op, family) || op_in_opfamily(get_negator(op), family);
}

Use use_by_function(Oid function) {
    switch (function) {
        case F_TEXT_BPCHAR:
        case F_INT4_NUMERIC:
        case F_INT8_NUMERIC:
        case F_FLOAT8_NUMERIC:
        case F_ROUND_NUMERIC:
        case F_ROUND_NUMERIC_INT4:
        case F_NUMERIC_FLOAT8:
            return Use::Nothing;
        case F_NUMERIC_ADD:
        case F_NUMERIC_SUB:
        case F_NUMERIC_MUL:
        case F_NUMERIC_UMINUS:
        case F_ABS_NUMERIC:
        case F_FLOAT8PL:
        case F_FLOAT8MI:
        case F_FLOAT8MUL:
        case F_FLOAT8DIV:
        case F_FLOAT8UM:
        case F_FLOAT8_FLOAT4:
            return Use::PassedOn;
        default:
            return Use::Anything;
    }
}

Use use_of_arguments(const Node *node) {
    switch (nodeTag(node)) {
        case T_NullTest:
        case T_BooleanTest:
        case T_BoolExpr:
            return Use::Nothing;
        case T_List:
        case T_TargetEntry:
        case T_CoalesceExpr:
        case T_CaseWhen:
            return Use::PassedOn;
        case T_CaseExpr:
            return castNode(CaseExpr, node)->arg == nullptr ? Use::PassedOn : Use::Anything;
        case T_RelabelType:
            return without_faithful_casts(pg::as_node(node)) != node ? Use::PassedOn
                                                                     : Use::Anything;
        case T_OpExpr:
        case T_DistinctExpr: {
            const auto *call = reinterpret_cast<const OpExpr *>(node);
            return compares_in_own_order(call->opno, call->args, call->inputcollid)
                       ? Use::Nothing
                       : use_by_function(get_opcode(call->opno));
        }
        case T_ScalarArrayOpExpr: {
            const ScalarArrayOpExpr *call = castNode(ScalarArrayOpExpr, node);
            return compares_in_own_order(call->opno, pg::list_of({linitial(call->args)}),
                                         call->inputcollid)
                       ? Use::Nothing
                       : Use::Anything;
        }
        case T_FuncExpr:
            return use_by_function(castNode(FuncExpr, node)->funcid);
        default:
            return Use::Anything;
    }
}

}  // namespace

List *conjuncts_of(Node *condition) {
    check_stack_depth();
    if (!is_andclause(condition))
        return condition == nullptr ? NIL : pg::list_of({condition});
    List *all = NIL;
    for (Node *argument : pg::each<Node>(castNode(BoolExpr, condition)->args))
        all = list_concat(all, conjuncts_of(argument));
    return all;
}

Node *Equality::key(int n) const {
    return retyped(sides[n], type, collation);
}

bool Equality::groups(int n) const {
    return exprCollation(sides[n]) == collation && is_sortable(as_base_type(sides[n]));
}

const Equality *as_equality(const Node *condition) {
    const bool strict = !is_notclause(condition);
    const Node *test = strict ? condition : pg::as_node(get_notclausearg(condition));
    const auto *call = reinterpret_cast<const OpExpr *>(test);
    if (!(strict ? IsA(test, OpExpr) : IsA(test, DistinctExpr)) || list_length(call->args) != 2)
        return nullptr;

    Node *sides[] = {pg::nth<Node>(call->args, 0), pg::nth<Node>(call->args, 1)};
    for (const int n : {0, 1}) {
        const Oid wide = getBaseType(exprType(sides[1 - n]));
        const TypeCacheEntry *type =
            lookup_type_cache(wide, TYPECACHE_BTREE_OPFAMILY | TYPECACHE_LT_OPR);
        const bool is_collatable = type_is_collatable(wide);
        if (widens_exactly(getBaseType(exprType(sides[n])), wide) && OidIsValid(type->lt_opr) &&
            get_op_opfamily_strategy(call->opno, type->btree_opf) == BTEqualStrategyNumber &&
            (!is_collatable || OidIsValid(call->inputcollid)))
            return pg::allocated(Equality{{sides[0], sides[1]},
                                          wide,
                                          is_collatable ? call->inputcollid : InvalidOid,
                                          strict});
    }
    return nullptr;
}

Node *make_equality(const Node *a, const Node *b, bool strict) {
    Node *left = as_base_type(pg::as_node(a));
    Expr *test = make_opclause(lookup_type_cache(exprType(left), TYPECACHE_EQ_OPR)->eq_opr, BOOLOID,
                               false, pg::as_expr(left), pg::as_expr(as_base_type(pg::as_node(b))),
                               InvalidOid, exprCollation(left));
    if (strict)
        return pg::as_node(test);
    NodeSetTag(test, T_DistinctExpr);
    return pg::as_node(make_notclause(test));
}

bool has_spellings(const Node *value) {
    return has_spellings(exprType(value), exprCollation(value));
}

Bitmapset *spellings_read(const void *expression, bool own_counts) {
    check_stack_depth();
    const Node *node = pg::as_node(expression);
    if (node == nullptr)
        return nullptr;
    if (symbol_number(node) != 0)
        return own_counts && has_spellings(node) ? bms_make_singleton(symbol_number(node))
                                                 : nullptr;
    const Use use = use_of_arguments(node);
    Bitmapset *read = nullptr;
    pg::for_each_child(node, [&](const Node *argument) {
        read = bms_join(read, spellings_read(argument, use == Use::Anything ||
                                                           (use == Use::PassedOn && own_counts)));
    });
    return read;
}

bool can_spell(const Extension &extension) {
    return OidIsValid(extension.find_function("tp_spelling", {ANYOID}));
}

Node *spelling_of(const Extension &extension, const Node *value) {
    Node *spelling =
        pg::function_call(extension.function("tp_spelling", {ANYOID}), TEXTOID, {value});
    exprSetCollation(spelling, C_COLLATION_OID);
    return spelling;
}

Node *spelt(const Extension &extension, const Node *spelling, const Node *model) {
    Node *value = pg::function_call(
        extension.function("tp_spelt", {TEXTOID, ANYELEMENTOID, INTERNALOID}), exprType(model),
        {spelling, pg::null_like(model), makeNullConst(INTERNALOID, -1, InvalidOid)});
    exprSetCollation(value, exprCollation(model));
    return value;
}

}  // namespace tpset::algebra
