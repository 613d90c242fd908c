// Custom Scan (TPAggregate): aggregates at every instant, over a bag that is ordered by key and
// start.
//
//     Custom Scan (TPAggregate)          rows    |---- 3 ----|
//       -> Custom Scan (TPSort)                        |---- 4 ----|
//            -> Seq Scan on salary       sum     |- 3 -|- 7 -|- 4 -|
//
// It stops wherever a row starts or ends (core/aggregate/walker.h), and tells each aggregate which
// rows came and went. calls.h says how an aggregate follows them. Over uncertain rows, the values
// that it can take are listed with their lineages (cases.h). A result row stays
// open for as long as its values and its lineage stay the same, so the result needs no merging.
#include "executor/aggregate/aggregation.h"
#include "executor/nodes/server_domain.h"
#include "executor/nodes/sweep_node.h"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

class AggregateNode final : public SweepNode {
  public:
    static constexpr const char *kName = "TPAggregate";

    AggregateNode(CustomScanState *node, int /*flags*/)
        : SweepNode(node), own_(unpack<AggregateSpec>(spec_.own)) {
        RowReader &reader = inputs_[0].reader;
        stocks_.input = ExecGetResultType(inputs_[0].plan);
        stocks_.facts = &reader.facts;
        stocks_.direct_arguments = pg::nth<List>(plan()->custom_exprs, kArguments);
        stocks_.sweep_context = context_;
        stocks_.node_context = CurrentMemoryContext;
        calls_ = prepare_calls(own_, stocks_, node->ss.ps.state);
        facts_.init(reader.facts, reader.layout().facts, stocks_.input);
        scan_.init(node, spec_.sources, &reader, calls_, own_.shown);
        domain_.init(node, inputs_, nullptr);

        for (const Call &call : calls_) {
            // A tree of states or a tally of values is about as large as the rows.
            memory_shares_ += call.states != nullptr || call.keys != nullptr ||
                              (call.method == Method::Inverse && call.distinct);
            if (enumerates() ? call.expected : call.method != Method::Rescan)
                continue;
            if (stock_ == nullptr)
                stock_ = stocks_.make(reader.facts);
            stock_->add(call, call.aggref);
        }
    }

    void end() {
        SweepNode::end();
        stocks_.end();
    }

    void explain(ExplainState *out) const {
        SweepNode::explain(out);
        List *methods = NIL;
        for (const Call &call : calls_)
            methods = lappend(methods, psprintf("%s by %s", get_func_name(call.aggref->aggfnoid),
                                                name_of_method(call)));
        if (methods != NIL)
            ExplainPropertyList("Method", methods, out);
        if (out->analyze && statistics_.summarized > 0)
            ExplainPropertyUInteger("Running State Windows", nullptr, statistics_.summarized, out);
    }

  private:
    bool enumerates() const {
        return own_.uncertain &&
               (own_.expected == NIL || list_length(own_.expected) < list_length(own_.aggregates));
    }

    const char *name_of_method(const Call &call) const {
        if (enumerates() && !call.expected)
            return are_measurable(calls_) ? "enumeration" : "worlds";
        return call.method == Method::Inverse  ? "inverse"
               : call.method == Method::Tree   ? "tree"
               : call.method == Method::Sorted ? "sorted"
                                               : "rescan";
    }

    MemoryContext per_tuple() const { return node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory; }

    void open() override {
        const size_t memory = static_cast<size_t>(work_mem) * 1024 / memory_shares_;
        const AggregationSetup setup = {
            {inputs_[0].source(), &domain_, &files_, &statistics_, memory, own_.grouped},
            calls_,
            static_cast<size_t>(own_.shown),
            own_.uncertain,
            stock_,
            &facts_,
            &scan_,
            Scratch(per_tuple())};
        aggregation_ = in_core_within(context_, [&] {
            return (enumerates() ? make_many_valued(setup) : make_single_valued(setup)).release();
        });
        scan_.forget_group();
    }

    bool produce() override {
        AggregateResult result;
        while (in_core_within(context_, [&] { return aggregation_->next(result); })) {
            if (!per_tuple()->isReset)
                MemoryContextReset(per_tuple());
            MemoryContext outer = MemoryContextSwitchTo(per_tuple());
            const bool stored = scan_.store(result);
            MemoryContextSwitchTo(outer);
            if (stored)
                return true;
        }
        return false;
    }

    void close() override { files_.close_all(); }

    AggregateSpec own_;
    Calls calls_;
    FactReader facts_;
    ScanRow scan_;
    ServerDomain domain_;
    TempFiles files_;
    size_t memory_shares_ = 1;
    StockAggs stocks_ = {};
    StockAgg *stock_ = nullptr;
    Aggregation *aggregation_ = nullptr;
};

}  // namespace

const CustomScanMethods kAggregateMethods = {AggregateNode::kName,
                                             NodeState<AggregateNode>::create};

}  // namespace tpset::executor
