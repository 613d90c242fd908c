#include "executor/nodes/output.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

using sweep::kLeft;
using sweep::kRight;

void Output::init(CustomScanState *node, sweep::Operation operation, const List *sources,
                  Input *inputs) {
    node_ = node;
    inputs_ = inputs;
    time_ = &inputs[kLeft].reader.time;
    is_join_ = sweep::is_join(operation);
    carries_facts_ = sweep::carries_facts(operation);
    key_count_ = is_join_ ? 0 : inputs[kLeft].reader.keys.count();

    column_count_ = list_length(sources);
    sources_ = palloc_array(int, column_count_);
    for (int i = 0; i < column_count_; i++) {
        const int source = list_nth_int(sources, i);
        sources_[i] = source;
        wants_facts_ |= source >= 0;
        if (source >= key_count_)
            wants_side_[source - key_count_ < inputs[kLeft].reader.facts.count() ? kLeft : kRight] =
                true;
    }

    const int fact_count =
        key_count_ + inputs[kLeft].reader.facts.count() + inputs[kRight].reader.facts.count();
    fact_values_ = palloc_array(Datum, fact_count);
    fact_nulls_ = palloc_array(bool, fact_count);
    group_context_ =
        AllocSetContextCreate(CurrentMemoryContext, "LAWA facts", ALLOCSET_SMALL_SIZES);
}

void Output::read_facts(const sweep::Result &result) {
    if (carries_facts_)
        read_carried_facts(result.facts[kLeft], result.facts[kRight]);
    if (is_join_ || result.group->serial == group_serial_)
        return;

    const sweep::Group &group = *result.group;
    group_serial_ = group.serial;
    if (!group_context_->isReset)
        MemoryContextReset(group_context_);
    MemoryContext outer = MemoryContextSwitchTo(group_context_);
    inputs_[kLeft].reader.read_key(group.code, group.key.view(), fact_values_, fact_nulls_);
    MemoryContextSwitchTo(outer);
}

void Output::read_carried_facts(Bytes left, Bytes right) {
    const int first_right = key_count_ + inputs_[kLeft].reader.facts.count();
    if (wants_side_[kLeft])
        inputs_[kLeft].reader.facts.read(left, fact_values_ + key_count_, fact_nulls_ + key_count_);
    if (wants_side_[kRight])
        inputs_[kRight].reader.facts.read(right, fact_values_ + first_right,
                                          fact_nulls_ + first_right);
}

void Output::store_facts(Bytes left, Bytes right, TupleTableSlot *slot) {
    read_carried_facts(left, right);
    ExecClearTuple(slot);
    for (int column = 0; column < column_count_; column++) {
        const int source = sources_[column];
        slot->tts_isnull[column] = source < 0 || fact_nulls_[source];
        slot->tts_values[column] = source < 0 ? 0 : fact_values_[source];
    }
    ExecStoreVirtualTuple(slot);
}

}  // namespace tpset::executor
