#include "executor/aggregate/thresholds.h"

#include "pg/types.h"

extern "C" {
#include "access/transam.h"
#include "optimizer/clauses.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

bool is_exact_number(Oid type) {
    return pg::is_integer_type(type) || type == NUMERICOID;
}

// Looks through the casts that keep an integer's value.
Node *without_widening(Node *node) {
    if (!IsA(node, FuncExpr))
        return node;
    const FuncExpr *cast = castNode(FuncExpr, node);
    for (const Oid widening :
         {F_INT8_INT4, F_INT8_INT2, F_INT4_INT2, F_NUMERIC_INT8, F_NUMERIC_INT4, F_NUMERIC_INT2}) {
        if (cast->funcid == widening)
            return without_widening(pg::nth<Node>(cast->args, 0));
    }
    return node;
}

bool is_comparison(Oid operator_id) {
    if (operator_id >= FirstGenbkiObjectId)
        return false;
    const std::string_view name = get_opname(operator_id);
    return name == "<" || name == "<=" || name == "=" || name == "<>" || name == ">=" ||
           name == ">";
}

}  // namespace

void Thresholds::init(const List *condition, const List *sources, int key_count, Calls calls,
                      PlanState *parent) {
    sources_ = sources;
    key_count_ = key_count;
    all_calls_ = calls;
    parent_ = parent;
    suffice_ = !has_other_use(pg::as_node(condition));
}

// Negative unless the node is an aggregate's scan column.
int Thresholds::call_behind(Node *node) const {
    if (!IsA(node, Var))
        return -1;
    return list_nth_int(sources_, castNode(Var, node)->varattno - 1) - key_count_;
}

// Only what cannot fail, since the condition itself might not come to evaluate it.
bool Thresholds::is_threshold(Node *node) const {
    return is_exact_number(exprType(node)) && call_behind(node) < 0 &&
           (IsA(node, Const) || IsA(node, Var) || IsA(node, Param));
}

bool Thresholds::take_comparison(const OpExpr *comparison) {
    if (list_length(comparison->args) != 2 || !is_comparison(comparison->opno))
        return false;
    for (const int side : {0, 1}) {
        Node *aggregate = without_widening(pg::nth<Node>(comparison->args, side));
        Node *other = without_widening(pg::nth<Node>(comparison->args, 1 - side));
        const int call = call_behind(aggregate);
        if (call < 0 || !is_exact_number(exprType(aggregate)) || !is_threshold(other) ||
            (all_calls_[call].function != Function::Count &&
             all_calls_[call].number != Number::Integer))
            continue;
        calls_ = lappend_int(calls_, call);
        values_ = lappend(values_, ExecInitExpr(pg::as_expr(other), parent_));
        return true;
    }
    return false;
}

// Of an aggregate, than in a comparison under nothing but AND, OR and NOT.
bool Thresholds::has_other_use(Node *node) {
    check_stack_depth();
    if (node == nullptr)
        return false;
    if (IsA(node, List) || IsA(node, BoolExpr)) {
        const List *parts = IsA(node, List) ? castNode(List, node) : castNode(BoolExpr, node)->args;
        for (Node *part : pg::each<Node>(parts)) {
            if (has_other_use(part))
                return true;
        }
        return false;
    }
    if (IsA(node, OpExpr) && take_comparison(castNode(OpExpr, node)))
        return false;
    // What can fail must not be reached by way of a value that is impossible.
    return contain_leaked_vars(node) ||
           pg::any_node(node, [&](Node *part) { return call_behind(part) >= 0; });
}

bool Thresholds::evaluate(int i, ExprContext *context, int64 &value, bool &too_large) const {
    auto *state = pg::nth<ExprState>(values_, i);
    bool is_null = false;
    const Datum datum = ExecEvalExprSwitchContext(state, context, &is_null);
    if (is_null)
        return false;
    const Oid type = exprType(pg::as_node(state->expr));
    if (type != NUMERICOID) {
        value = type == INT8OID   ? DatumGetInt64(datum)
                : type == INT4OID ? DatumGetInt32(datum)
                                  : DatumGetInt16(datum);
        return true;
    }
    const Datum limit = NumericGetDatum(int64_to_numeric(PG_INT64_MAX));
    if (DatumGetBool(
            DirectFunctionCall2(numeric_gt, DirectFunctionCall1(numeric_abs, datum), limit))) {
        too_large = true;
        return false;
    }
    value =
        DatumGetInt64(DirectFunctionCall1(numeric_int8, DirectFunctionCall1(numeric_floor, datum)));
    return true;
}

}  // namespace tpset::executor
