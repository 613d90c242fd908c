// Custom Scan (TPMove): tp_shift and tp_widen. It takes its input in any order, and hands on each
// row with a new time. The facts pass from slot to slot, and are never packed as a sweep's are.
#include "executor/nodes/move_node.h"

#include "executor/nodes/distance_expression.h"
#include "executor/nodes/output.h"
#include "executor/nodes/sweep_node.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

class MoveNode final : public SweepNode {
  public:
    static constexpr const char *kName = "TPMove";

    MoveNode(CustomScanState *node, int /*flags*/) : SweepNode(node), reader_(inputs_[0].reader) {
        output_.init(node, sweep::Operation::Shift, spec_.sources, inputs_);
        after_.init(node, 1, inputs_[0], "after", Duration::Use::Offset);
        first_.init(node, 0, inputs_[0], after_.exists() ? "before" : "by", Duration::Use::Offset);
    }

    void rescan() {
        SweepNode::rescan();
        first_.forget();
        after_.forget();
    }

  private:
    void open() override {
        first_.evaluate();
        after_.evaluate();
    }

    [[gnu::flatten]] bool produce() override {
        MemoryContext per_tuple = node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory;
        for (bool stored = false; !stored;) {
            if (!per_tuple->isReset)
                MemoryContextReset(per_tuple);
            TupleTableSlot *slot = ExecProcNode(inputs_[0].plan);
            if (TupIsNull(slot))
                return false;
            MemoryContext outer = MemoryContextSwitchTo(per_tuple);
            stored = store(slot);
            MemoryContextSwitchTo(outer);
        }
        return true;
    }

    // Returns false if the row is left out.
    bool store(TupleTableSlot *slot) {
        sweep::Result row;
        if (!reader_.take_roles(slot, row.lower, row.upper, row.lineage))
            return false;
        statistics_.windows++;
        if (!is_possible(row) || !move(row.lower, row.upper)) {
            statistics_.dropped++;
            return false;
        }
        return output_.store_beside(row, slot);
    }

    // Mostly that test gives the probability as well.
    static bool is_possible(sweep::Result &row) {
        const double p = row.lineage == lineage::kTrue ? 1 : probability::at_a_glance(row.lineage);
        if (p > 0)
            row.probability = p;
        return p > 0 || pg::in_core([&] {
                   return probability::possible(row.lineage, settings::probability_bytes());
               });
    }

    // Returns whether any time is left.
    bool move(Cut &lower, Cut &upper) {
        if (reader_.time.is_only_infinity(lower, upper))
            return false;
        if (after_.exists()) {
            lower = first_->add_or_fail(lower, -1);
            upper = after_->add_or_fail(upper);
        } else {
            lower = first_->add_or_fail(lower);
            upper = first_->add_or_fail(upper);
        }
        return reader_.time.before(lower, upper) && reader_.time.make_canonical(lower, upper);
    }

    RowReader &reader_;
    Output output_;
    DistanceExpression first_;  // `by`, or `before`
    DistanceExpression after_;
};

}  // namespace

const CustomScanMethods kMoveMethods = {MoveNode::kName, NodeState<MoveNode>::create};

}  // namespace tpset::executor
