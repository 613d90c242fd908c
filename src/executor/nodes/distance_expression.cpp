#include "executor/nodes/distance_expression.h"

#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

void DistanceExpression::init(CustomScanState *node, int n, const Input &input, const char *name,
                              Duration::Use use) {
    const List *arguments =
        pg::nth<List>(castNode(CustomScan, node->ss.ps.plan)->custom_exprs, kArguments);
    if (n >= list_length(arguments))
        return;
    value_.init(input.reader.time.type(), name, use);
    expression_ = ExecInitExpr(pg::nth<Expr>(arguments, n), &node->ss.ps);
    context_ = CreateExprContext(node->ss.ps.state);
    // A bad constant is refused even if the node never runs.
    if (IsA(expression_->expr, Const))
        evaluate();
}

void DistanceExpression::evaluate() {
    if (is_evaluated_ || !exists())
        return;
    ResetExprContext(context_);
    MemoryContext outer = MemoryContextSwitchTo(context_->ecxt_per_tuple_memory);
    bool is_null = false;
    const Datum value = ExecEvalExpr(expression_, context_, &is_null);
    value_.set(value, is_null, exprType(pg::as_node(expression_->expr)));
    MemoryContextSwitchTo(outer);
    is_evaluated_ = true;
}

}  // namespace tpset::executor
