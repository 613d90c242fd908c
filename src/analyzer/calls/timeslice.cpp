#include "analyzer/calls/timeslice.h"

#include "algebra/casts.h"
#include "analyzer/calls/operand.h"
#include "analyzer/calls/set_operations.h"
#include "pg/types.h"

extern "C" {
#include "parser/scansup.h"
#include "utils/builtins.h"
}

namespace tpset::analyzer {
namespace {

// A parameter without a type is taken for text, which is not what a driver may want to send.
void hint_at_cast(void *point_type) {
    errhint("Give a value of type %1$s, or a range. Cast a parameter that has no type: $1::%1$s.",
            format_type_be(*static_cast<Oid *>(point_type)));
}

Node *parsed_time(const Const *constant, Oid range_type, Oid point_type) {
    char *text = string_of(constant);
    const char *first = text;
    while (text != nullptr && scanner_isspace(*first))
        first++;
    const bool is_range =
        text == nullptr || *first == '[' || *first == '(' || pg_strncasecmp(first, "empty", 5) == 0;
    ErrorContextCallback hint = {error_context_stack, hint_at_cast, &point_type};
    error_context_stack = &hint;
    Node *time = literal(text, is_range ? range_type : point_type);
    error_context_stack = hint.previous;
    return time;
}

// A point or a range of the operand's time.
Node *typed_time(Node *at, Oid range_type, Oid point_type) {
    const Oid type = getBaseType(exprType(at));
    if (is_string_type(type))
        return parsed_time(castNode(Const, at), range_type, point_type);

    const bool would_round = pg::is_integer_type(point_type) && !pg::is_integer_type(type);
    Node *typed =
        would_round && type != range_type
            ? nullptr
            : converted(at, type == range_type ? range_type : point_type, -1, COERCION_ASSIGNMENT);
    if (typed == nullptr)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("tp_timeslice cannot slice time of type %s at a value of type %s",
                       format_type_be(range_type), format_type_be(type)),
                errhint("Give a value of type %s or %s.", format_type_be(point_type),
                        format_type_be(range_type)));
    return typed;
}

}  // namespace

TimedRows analyze_timeslice(Context &context, const Call &call) {
    TimedRows rows = analyze_operand(context, call, kLeft);
    const Oid type = rows.time_type;
    const Node *at = typed_time(context.admit(call.argument(1)), type, get_range_subtype(type));
    rows.bag.periods =
        lappend(list_copy(rows.bag.periods),
                pg::function_call(context.extension().function("tp_period", {ANYRANGEOID, ANYOID}),
                                  type, {makeNullConst(type, -1, InvalidOid), at}));
    return distinct_rows(context, call.name, rows);
}

}  // namespace tpset::analyzer
