#include "executor/nodes/server_ruler.h"

#include "executor/nodes/sweep_spec.h"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {

void ServerRuler::init(CustomScanState *node, const Input &input) {
    time_ = &input.reader.time;
    scratch_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA ruler", ALLOCSET_SMALL_SIZES);
    const List *arguments =
        pg::nth<List>(castNode(CustomScan, node->ss.ps.plan)->custom_exprs, kArguments);
    if (arguments == NIL)
        return;

    const int column = input.reader.layout().time - 1;
    gap_.init(getBaseType(TupleDescAttr(ExecGetResultType(input.plan), column)->atttypid));
    expression_ = ExecInitExpr(pg::nth<Expr>(arguments, 0), &node->ss.ps);
    context_ = CreateExprContext(node->ss.ps.state);
    // A bad constant is refused even if the node never runs.
    if (IsA(expression_->expr, Const))
        evaluate_gap();
}

void ServerRuler::evaluate_gap() {
    if (has_gap_)
        return;
    ResetExprContext(context_);
    MemoryContext outer = MemoryContextSwitchTo(context_->ecxt_per_tuple_memory);
    bool is_null = false;
    const Datum value = ExecEvalExpr(expression_, context_, &is_null);
    gap_.set(value, is_null, exprType(pg::as_node(expression_->expr)));
    MemoryContextSwitchTo(outer);
    has_gap_ = true;
}

template <typename Question>
bool ServerRuler::ask(Question question) {
    return in_server_within(scratch_, [&] {
        MemoryContextReset(scratch_);
        return question();
    });
}

bool ServerRuler::is_void(Cut lower, Cut upper) {
    const auto question = [&] { return time_->is_only_infinity(lower, upper); };
    return time_->is_decoded() ? question() : ask(question);
}

// Only the points count, not whether the bounds include them.
bool ServerRuler::within_gap(Cut end, Cut start) {
    if (gap_.is_plain() && time_->is_decoded())
        return gap_.spans(time_->datum_of(end.point), time_->datum_of(start.point));
    return ask([&] {
        const bool same = time_->is_decoded() ? end.point == start.point
                                              : time_->compare(end.point, start.point) == 0;
        return same || gap_.spans(time_->datum_of(end.point), time_->datum_of(start.point));
    });
}

}  // namespace tpset::executor
