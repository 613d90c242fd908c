#include "executor/nodes/stand_ins.h"

#include "core/base/hash.h"
#include "core/base/hash_table.h"
#include "executor/nodes/sweep_node.h"
#include "pg/settings.h"

namespace tpset::executor {
namespace {

// Two names with one hash only seem to repeat.
struct SeenEvent {
    uint64 name = 0;

    bool is_free() const { return name == 0; }
    uint64 hash() const { return name >> 1; }
};

bool add_if_new(lineage::View formula, HashTable<SeenEvent> &seen) {
    Pacer pacer;
    for (lineage::Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const lineage::Token token = tokens.next();
        if (!token.is_event())
            continue;
        const SeenEvent event = {hash_of(token.name) | 1};
        const auto is_same = [&](SeenEvent other) { return other.name == event.name; };
        if (seen.growth() > settings::probability_bytes() / 2 ||
            !std::exchange(seen.find_or_add(event.hash(), is_same), event).is_free())
            return false;
    }
    return true;
}

}  // namespace

PlanState *only_source_of_lineage(const Input &input) {
    auto *source = input.sort != nullptr
                       ? pg::nth<PlanState>(castNode(CustomScanState, input.plan)->custom_ps, 0)
                       : input.plan;
    const Layout &layout = input.reader.layout();
    if (lawa_behind(source) == nullptr || source->plan->parallel_aware || layout.lineage == 0 ||
        list_member_int(layout.keys, layout.lineage))
        return nullptr;

    const CustomScan *plan = castNode(CustomScan, source->plan);
    const Expr *column = pg::nth<TargetEntry>(plan->scan.plan.targetlist, layout.lineage - 1)->expr;
    const auto *var = reinterpret_cast<const Var *>(column);
    const List *sources = unpack<SweepSpec>(plan->custom_private).sources;
    if (!IsA(column, Var) || list_nth_int(sources, var->varattno - 1) != kLineage)
        return nullptr;
    const bool is_read_elsewhere = pg::any_node(
        pg::list_of({plan->scan.plan.targetlist, plan->scan.plan.qual, plan->custom_exprs}),
        [&](Node *node) {
            return IsA(node, Var) && castNode(Var, node) != var &&
                   list_nth_int(sources, castNode(Var, node)->varattno - 1) == kLineage;
        });
    return is_read_elsewhere ? nullptr : source;
}

bool UniqueEvents::events_are_unique() {
    HashTable<SeenEvent> seen;
    for (const Input &input : inputs_) {
        if (input.reader.layout().lineage == 0)
            continue;
        const sort::Sorter *rows = input.sort != nullptr ? input.sort->all_rows() : nullptr;
        if (rows == nullptr ||
            !rows->all_of([&](const Row &row) { return add_if_new(row.lineage(), seen); }))
            return false;
    }
    return true;
}

}  // namespace tpset::executor
