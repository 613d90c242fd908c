#include "executor/nodes/server_arithmetic.h"

#include "executor/codecs/column_comparer.h"
#include "executor/nodes/sweep_spec.h"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {

void ServerArithmetic::init(CustomScanState *node, sweep::Operation operation, const Input &input) {
    time_ = &input.reader.time;
    scratch_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA arithmetic", ALLOCSET_SMALL_SIZES);
    const List *arguments =
        pg::nth<List>(castNode(CustomScan, node->ss.ps.plan)->custom_exprs, kArguments);
    if (arguments == NIL)
        return;

    const int column = input.reader.layout().time - 1;
    const Oid type = getBaseType(TupleDescAttr(ExecGetResultType(input.plan), column)->atttypid);
    (void)operation;
    distance_.init(type, "gap", Duration::Use::Limit);
    sum_context_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA sum", ALLOCSET_SMALL_SIZES);
    expression_ = ExecInitExpr(pg::nth<Expr>(arguments, 0), &node->ss.ps);
    context_ = CreateExprContext(node->ss.ps.state);
    // A bad constant is refused even if the node never runs.
    if (IsA(expression_->expr, Const))
        evaluate_distance();
}

void ServerArithmetic::evaluate_distance() {
    if (is_evaluated_ || !has_distance())
        return;
    ResetExprContext(context_);
    MemoryContext outer = MemoryContextSwitchTo(context_->ecxt_per_tuple_memory);
    bool is_null = false;
    const Datum value = ExecEvalExpr(expression_, context_, &is_null);
    distance_.set(value, is_null, exprType(pg::as_node(expression_->expr)));
    MemoryContextSwitchTo(outer);
    is_evaluated_ = true;
}

bool ServerArithmetic::is_void(Cut lower, Cut upper) {
    const auto question = [&] { return time_->is_only_infinity(lower, upper); };
    return time_->is_decoded() ? question() : ask_server(scratch_, question);
}

bool ServerArithmetic::within_gap(Cut end, Cut start) {
    const auto question = [&] { return distance_.spans(end, start); };
    return distance_.is_plain() ? question() : ask_server(scratch_, question);
}

std::optional<Cut> ServerArithmetic::later(Cut cut) {
    const auto question = [&] { return distance_.add(cut); };
    return distance_.is_plain() ? question() : ask_server(sum_context_, question);
}

void ServerArithmetic::refuse_overflow() {
    pg::in_server([&] { distance_.refuse_overflow(); });
}

int ServerArithmetic::compare_lengths(Cut lower, Cut upper, Cut other_lower, Cut other_upper) {
    const auto question = [&] { return lengths_.compare(lower, upper, other_lower, other_upper); };
    return lengths_.is_plain() ? question() : ask_server(scratch_, question);
}

}  // namespace tpset::executor
