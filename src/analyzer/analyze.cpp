#include "analyzer/analyze.h"

#include "analyzer/calls/gap.h"
#include "analyzer/calls/join_condition.h"
#include "analyzer/calls/operand.h"
#include "analyzer/calls/result_columns.h"
#include "analyzer/calls/timeslice.h"
#include "analyzer/casts.h"
#include "analyzer/reference.h"
#include "analyzer/sql/query.h"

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

Sweep *analyze_call(Context &context, const Call &call, int depth);

Operand *analyze_operand(Context &context, const Call &call, Side side, int depth) {
    const std::optional<Call> inner = nested_call(call, side);
    if (!inner)
        return query_operand(context, call, side);
    if (inner->operation == Operation::Windows)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                errmsg("the result of tp_windows has two lineages and cannot be an operand of %s",
                       call.name),
                errhint("Use a query that selects one of them."));
    return nested_operand(analyze_call(context, *inner, depth + 1), label_by_position(call, side));
}

Sweep *analyze_call(Context &context, const Call &call, int depth) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    if (depth > kMaxNesting)
        ereport(ERROR, errcode(ERRCODE_STATEMENT_TOO_COMPLEX),
                errmsg("tp_ calls are nested too deeply"),
                errdetail("The limit is %d levels.", kMaxNesting),
                errhint("For a union of many tables, use tp_distinct over their UNION ALL."));

    context.algebra.functions =
        list_append_unique_oid(context.algebra.functions, call.expression->funcid);
    if (call.form == Form::Query || call.form == Form::View)
        return analyze_sql(context, call);

    Operand *left = analyze_operand(context, call, kLeft, depth);
    Operand *right =
        call.operand_count > 1 ? analyze_operand(context, call, kRight, depth) : nullptr;
    Sweep *sweep = left->nested;
    const bool is_done = call.operation == Operation::Distinct && sweep != nullptr &&
                         sweep->is_duplicate_free() &&
                         (call.form != Form::Timeslice || commutes_with_clipping(sweep));
    if (!is_done)
        sweep = make_sweep(context.lineage_type, call.name, call.operation, left, right);

    if (is_join(call.operation)) {
        analyze_condition(context, sweep, castNode(Const, call.argument(2)));
        // Each row must then meet the condition by itself, before those of one fact are merged.
        if (sweep->is_duplicate_free() && reads_spelling(sweep->condition)) {
            sweep->keeps_duplicates = true;
            sweep = make_sweep(context.lineage_type, call.name, Operation::Distinct,
                               nested_operand(sweep, left->label), nullptr);
        }
    } else if (call.operation == Operation::Episodes) {
        const Oid time = exprType(expression_at(sweep->columns, sweep->roles.time));
        sweep->arguments = pg::list_of({typed_gap(context.admit(call.argument(1)), time)});
    } else if (call.form == Form::Timeslice) {
        clip(context, sweep, context.admit(call.argument(1)));
    }
    return sweep;
}

}  // namespace

bool can_analyze(const Call &call) {
    check_stack_depth();
    for (int i = 0; i < call.argument_count(); i++) {
        Node *argument = call.argument(i);
        const std::optional<Call> inner = nested_call(call, i);
        const bool known =
            inner ? can_analyze(*inner)
                  : IsA(argument, Const) || (!must_be_constant(call, i) && can_move(argument));
        if (!known)
            return false;
    }
    return true;
}

Algebra analyze(const Call &call, const RangeTblFunction *function, const Scope &scope) {
    const Extension extension = {call.expression->funcid};
    Context context = {scope, extension.lineage_type(), {}, {}};
    context.algebra.extension = extension;
    Sweep *sweep = analyze_call(context, call, 1);
    context.algebra.sweep = sweep;
    context.algebra.result = match_result(context.lineage_type, sweep, function);
    return context.algebra;
}

}  // namespace tpset::analyzer
