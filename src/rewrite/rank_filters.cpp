#include "rewrite/rank_filters.h"

#include "algebra/casts.h"
#include "pg/types.h"
#include "rewrite/comparison.h"

extern "C" {
#include "catalog/pg_opfamily.h"
#include "utils/array.h"
}

namespace tpset::rewrite {
namespace {

using executor::WindowArgument;

// The rank that a value is, or nullptr. No rank is too large for an int4.
const Node *rank_behind(const Operator &op, Node *value) {
    if (IsA(value, FuncExpr) && castNode(FuncExpr, value)->funcid == F_INT4_INT8)
        value = pg::nth<Node>(castNode(FuncExpr, value)->args, 0);
    value = without_faithful_casts(value);
    for (const Node *rank : pg::each<Node>(shown_ranks(op))) {
        if (symbol_number(rank) == symbol_number(value))
            return rank;
    }
    return nullptr;
}

// rank IN (1, 2, 3) stays a filter, but no rank is needed beyond the greatest.
void limit_by_list(Operator &op, const ScalarArrayOpExpr *test) {
    const Node *rank = rank_behind(op, pg::nth<Node>(test->args, 0));
    const Node *list =
        rank != nullptr ? eval_const_expressions(nullptr, pg::nth<Node>(test->args, 1)) : nullptr;
    if (list == nullptr || !IsA(list, Const) || castNode(Const, list)->constisnull ||
        !test->useOr ||
        get_op_opfamily_strategy(test->opno, INTEGER_BTREE_FAM_OID) != BTEqualStrategyNumber)
        return;
    ArrayType *array = DatumGetArrayTypeP(castNode(Const, list)->constvalue);
    const int size = get_typlen(ARR_ELEMTYPE(array));
    int64 greatest = 0;
    ArrayIterator members = array_create_iterator(array, 0, nullptr);
    for (NullableDatum member; array_iterate(members, &member.value, &member.isnull);) {
        if (!member.isnull)
            greatest = Max(greatest,
                           size == 8 ? DatumGetInt64(member.value) : DatumGetInt32(member.value));
    }
    limit_rank(op, rank, WindowArgument::AtMost,
               literal(psprintf(INT64_FORMAT, greatest), INT8OID));
}

}  // namespace

bool offer_to_window(Operator &op, const Node *filter) {
    if (IsA(filter, ScalarArrayOpExpr))
        limit_by_list(op, castNode(ScalarArrayOpExpr, filter));
    const std::optional<Comparison> comparison = as_comparison(
        filter, INT8OID, [&](Node *value) { return rank_behind(op, value) != nullptr; });
    if (!comparison || reads_any(comparison->other, op.defined()) ||
        contain_volatile_functions(comparison->other) || checkExprHasSubLink(comparison->other))
        return false;
    constexpr WindowArgument::Use kUses[] = {WindowArgument::Below, WindowArgument::AtMost,
                                             WindowArgument::Exactly, WindowArgument::AtLeast,
                                             WindowArgument::Above};
    limit_rank(op, rank_behind(op, comparison->own),
               kUses[comparison->strategy - BTLessStrategyNumber],
               converted(comparison->other, INT8OID, -1, COERCION_IMPLICIT));
    return true;
}

}  // namespace tpset::rewrite
