#include "analyzer/analyze.h"

#include "algebra/casts.h"
#include "analyzer/calls/result_columns.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

constexpr int kMaxNesting = 2000;

// Whether a value may be evaluated in the operands, as often as they like.
bool can_move(Node *value) {
    return !contain_volatile_functions(value) && !contain_subplans(value) &&
           !pg::any_node(value, [](Node *node) { return IsA(node, PlaceHolderVar); });
}

// Operands, conditions, queries, and times and gaps in strings are all parsed.
bool must_be_constant(const Call &call, int n) {
    return call.form == Form::Query
               ? n == 0
               : n < call.operand_count || is_string_type(exprType(call.argument(n)));
}

bool can_analyze(const Call &call, int depth) {
    check_stack_depth();
    if (depth > kMaxNesting)
        ereport(ERROR, errcode(ERRCODE_STATEMENT_TOO_COMPLEX),
                errmsg("tp_ calls are nested too deeply"),
                errdetail("The limit is %d levels.", kMaxNesting),
                errhint("For a union of many tables, use tp_distinct over their UNION ALL."));
    for (int i = 0; i < call.argument_count(); i++) {
        Node *argument = call.argument(i);
        const std::optional<Call> inner = nested_call(call, i);
        const bool known =
            inner ? can_analyze(*inner, depth + 1)
                  : IsA(argument, Const) || (!must_be_constant(call, i) && can_move(argument));
        if (!known)
            return false;
    }
    return true;
}

}  // namespace

bool can_analyze(const Call &call) {
    return can_analyze(call, 1);
}

Algebra analyze(const Call &call, const RangeTblFunction *function, const Scope &scope) {
    Context context = {Algebra::empty({call.expression->funcid}), scope};
    const TimedRows rows = analyze_call(context, call);
    Algebra &algebra = context.algebra;
    algebra.top = rows.bag;
    algebra.time = algebra.symbols.of_type(rows.time_type);
    algebra.tuple = columns_of(function);
    algebra.outputs = match_result(algebra, call, rows, algebra.tuple,
                                   function->funccolnames != NIL, algebra.time);
    return algebra;
}

TimedRows analyze_call(Context &context, const Call &call) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    context.algebra.functions =
        list_append_unique_oid(context.algebra.functions, call.expression->funcid);
    return call.analyze(context, call);
}

}  // namespace tpset::analyzer
