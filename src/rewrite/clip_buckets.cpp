#include "rewrite/clip_buckets.h"

#include "analyzer/calls/buckets.h"
#include "rewrite/slices.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::rewrite {
namespace {

// A whole row has the part in it, and WITH ORDINALITY counts the buckets before the period.
bool can_clip(const Bag &bag, const List *outputs, const Operator &table) {
    bool has_time = false;
    for (const Column *column : pg::each<Column>(table.columns)) {
        const AttrNumber number = castNode(Var, column->value)->varattno;
        if (number == 0)
            return false;
        has_time |= number == analyzer::kPartColumn && is_only_a_time(bag, outputs, column->symbol);
    }
    return has_time && !table.entry->funcordinality;
}

}  // namespace

void clip_buckets(const Bag &bag, const List *outputs, Operator &op) {
    if (bag.periods == NIL || !op.is_table() || analyzer::buckets_call(op.entry) == nullptr ||
        !can_clip(bag, outputs, op))
        return;
    op.entry = pg::copy_of(op.entry);
    List *arguments = analyzer::buckets_call(op.entry)->args;
    for (const Node *period : pg::each<Node>(bag.periods))
        linitial(arguments) =
            pg::function_call(F_RANGE_INTERSECT, exprType(period), {linitial(arguments), period});
}

}  // namespace tpset::rewrite
