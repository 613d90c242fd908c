#include "maintain/reach/times.h"

#include <tuple>

extern "C" {
#include "access/transam.h"
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"
}

namespace tpset::maintain {
namespace {

// A function's call, or an operator's.
struct Application {
    Oid function = InvalidOid;
    const List *arguments = NIL;

    explicit Application(const Node *node) {
        if (IsA(node, FuncExpr)) {
            function = castNode(FuncExpr, node)->funcid;
            arguments = castNode(FuncExpr, node)->args;
        } else if (IsA(node, OpExpr)) {
            function = get_opcode(castNode(OpExpr, node)->opno);
            arguments = castNode(OpExpr, node)->args;
        }
    }

    const Node *argument(int n) const { return pg::nth<Node>(arguments, n); }
};

bool is_ours(const Times &times, const Application &call, const char *name,
             std::initializer_list<Oid> types) {
    return OidIsValid(call.function) && call.function == times.extension.find_function(name, types);
}

// A constructor is one of the server's C functions, for a user's range type too.
bool builds_range(const Application &call) {
    const Oid constructors[] = {F_INT4RANGE_INT4_INT4, F_INT4RANGE_INT4_INT4_TEXT};
    FmgrInfo own;
    FmgrInfo known;
    const int count = list_length(call.arguments);
    if (count != 2 && count != 3)
        return false;
    fmgr_info(call.function, &own);
    fmgr_info(constructors[count - 2], &known);
    return own.fn_addr == known.fn_addr;
}

// 1 for the server's own + between a point and a distance, -1 for its -, and else 0.
int sign_of(const Node *node) {
    const Oid op = IsA(node, OpExpr) ? castNode(OpExpr, node)->opno : InvalidOid;
    if (!OidIsValid(op) || op >= FirstNormalObjectId ||
        list_length(castNode(OpExpr, node)->args) != 2)
        return 0;
    const char *name = get_opname(op);
    return strcmp(name, "+") == 0 ? 1 : strcmp(name, "-") == 0 ? -1 : 0;
}

// A place not after the point, or not before it.
Edge edge_of(const Times &times, const Touch &touch, const Node *point, bool is_first) {
    check_stack_depth();
    const Oid type = getBaseType(exprType(point));
    if (type != times.scale.point_type())
        return {};
    if (const AttrNumber column = touch.key_of(point))
        return {column, Edge::Part::Point, 0};

    const Node *bare = without_relabelling(point);
    const Application call(bare);
    if (call.function == F_LOWER_ANYRANGE || call.function == F_UPPER_ANYRANGE) {
        const bool fits = getBaseType(exprType(call.argument(0))) == times.scale.range_type();
        return {fits ? touch.key_of(call.argument(0)) : AttrNumber{0},
                call.function == F_LOWER_ANYRANGE ? Edge::Part::Lower : Edge::Part::Upper, 0};
    }
    // A time of day wraps around, and a float rounds.
    const int sign = type == TIMEOID || type == FLOAT8OID ? 0 : sign_of(bare);
    const std::optional<Length> length =
        sign == 0 ? std::nullopt : times.length_of(call.argument(1));
    if (!length)
        return {};
    Edge edge = edge_of(times, touch, call.argument(0), is_first);
    edge.offset += sign * (is_first == (sign > 0) ? length->least : length->most);
    return edge;
}

Span span_between(const Edge &first, const Edge &last) {
    return first.column == 0 && last.column == 0 ? Span{}
                                                 : Span{first, last, false, true, true, true};
}

// In a discrete type, the canonical form may move a bound on by one step.
Span built_span(const Times &times, const Touch &touch, const Application &call) {
    const Oid type = times.scale.point_type();
    const bool is_discrete = type == INT4OID || type == INT8OID || type == DATEOID;
    return span_between(edge_of(times, touch, call.argument(0), true),
                        edge_of(times, touch, call.argument(1), false))
        .widened(0, is_discrete ? 1 : 0);
}

Length length_of_interval(const Interval *interval, Oid point_type) {
    const auto in_unit = [&](double days_per_month, int direction) {
        const bool is_local = interval->month != 0 || interval->day != 0;
        // A month's end takes the days that it lacks, and a time zone may skip a whole day.
        const double slack =
            (interval->month != 0 ? 3 : 0) + (is_local && point_type == TIMESTAMPTZOID ? 2 : 0);
        const double days = interval->month * days_per_month + interval->day + direction * slack;
        return point_type == DATEOID ? days + static_cast<double>(interval->time) / USECS_PER_DAY
                                     : days * USECS_PER_DAY + static_cast<double>(interval->time);
    };
    const bool is_later = interval->month >= 0;
    return {in_unit(is_later ? 28 : 31, -1), in_unit(is_later ? 31 : 28, 1)};
}

std::optional<double> number_in(const Const *constant) {
    const Datum value = constant->constvalue;
    switch (getBaseType(constant->consttype)) {
        case INT2OID:
            return DatumGetInt16(value);
        case INT4OID:
            return DatumGetInt32(value);
        case INT8OID:
            return static_cast<double>(DatumGetInt64(value));
        case FLOAT4OID:
            return DatumGetFloat4(value);
        case FLOAT8OID:
            return DatumGetFloat8(value);
        case NUMERICOID:
            return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));
        default:
            return std::nullopt;
    }
}

}  // namespace

Span Times::span_of(const Touch &touch, const Node *range) const {
    check_stack_depth();
    const Oid type = getBaseType(exprType(range));
    if (!scale.is_known() ||
        (type != scale.range_type() && get_multirange_range(type) != scale.range_type()))
        return {};
    if (const AttrNumber column = touch.key_of(range))
        return {
            {column, Edge::Part::Lower, 0}, {column, Edge::Part::Upper, 0}, true, true, true, true};

    range = without_relabelling(range);
    const Application call(range);
    if (call.function == F_RANGE_INTERSECT ||
        is_ours(*this, call, "tp_common_time", {ANYRANGEOID, ANYRANGEOID}))
        return clipped(better(span_of(touch, call.argument(0)), span_of(touch, call.argument(1))));
    if (call.function == F_UNNEST_ANYMULTIRANGE)
        return clipped(span_of(touch, call.argument(0)));
    if (builds_range(call) && type == scale.range_type())
        return built_span(*this, touch, call);
    if (is_ours(*this, call, "tp_time_from", {ANYRANGEOID, ANYOID, TEXTOID}))
        return span_between(edge_of(*this, touch, call.argument(1), true), {});
    return touch.span_of(range);
}

std::optional<Length> Times::length_of(const Node *distance) const {
    const Node *value = eval_const_expressions(nullptr, pg::copy_of(distance));
    if (!IsA(value, Const) || castNode(Const, value)->constisnull)
        return std::nullopt;
    const auto *constant = castNode(Const, value);
    const Oid point_type = scale.point_type();
    const bool is_clock =
        point_type == TIMESTAMPOID || point_type == TIMESTAMPTZOID || point_type == TIMEOID;
    if (getBaseType(constant->consttype) == INTERVALOID && (is_clock || point_type == DATEOID))
        return length_of_interval(DatumGetIntervalP(constant->constvalue), point_type);
    const std::optional<double> number = is_clock ? std::nullopt : number_in(constant);
    return number && std::isfinite(*number) ? std::optional(Length{*number, *number})
                                            : std::nullopt;
}

void Times::hand_on(const Touch &from, const Node *expression, Touch &to,
                    const Node *variable) const {
    to.set_key(variable, from.key_of(expression));
    to.set_span(variable, span_of(from, expression));
}

Span clipped(const Span &span) {
    Span part = span;
    part.touching = span.within;
    return part;
}

const Span &better(const Span &a, const Span &b) {
    return std::tuple(a.within, a.instants, a.touching) >=
                   std::tuple(b.within, b.instants, b.touching)
               ? a
               : b;
}

}  // namespace tpset::maintain
