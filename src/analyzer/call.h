// Recognizes calls of the tp_ operations, and finds the extension's other objects from them.
// Nothing is cached or found by the search path, so the extension may live in any schema and may
// be dropped and created again.
#pragma once

#include "pg/nodes.h"

#include <optional>

#include "core/sweep/operation.h"

extern "C" {
PGDLLEXPORT Datum tp_support(PG_FUNCTION_ARGS);
}

namespace tpset::analyzer {

using sweep::Operation;

constexpr const char *kOperandFormsHint =
    "An operand is NULL::table_name, a string with a table's name or a query, or another tp_ call.";

// What a call's arguments are.
enum class Form {
    Operands,   // and a join's condition, or the gap of episodes
    Timeslice,  // an operand and a time
    Query,      // SQL text and its parameters
    View,       // an analyzed query
};

struct Call {
    const FuncExpr *expression;
    const char *name;
    Form form;
    Operation operation;
    int operand_count;  // the first arguments

    int argument_count() const { return list_length(expression->args); }
    Node *argument(int n) const { return pg::nth<Node>(expression->args, n); }
};

std::optional<Call> as_call(const Node *expression);

// The call in the place of an operand, if that is one.
inline std::optional<Call> nested_call(const Call &call, int n) {
    return n < call.operand_count ? as_call(call.argument(n)) : std::nullopt;
}

// One for each name, without an expression.
Span<Call> known_calls();

// The extension's objects, by any one of its functions.
struct Extension {
    Oid any_function;

    Oid schema() const;
    Oid lineage_type() const;
    Oid function(const char *name, std::initializer_list<Oid> argument_types) const;
    Oid find_function(const char *name,
                      std::initializer_list<Oid> argument_types) const;  // or none
};

}  // namespace tpset::analyzer
