#include "executor/aggregate/thresholds.h"

#include "executor/aggregate/numerics.h"
#include "pg/types.h"

extern "C" {
#include "access/transam.h"
#include "catalog/namespace.h"
#include "common/shortest_dec.h"
#include "optimizer/clauses.h"
#include "utils/builtins.h"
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

// Drivers send numbers as float8, and a numeric is then cast to that.
Node *without_rounding(Node *node) {
    const bool rounds = IsA(node, FuncExpr) && castNode(FuncExpr, node)->funcid == F_FLOAT8_NUMERIC;
    return rounds ? pg::nth<Node>(castNode(FuncExpr, node)->args, 0) : node;
}

// A min or max of numerics is only a rank, which no number is a step of.
bool compares_exactly(const Call &call, const Node *aggregate, const Node *threshold) {
    return is_exact_number(exprType(aggregate)) && is_exact_number(exprType(threshold)) &&
           (!call.is_extreme() || call.number == Number::Integer);
}

// Whether the aggregate's own order is the one that the two sides are compared in. That is not so
// for a timestamp against a timestamptz, where the clocks are put forward.
bool compares_in_order(const Call &call, const OpExpr *comparison) {
    const Oid left = exprType(pg::nth<Node>(comparison->args, 0));
    const Oid right = exprType(pg::nth<Node>(comparison->args, 1));
    const auto is_float = [](Oid type) { return type == FLOAT4OID || type == FLOAT8OID; };
    return call.is_extreme() && comparison->inputcollid == call.aggref->inputcollid &&
           (left == right || (is_exact_number(left) && is_exact_number(right)) ||
            (is_float(left) && is_float(right)));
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
    examine(pg::as_node(condition));
}

// Negative unless the node is an aggregate's scan column.
int Thresholds::call_behind(Node *node) const {
    if (!IsA(node, Var))
        return -1;
    return list_nth_int(sources_, castNode(Var, node)->varattno - 1) - key_count_;
}

// The same for all rows of a group. Nothing is computed from a key, since the group may be
// impossible.
bool Thresholds::is_threshold(Node *node) const {
    if (IsA(node, Var))
        return call_behind(node) < 0;
    return !contain_subplans(node) &&
           !pg::any_node(node, [](Node *part) { return IsA(part, Var); });
}

bool Thresholds::take_comparison(OpExpr *comparison) {
    if (list_length(comparison->args) != 2 || !is_comparison(comparison->opno))
        return false;
    for (const int side : {0, 1}) {
        Node *written = without_widening(pg::nth<Node>(comparison->args, side));
        Node *aggregate = without_rounding(written);
        Node *other = without_widening(pg::nth<Node>(comparison->args, 1 - side));
        const int position = call_behind(aggregate);
        if (position < 0 || !is_threshold(other))
            continue;
        const Call &call = all_calls_[position];
        const bool rounds = aggregate != written;
        const bool is_number = rounds ? call.is_scaled() && exprType(other) == FLOAT8OID
                                      : compares_exactly(call, aggregate, other);
        if (!is_number && (rounds || !compares_in_order(call, comparison)))
            continue;
        // Steps show in the lineage, and for integers a computed threshold has never been one.
        const bool is_computed = !IsA(other, Const) && !IsA(other, Var) && !IsA(other, Param);
        are_steps_ &= is_number && (call.is_scaled() || !is_computed);
        has_float_ |= rounds;
        reads_keys_ |= IsA(other, Var);
        calls_ = lappend_int(calls_, position);
        values_ = lappend(values_, ExecInitExpr(pg::as_expr(other), parent_));
        add_tests(comparison);
        return true;
    }
    return false;
}

// The values that are not equal to a threshold lie on two sides of it.
void Thresholds::add_tests(OpExpr *comparison) {
    tests_ = lappend(tests_, ExecInitExpr(pg::as_expr(comparison), parent_));
    const std::string_view name = get_opname(comparison->opno);
    if (name != "=" && name != "<>")
        return;
    Oid left = InvalidOid;
    Oid right = InvalidOid;
    op_input_types(comparison->opno, &left, &right);
    OpExpr *less = pg::copy_of(comparison);
    less->opno = OpernameGetOprid(
        pg::list_of({makeString(pstrdup("pg_catalog")), makeString(pstrdup("<"))}), left, right);
    if (!OidIsValid(less->opno)) {
        only_compares_ = false;
        return;
    }
    less->opfuncid = get_opcode(less->opno);
    tests_ = lappend(tests_, ExecInitExpr(pg::as_expr(less), parent_));
}

// Looks for comparisons under nothing but AND, OR and NOT.
void Thresholds::examine(Node *node) {
    check_stack_depth();
    if (node == nullptr || (IsA(node, OpExpr) && take_comparison(castNode(OpExpr, node))))
        return;
    if (IsA(node, List) || IsA(node, BoolExpr)) {
        const List *parts = IsA(node, List) ? castNode(List, node) : castNode(BoolExpr, node)->args;
        for (Node *part : pg::each<Node>(parts))
            examine(part);
        return;
    }
    // What can fail must not be reached by way of a value that is impossible.
    only_compares_ &= !contain_leaked_vars(node);
    pg::any_node(node, [&](Node *part) {
        if (const int position = call_behind(part);
            position >= 0 && !all_calls_[position].expected) {
            only_compares_ = false;
            computed_with_ = bms_add_member(computed_with_, position);
        }
        return false;
    });
}

const char *Thresholds::text_of(int i, ExprContext *context) const {
    auto *state = pg::nth<ExprState>(values_, i);
    bool is_null = false;
    const Datum datum = ExecEvalExprSwitchContext(state, context, &is_null);
    if (is_null)
        return nullptr;
    const Oid type = exprType(pg::as_node(state->expr));
    if (type == NUMERICOID)
        return numeric_text(datum);
    if (type == FLOAT8OID)
        return numeric_text(numeric_from_text(double_to_shortest_decimal(DatumGetFloat8(datum))));
    char *text = static_cast<char *>(palloc(MAXINT8LEN + 1));
    pg_lltoa(type == INT8OID   ? DatumGetInt64(datum)
             : type == INT4OID ? DatumGetInt32(datum)
                               : DatumGetInt16(datum),
             text);
    return text;
}

uint64 Thresholds::sides(ExprContext *context) const {
    uint64 bits = 0;
    for (ExprState *test : pg::each<ExprState>(tests_)) {
        bool is_null = false;
        const Datum holds = ExecEvalExprSwitchContext(test, context, &is_null);
        bits = 2 * bits + (!is_null && DatumGetBool(holds));
    }
    return bits;
}

}  // namespace tpset::executor
