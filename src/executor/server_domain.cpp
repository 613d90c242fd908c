#include "executor/server_domain.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

using sweep::kLeft;
using sweep::kRight;

void ServerDomain::init(CustomScanState *node, const Input *inputs, Output *output) {
    inputs_ = inputs;
    output_ = output;
    const RowReader &left = inputs[kLeft].reader;
    keys_decoded = left.layout().order != KeyOrder::Native;
    facts_decoded[kLeft] = left.facts.is_decoded();
    facts_decoded[kRight] = inputs[kRight].reader.facts.is_decoded();
    points_decoded = left.time.is_decoded();
    points_by_reference = left.time.points_by_reference();

    const List *expressions = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
    condition_ = ExecInitQual(pg::nth<List>(expressions, kCondition), &node->ss.ps);
    has_condition = condition_ != nullptr;
    context_ = CreateExprContext(node->ss.ps.state);
    context_->ecxt_scantuple = ExecInitExtraTupleSlot(
        node->ss.ps.state, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &TTSOpsVirtual);
}

template <typename Question>
auto ServerDomain::ask(Question question) {
    return in_server_within(context_->ecxt_per_tuple_memory, [&] {
        ResetExprContext(context_);
        return question();
    });
}

bool ServerDomain::matches(Bytes left, Bytes right) {
    return ask([&] {
        output_->store_facts(left, right, context_->ecxt_scantuple);
        return ExecQual(condition_, context_);
    });
}

Bytes ServerDomain::point_bytes(int64 point) {
    return pg::in_server([&] { return inputs_[kLeft].reader.time.point_bytes(point); });
}

int ServerDomain::compare_keys(Bytes a, Bytes b) {
    return ask([&] { return inputs_[kLeft].reader.keys.compare(a, b); });
}

int ServerDomain::compare_facts(sweep::Side side, Bytes a, Bytes b) {
    return ask([&] { return inputs_[side].reader.facts.compare(a, b); });
}

int ServerDomain::compare_points(int64 a, int64 b) {
    return ask([&] { return inputs_[kLeft].reader.time.compare(a, b); });
}

}  // namespace tpset::executor
