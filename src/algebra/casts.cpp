#include "algebra/casts.h"

#include "pg/types.h"

extern "C" {
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "utils/typcache.h"
}

namespace tpset::algebra {
namespace {

// The cast's argument if it is faithful, else nullptr.
Node *below_faithful_cast(Node *node) {
    if (IsA(node, FuncExpr)) {
        const FuncExpr *cast = castNode(FuncExpr, node);
        const bool widens = cast->funcid == F_INT4_INT2 || cast->funcid == F_INT8_INT2 ||
                            cast->funcid == F_INT8_INT4;
        return widens ? pg::nth<Node>(cast->args, 0) : nullptr;
    }
    if (!IsA(node, RelabelType))
        return nullptr;
    Node *below = pg::as_node(castNode(RelabelType, node)->arg);
    const Oid from = getBaseType(exprType(below));
    const Oid to = getBaseType(exprType(node));
    const bool alike = from == to || (pg::is_text_type(from) && pg::is_text_type(to));
    return alike && exprCollation(below) == exprCollation(node) ? below : nullptr;
}

// A domain has its base type's typmod in its definition, and takes none itself.
Node *relabelled(Node *value, Oid type, Oid collation) {
    const int32 typmod = get_typtype(type) == TYPTYPE_DOMAIN ? -1 : exprTypmod(value);
    return applyRelabelType(value, type, typmod, collation, COERCE_IMPLICIT_CAST, -1, false);
}

}  // namespace

Node *converted(Node *expression, Oid type, int32 typmod, CoercionContext context) {
    // The parser would assign collations all the way down, and so undo a COLLATE that has become
    // a RelabelType. It gets to see a stand-in.
    Param *stand_in = makeNode(Param);
    stand_in->paramkind = PARAM_SUBLINK;
    stand_in->paramtype = exprType(expression);
    stand_in->paramtypmod = exprTypmod(expression);
    stand_in->paramcollid = exprCollation(expression);
    stand_in->location = -1;
    const bool is_literal = stand_in->paramtype == UNKNOWNOID;

    Node *cast =
        coerce_to_target_type(nullptr, is_literal ? expression : pg::as_node(stand_in),
                              stand_in->paramtype, type, typmod, context, COERCE_IMPLICIT_CAST, -1);
    assign_expr_collations(nullptr, cast);
    return pg::mutated(cast, [&](Node *node, int /*depth*/) {
        return !is_literal && IsA(node, Param) ? expression : nullptr;
    });
}

Node *retyped(Node *expression, Oid type, Oid collation) {
    Node *value = exprType(expression) == type ? expression
                                               : converted(expression, type, -1, COERCION_IMPLICIT);
    return relabelled(value, type, collation);
}

Node *relabelled_like(Node *value, const Node *model) {
    return relabelled(value, exprType(model), exprCollation(model));
}

List *relabelled_like(const List *values, const List *models) {
    List *all = NIL;
    for (Node *value : pg::each<Node>(values))
        all = lappend(all, relabelled_like(value, pg::nth<Node>(models, list_length(all))));
    return all;
}

Node *literal(const char *text, Oid type) {
    Const *untyped =
        makeConst(UNKNOWNOID, -1, InvalidOid, -2, CStringGetDatum(text), text == nullptr, false);
    return converted(pg::as_node(untyped), type, -1, COERCION_IMPLICIT);
}

Node *as_base_type(Node *expression) {
    int32 typmod = exprTypmod(expression);
    const Oid type = getBaseTypeAndTypmod(exprType(expression), &typmod);
    return applyRelabelType(expression, type, typmod, exprCollation(expression),
                            COERCE_IMPLICIT_CAST, -1, false);
}

Node *without_faithful_casts(Node *expression) {
    while (Node *below = below_faithful_cast(expression))
        expression = below;
    return expression;
}

bool is_sortable(const Node *value) {
    return OidIsValid(lookup_type_cache(exprType(value), TYPECACHE_LT_OPR)->lt_opr) &&
           type_is_collatable(exprType(value)) == OidIsValid(exprCollation(value));
}

bool is_string_type(Oid type) {
    char category = 0;
    bool preferred = false;
    get_type_category_preferred(type, &category, &preferred);
    return category == TYPCATEGORY_STRING || type == UNKNOWNOID;
}

char *string_of(const Const *constant) {
    if (constant->constisnull)
        return nullptr;
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(constant->consttype, &output, &is_varlena);
    return OidOutputFunctionCall(output, constant->constvalue);
}

}  // namespace tpset::algebra
