// Makes LAWA's scan tuples from the sweep's results. Only the columns that the plan reads are in
// them, and nothing else is worked out.
#pragma once

#include "core/probability/probability.h"
#include "core/sweep/sweep.h"
#include "executor/nodes/input.h"
#include "executor/nodes/lawa_spec.h"
#include "pg/settings.h"

namespace tpset::executor {

class Output {
  public:
    void init(CustomScanState *node, sweep::Operation operation, const List *sources,
              Input *inputs);

    // Fills the scan slot, in the per-tuple context. Returns false if the row is left out.
    bool store(const sweep::Result &result) {
        if (time_->is_only_infinity(result.lower, result.upper))
            return false;
        if (wants_facts_ && (carries_facts_ || result.group->serial != group_serial_))
            read_facts(result);
        fill_slot(result);
        return true;
    }

    // The same, with the facts of the input's tuple. They stay in its slot.
    bool store_beside(const sweep::Result &result, TupleTableSlot *input) {
        if (time_->is_only_infinity(result.lower, result.upper))
            return false;
        for (int column = 0; wants_facts_ && column < column_count_; column++) {
            if (const int fact = sources_[column]; fact >= 0)
                fact_values_[fact] = slot_getattr(
                    input, inputs_[0].reader.facts.columns()[fact].index + 1, &fact_nulls_[fact]);
        }
        fill_slot(result);
        return true;
    }

    // Stores a join's facts and nothing else, in the current context.
    void store_facts(Bytes left, Bytes right, TupleTableSlot *slot);

    // A new sweep counts its groups anew.
    void forget_group() { group_serial_ = 0; }

  private:
    static constexpr size_t kSmallLineage = 256;

    void fill_slot(const sweep::Result &result) {
        TupleTableSlot *slot = node_->ss.ss_ScanTupleSlot;
        // A consumer may have materialized the slot, which then has memory to free.
        if (unlikely(TTS_SHOULDFREE(slot)))
            ExecClearTuple(slot);
        // Else each store would force these to be loaded again.
        Datum *const values = slot->tts_values;
        bool *const nulls = slot->tts_isnull;
        const int *const sources = sources_;
        const int count = column_count_;
        for (int column = 0; column < count; column++) {
            bool is_null = false;
            values[column] = value_of(sources[column], result, is_null);
            nulls[column] = is_null;
        }
        slot->tts_flags &= ~TTS_FLAG_EMPTY;
        slot->tts_nvalid = static_cast<AttrNumber>(count);
    }

    Datum value_of(int source, const sweep::Result &result, bool &is_null) {
        if (source >= 0) {
            is_null = fact_nulls_[source];
            return fact_values_[source];
        }
        if (source == kTime)
            return time_->write(result.lower, result.upper);
        if (source == kProbability)
            return Float8GetDatum(probability_of(result));

        const lineage::View formula = source == kLineage        ? result.lineage
                                      : source == kRightLineage ? result.right_lineage
                                                                : lineage::View();
        is_null = formula.empty();
        if (is_null)
            return 0;
        const size_t size = pg::lineage_datum_size(formula);
        return pg::write_lineage_datum(
            size <= kSmallLineage ? small_lineages_[source == kLineage ? 0 : 1] : palloc(size),
            formula);
    }

    static double probability_of(const sweep::Result &result) {
        if (result.probability)
            return *result.probability;
        return pg::in_core(
            [&] { return probability::exact(result.lineage, settings::probability_bytes()); });
    }

    void read_facts(const sweep::Result &result);
    void read_carried_facts(Bytes left, Bytes right);

    CustomScanState *node_ = nullptr;
    Input *inputs_ = nullptr;
    RangeCodec *time_ = nullptr;
    bool is_join_ = false;
    bool carries_facts_ = false;
    int key_count_ = 0;  // of the facts; a join has its keys among the others
    bool wants_facts_ = false;
    bool wants_side_[2] = {};  // of a join
    int column_count_ = 0;
    int *sources_ = nullptr;

    // The keys are read once for each group.
    uint64 group_serial_ = 0;
    MemoryContext group_context_ = nullptr;
    Datum *fact_values_ = nullptr;
    bool *fact_nulls_ = nullptr;

    alignas(int32) char small_lineages_[2][kSmallLineage] = {};
};

}  // namespace tpset::executor
