#include "analyzer/calls/distances.h"

#include "algebra/casts.h"
#include "pg/distance_argument.h"

namespace tpset::analyzer {

void add_distance(Context &context, const Call &call, int n, const char *name, Operator &op) {
    op.arguments = lappend(
        op.arguments, pg::typed_distance(context.admit(call.argument(n)), exprType(op.time), name));
}

Node *source_period(const Algebra &algebra, const Node *period, const List *distances) {
    const Oid function =
        list_length(distances) == 1
            ? algebra.extension.function("tp_source_period", {ANYRANGEOID, ANYOID})
            : algebra.extension.function("tp_source_period", {ANYRANGEOID, ANYOID, ANYOID});
    Node *call = pg::function_call(function, exprType(period), {period});
    castNode(FuncExpr, call)->args =
        list_concat(castNode(FuncExpr, call)->args, pg::copy_of(distances));
    return call;
}

Node *no_distance() {
    return literal("0", TEXTOID);
}

}  // namespace tpset::analyzer
