// Custom Scan (TPThreshold): a semi or anti join on equal keys and one inequality, over two inputs
// that are ordered by key and start. The work is done in core/threshold. This node gives it the
// values that are compared, and their order.
#include "core/threshold/threshold.h"
#include "executor/nodes/server_domain.h"
#include "executor/nodes/sweep_node.h"
#include "executor/threshold/spec.h"
#include "pg/types.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

using sweep::Side;

class ServerOrder final : public threshold::Order {
  public:
    // Without a condition all rows match alike, and have no values.
    void init(CustomScanState *node, const ThresholdSpec &spec, Output *output,
              bool has_condition) {
        if (!has_condition)
            return;
        EState *estate = node->ss.ps.state;
        output_ = output;
        context_ = CreateExprContext(estate);
        context_->ecxt_scantuple = ExecInitExtraTupleSlot(
            estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &TTSOpsVirtual);
        const List *expressions = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
        List *values = pg::nth<List>(expressions, kArguments);
        TupleDesc types = ExecTypeFromExprList(values);
        slot_ = ExecInitExtraTupleSlot(estate, types, &TTSOpsVirtual);
        for (const Side side : sweep::kSides) {
            Value &value = values_[side];
            value.expression = ExecInitExpr(pg::nth<Expr>(values, side), &node->ss.ps);
            value.ordering = {spec.collation, side == spec.greater, spec.nulls_match};
            value.codec.init(types, lappend_int(NIL, side + 1),
                             pg::list_of({pack(value.ordering)}));
            value.is_integer = pg::likeness_of(TupleDescAttr(types, side)->atttypid,
                                               spec.collation) == pg::Likeness::Integer;
        }
    }

    void evaluate(Side side, Bytes facts, ByteBuffer &bytes) override {
        if (context_ == nullptr)
            return;
        Value &value = values_[side];
        bytes.assign(ask_server(context_->ecxt_per_tuple_memory, [&] {
            output_->store_facts(side == sweep::kLeft ? facts : Bytes(),
                                 side == sweep::kRight ? facts : Bytes(), context_->ecxt_scantuple);
            slot_->tts_values[side] =
                ExecEvalExpr(value.expression, context_, &slot_->tts_isnull[side]);
            const size_t size = value.codec.take(slot_);
            auto *written = static_cast<char *>(palloc(size));
            value.codec.write(written);
            return Bytes(written, size);
        }));
    }

    bool before(Side side, Bytes a, Bytes b) override {
        if (same_bytes(a, b))
            return false;
        const Value &value = values_[side];
        if (!value.is_integer)
            return ask_server(context_->ecxt_per_tuple_memory,
                              [&] { return value.codec.compare(a, b) < 0; });
        if (a[0] != b[0])
            return (a[0] != 0) == value.ordering.nulls_first;
        return (load<int64>(a.data() + 1) < load<int64>(b.data() + 1)) != value.ordering.descending;
    }

  private:
    struct Value {
        ExprState *expression;
        Ordering ordering;
        ColumnCodec codec;
        bool is_integer;
    };

    Output *output_ = nullptr;
    ExprContext *context_ = nullptr;
    TupleTableSlot *slot_ = nullptr;
    Value values_[2] = {};
};

class ThresholdNode final : public SweepNode {
  public:
    static constexpr const char *kName = "TPThreshold";

    ThresholdNode(CustomScanState *node, int /*flags*/)
        : SweepNode(node), own_(unpack<ThresholdSpec>(spec_.own)) {
        output_.init(node, own_.operation, available_sources(), inputs_);
        domain_.init(node, inputs_, &output_);
        order_.init(node, own_, &output_, domain_.has_condition);
    }

    void explain(ExplainState *out) const {
        const bool pads = own_.operation == sweep::Operation::LeftJoin;
        ExplainPropertyText("Operation",
                            pads ? "Padded Semi Join" : meaning_of(own_.operation).name, out);
        SweepNode::explain(out);
    }

  private:
    // If the planner has done away with the condition, s comes without its facts.
    List *available_sources() const {
        const int facts = inputs_[0].reader.facts.count() + inputs_[1].reader.facts.count();
        List *sources = NIL;
        for (const int source : pg::each<int>(spec_.sources))
            sources = lappend_int(sources, source < facts ? source : kComputed);
        return sources;
    }

    void open() override {
        const sweep::Setup setup = {own_.operation,
                                    {inputs_[0].source(), inputs_[1].source()},
                                    &domain_,
                                    &statistics_,
                                    settings::probability_bytes()};
        sweep_ =
            in_core_within(context_, [&] { return threshold::make_join(setup, order_).release(); });
    }

    bool produce() override {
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

    ThresholdSpec own_;
    Output output_;
    ServerDomain domain_;
    ServerOrder order_;
    sweep::Sweep *sweep_ = nullptr;
};

}  // namespace

const CustomScanMethods kThresholdMethods = {ThresholdNode::kName,
                                             NodeState<ThresholdNode>::create};

}  // namespace tpset::executor
