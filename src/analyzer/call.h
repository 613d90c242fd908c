// Recognizes calls of the tp_ operations.
#pragma once

#include "algebra/extension.h"

#include <optional>

#include "core/sweep/operation.h"

extern "C" {
PGDLLEXPORT Datum tp_support(PG_FUNCTION_ARGS);
}

namespace tpset::analyzer {

using namespace algebra;
using sweep::Operation;

constexpr const char *kOperandFormsHint =
    "An operand is NULL::table_name, a string with a table's name or a query, or another tp_ call.";

// What a call's arguments are.
enum class Form {
    Operands,  // and then such things as a join's condition
    Query,     // SQL text and its parameters
    View,      // an analyzed query
};

struct Context;
struct TimedRows;

struct Call {
    const FuncExpr *expression;
    const char *name;
    Form form;
    Operation operation;
    int operand_count;  // the first arguments
    TimedRows (*analyze)(Context &, const Call &);

    int argument_count() const { return list_length(expression->args); }
    Node *argument(int n) const { return pg::nth<Node>(expression->args, n); }
};

std::optional<Call> as_call(const Node *expression);

// The call in the place of an operand, if that is one.
inline std::optional<Call> nested_call(const Call &call, int n) {
    return n < call.operand_count ? as_call(call.argument(n)) : std::nullopt;
}

// Whether one of its strings has the name as a word, in any case.
bool mentions(const Call &call, const char *name);

// One for each name, without an expression.
Span<Call> known_calls();

}  // namespace tpset::analyzer
