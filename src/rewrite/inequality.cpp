#include "rewrite/inequality.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "rewrite/comparison.h"

extern "C" {
#include "rewrite/rewriteManip.h"
}

namespace tpset::rewrite {
namespace {

// Local times are not in the order of their instants, and records need not have one shape.
bool keep_order(Oid first, Oid second) {
    return first != RECORDOID && (first == TIMESTAMPTZOID) == (second == TIMESTAMPTZOID);
}

// An integer is cheaper to sort than the numeric that it is cast to.
Node *sorted_as(Node *operand) {
    Node *below = as_base_type(without_faithful_casts(operand));
    return !type_is_collatable(exprType(operand)) && is_sortable(below) ? below
                                                                        : as_base_type(operand);
}

std::optional<Inequality> as_inequality(const Node *condition, const JoinSides &sides) {
    const bool nulls_match = IsA(condition, BooleanTest) &&
                             castNode(BooleanTest, condition)->booltesttype == IS_NOT_FALSE;
    const Node *test = nulls_match ? pg::as_node(castNode(BooleanTest, condition)->arg) : condition;
    if (!IsA(test, OpExpr) || list_length(castNode(OpExpr, test)->args) != 2)
        return std::nullopt;
    const OpExpr *call = castNode(OpExpr, test);
    const std::optional<int> left =
        sides.left_among(pg::nth<Node>(call->args, 0), pg::nth<Node>(call->args, 1));
    if (!left || !op_strict(call->opno))
        return std::nullopt;

    Node *operands[] = {pg::nth<Node>(call->args, *left), pg::nth<Node>(call->args, 1 - *left)};
    Oid types[2];
    Inequality inequality = {{}, kLeft, nulls_match, call->inputcollid};
    for (const Side side : sweep::kSides) {
        types[side] = getBaseType(exprType(operands[side]));
        const std::optional<Comparison> comparison = as_comparison(
            test, types[side], [&](const Node *operand) { return operand == operands[side]; });
        if (!comparison || comparison->strategy == BTEqualStrategyNumber ||
            !OidIsValid(lookup_type_cache(types[side], TYPECACHE_LT_OPR)->lt_opr) ||
            (type_is_collatable(types[side]) && !OidIsValid(call->inputcollid)))
            return std::nullopt;
        if (comparison->strategy > BTEqualStrategyNumber)
            inequality.greater = side;
        inequality.values[side] = sorted_as(operands[side]);
    }
    return keep_order(types[kLeft], types[kRight]) ? std::optional(inequality) : std::nullopt;
}

}  // namespace

std::optional<int> JoinSides::left_among(const Node *first, const Node *second) const {
    const auto reads_only = [&](const Node *value, Side side) {
        return reads_any(value, symbols[side]) && !reads_any(value, symbols[other(side)]);
    };
    if (reads_only(first, kLeft) && reads_only(second, kRight))
        return 0;
    if (reads_only(second, kLeft) && reads_only(first, kRight))
        return 1;
    return std::nullopt;
}

std::optional<Inequality> only_inequality(const List *conditions, const JoinSides &sides) {
    std::optional<Inequality> found;
    for (Node *condition : pg::each<Node>(conditions)) {
        if (checkExprHasSubLink(condition) || contain_volatile_functions(condition))
            return std::nullopt;
        const Equality *equality = as_equality(condition);
        if (equality != nullptr && sides.left_among(equality->sides[0], equality->sides[1]))
            continue;
        if (found)
            return std::nullopt;
        found = as_inequality(condition, sides);
        if (!found)
            return std::nullopt;
    }
    return found;
}

}  // namespace tpset::rewrite
