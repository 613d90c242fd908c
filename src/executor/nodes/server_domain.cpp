#include "executor/nodes/server_domain.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

using sweep::kLeft;
using sweep::kRight;

void ServerDomain::init(CustomScanState *node, const Input *inputs, Output *output) {
    node_ = &node->ss.ps;
    inputs_ = inputs;
    output_ = output;
    const RowReader &left = inputs[kLeft].reader;
    keys_decoded = left.keys_are_decoded();
    points_decoded = left.time.is_decoded();
    points_by_reference = left.time.points_by_reference();
    points_ranked = left.time.is_ranked();

    context_ = CreateExprContext(node->ss.ps.state);
    keys_.init(&left.keys, context_->ecxt_per_tuple_memory);
    for (int side = 0; side < list_length(node->custom_ps); side++) {
        facts_decoded[side] = inputs[side].reader.facts.is_decoded();
        facts_[side].init(&inputs[side].reader.facts, context_->ecxt_per_tuple_memory);
    }

    if (list_length(node->custom_ps) == 2 && inputs[kLeft].sort != nullptr &&
        inputs[kRight].sort != nullptr)
        inputs[kRight].sort->share_hashes_with(*inputs[kLeft].sort);

    const List *expressions = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
    if (output != nullptr)
        condition_ = ExecInitQual(pg::nth<List>(expressions, kCondition), &node->ss.ps);
    has_condition = condition_ != nullptr;
    if (has_condition)
        context_->ecxt_scantuple = ExecInitExtraTupleSlot(
            node->ss.ps.state, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &TTSOpsVirtual);
}

bool ServerDomain::matches(Bytes left, Bytes right) {
    return ask_server(context_->ecxt_per_tuple_memory, [&] {
        output_->store_facts(left, right, context_->ecxt_scantuple);
        const bool is_match = ExecQual(condition_, context_);
        if (!is_match)
            InstrCountFiltered2(node_, 1);
        return is_match;
    });
}

Bytes ServerDomain::point_bytes(int64 point) {
    return pg::in_server([&] { return inputs_[kLeft].reader.time.point_bytes(point); });
}

int ServerDomain::compare_points(int64 a, int64 b) {
    if (points_ranked && same_bytes(ranked::value_of(a), ranked::value_of(b)))
        return 0;
    return ask_server(context_->ecxt_per_tuple_memory,
                      [&] { return inputs_[kLeft].reader.time.compare(a, b); });
}

}  // namespace tpset::executor
