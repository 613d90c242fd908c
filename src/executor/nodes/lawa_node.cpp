// Custom Scan (LAWA): one TP operation over one or two inputs that are ordered by key and time.
//
//     Custom Scan (LAWA)            Operation: Except
//       -> Custom Scan (TPSort)     or a stock Sort, or an index scan that is in order
//            -> Seq Scan on c
//       -> Custom Scan (LAWA)       in order already: no sort between two set operations
//            -> ...
//
// The algorithm is in core/sweep. This node feeds it (input.h), answers its questions
// (server_domain.h) and turns its results into tuples (output.h). It returns each row as soon as
// the sweep has passed its end.
#include "executor/nodes/server_arithmetic.h"
#include "executor/nodes/server_domain.h"
#include "executor/nodes/stand_ins.h"
#include "executor/nodes/sweep_node.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

class LawaNode final : public SweepNode {
  public:
    static constexpr const char *kName = "LAWA";

    LawaNode(CustomScanState *node, int /*flags*/)
        : SweepNode(node), own_(unpack<LawaSpec>(spec_.own)) {
        output_.init(node, own_.operation, spec_.sources, inputs_);
        domain_.init(node, inputs_, &output_);
        if (sweep::looks_across_time(own_.operation))
            arithmetic_.init(node, own_.operation, inputs_[0]);
        if (own_.operation == sweep::Operation::Distinct) {
            if (PlanState *source = only_source_of_lineage(inputs_[0]))
                below_ = NodeState<LawaNode>::behind(source);
        }
    }

    void rescan() {
        SweepNode::rescan();
        arithmetic_.distance().forget();
    }

    void explain(ExplainState *out) const {
        SweepNode::explain(out);
        if (out->analyze && (statistics_.summarized > 0 || out->format != EXPLAIN_FORMAT_TEXT))
            ExplainPropertyUInteger("Running State Windows", nullptr, statistics_.summarized, out);
        const Instrumentation *counts = node_->ss.ps.instrument;
        if (out->analyze && counts != nullptr && counts->nfiltered2 > 0)
            ExplainPropertyFloat("Rows Removed by Join Filter", nullptr,
                                 counts->nfiltered2 / counts->nloops, 0, out);
    }

  private:
    void open() override {
        arithmetic_.distance().evaluate();
        const bool hides_lineage =
            settings::enable_running_state && !list_member_int(spec_.sources, kLineage);
        const bool evaluates =
            settings::enable_running_state && list_member_int(spec_.sources, kProbability);
        if (below_ != nullptr)
            below_->above_ = {hides_lineage, evaluates};
        sweep::Setup setup = {
            own_.operation,
            {inputs_[0].source(), input_count_ > 1 ? inputs_[1].source() : nullptr},
            &domain_,
            &statistics_,
            settings::probability_bytes(),
            own_.keeps_duplicates,
            &arithmetic_,
            arithmetic_.distance().exists(),
            hides_lineage || above_.hides_lineage,
            evaluates || above_.evaluates};
        setup.hands_on = above_.hides_lineage ? &unique_events_ : nullptr;
        sweep_ = in_core_within(context_, [&] { return sweep::Sweep::make(setup).release(); });
        output_.forget_group();
    }

    [[gnu::flatten]] bool produce() override {
        MemoryContext per_tuple = node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory;
        sweep::Result result;
        while (in_core_within(context_, [&] { return sweep_->next(result); })) {
            if (!per_tuple->isReset)
                MemoryContextReset(per_tuple);
            MemoryContext outer = MemoryContextSwitchTo(per_tuple);
            const bool stored = output_.store(result);
            MemoryContextSwitchTo(outer);
            if (stored)
                return true;
        }
        return false;
    }

    LawaSpec own_;
    Output output_;
    ServerDomain domain_;
    ServerArithmetic arithmetic_;
    sweep::Sweep *sweep_ = nullptr;

    // For stand_ins.h.
    struct Reader {
        bool hides_lineage;
        bool evaluates;
    };
    LawaNode *below_ = nullptr;
    Reader above_ = {};
    UniqueEvents unique_events_{{inputs_, static_cast<size_t>(input_count_)}};
};

}  // namespace

const CustomScanMethods kLawaMethods = {LawaNode::kName, NodeState<LawaNode>::create};

SweepNode *lawa_behind(PlanState *node) {
    return NodeState<LawaNode>::behind(node);
}

}  // namespace tpset::executor
