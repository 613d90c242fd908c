#include "analyzer/call.h"

#include "algebra/casts.h"
#include "analyzer/calls/episodes.h"
#include "analyzer/calls/joins.h"
#include "analyzer/calls/moves.h"
#include "analyzer/calls/nearest.h"
#include "analyzer/calls/set_operations.h"
#include "analyzer/calls/states.h"
#include "analyzer/calls/stretches.h"
#include "analyzer/calls/timeslice.h"
#include "analyzer/sql/query.h"

extern "C" {
#include "utils/lsyscache.h"
}

namespace tpset::analyzer {
namespace {

constexpr Call kCalls[] = {
    {nullptr, "tp_union", Form::Operands, Operation::Union, 2, analyze_set_operation},
    {nullptr, "tp_intersect", Form::Operands, Operation::Intersect, 2, analyze_set_operation},
    {nullptr, "tp_except", Form::Operands, Operation::Except, 2, analyze_set_operation},
    {nullptr, "tp_distinct", Form::Operands, Operation::Distinct, 1, analyze_set_operation},
    {nullptr, "tp_timeslice", Form::Operands, Operation::Distinct, 1, analyze_timeslice},
    {nullptr, "tp_windows", Form::Operands, Operation::Windows, 2, analyze_set_operation},
    {nullptr, "tp_semi_join", Form::Operands, Operation::SemiJoin, 2, analyze_join},
    {nullptr, "tp_anti_join", Form::Operands, Operation::AntiJoin, 2, analyze_join},
    {nullptr, "tp_join", Form::Operands, Operation::InnerJoin, 2, analyze_join},
    {nullptr, "tp_left_join", Form::Operands, Operation::LeftJoin, 2, analyze_join},
    {nullptr, "tp_right_join", Form::Operands, Operation::RightJoin, 2, analyze_join},
    {nullptr, "tp_full_join", Form::Operands, Operation::FullJoin, 2, analyze_join},
    {nullptr, "tp_episodes", Form::Operands, Operation::Episodes, 1, analyze_episodes},
    {nullptr, "tp_sometime", Form::Operands, Operation::Sometime, 2, analyze_whole_rows},
    {nullptr, "tp_never", Form::Operands, Operation::Never, 2, analyze_whole_rows},
    {nullptr, "tp_throughout", Form::Operands, Operation::Throughout, 2, analyze_whole_rows},
    {nullptr, "tp_shift", Form::Operands, Operation::Shift, 1, analyze_shift},
    {nullptr, "tp_widen", Form::Operands, Operation::Widen, 1, analyze_widen},
    {nullptr, "tp_held", Form::Operands, Operation::Held, 1, analyze_stretches},
    {nullptr, "tp_lasting", Form::Operands, Operation::Lasting, 1, analyze_stretches},
    {nullptr, "tp_states", Form::Operands, Operation::States, 1, analyze_states},
    {nullptr, "tp_nearest", Form::Operands, Operation::Nearest, 2, analyze_nearest},
    {nullptr, "tp_query", Form::Query, Operation::Distinct, 0, analyze_query},
    {nullptr, "tp_view", Form::View, Operation::Distinct, 0, analyze_view},
};

}  // namespace

std::optional<Call> as_call(const Node *expression) {
    if (!IsA(expression, FuncExpr))
        return std::nullopt;
    const auto *function = reinterpret_cast<const FuncExpr *>(expression);
    if (!pg::has_support(function->funcid, tp_support))
        return std::nullopt;
    const char *name = get_func_name(function->funcid);
    for (Call call : kCalls) {
        call.expression = function;
        if (strcmp(name, call.name) == 0)
            return call;
    }
    return std::nullopt;
}

bool mentions(const Call &call, const char *name) {
    const size_t length = strlen(name);
    const auto is_letter = [](char c) {
        return isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
    };
    return pg::any_node(call.expression, [&](Node *node) {
        const char *text = IsA(node, Const) && is_string_type(exprType(node))
                               ? string_of(castNode(Const, node))
                               : nullptr;
        for (const char *at = text; at != nullptr && *at != '\0'; at++) {
            if (pg_strncasecmp(at, name, length) == 0 && !is_letter(at[length]) &&
                (at == text || !is_letter(at[-1])))
                return true;
        }
        return false;
    });
}

Span<Call> known_calls() {
    return {kCalls, std::size(kCalls)};
}

}  // namespace tpset::analyzer
