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

namespace tpset::planner {

using sweep::Operation;

constexpr const char *kOperandFormsHint =
    "An operand is NULL::table_name, a string with a table's name or a query, or another tp_ call.";

struct Call {
    const FuncExpr *expression;
    const char *name;
    Operation operation;
    bool is_timeslice;  // a Distinct, clipped by its second argument

    int operand_count() const { return operation == Operation::Distinct ? 1 : 2; }
    int argument_count() const {
        return operand_count() + (is_timeslice || is_join(operation) ? 1 : 0);
    }
    Node *argument(int n) const { return pg::nth<Node>(expression->args, n); }
};

std::optional<Call> as_call(const Node *expression);

Oid lineage_type(const Call &call);
Oid sibling_function(const Call &call, const char *name, std::initializer_list<Oid> argument_types);

bool is_string_type(Oid type);

// The text of a constant of a string type, or nullptr if it is NULL.
char *string_of(const Const *constant);

// While one is in force, errors with a position point into `text` instead of the statement.
struct InsideText {
    void begin(const char *role, const char *text);
    void end() const { error_context_stack = callback.previous; }

    ErrorContextCallback callback;
    const char *role;
    const char *text;
};

}  // namespace tpset::planner
