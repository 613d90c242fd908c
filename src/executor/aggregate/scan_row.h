// TPAggregate's scan tuple, and the expressions that read it. Server side; what has no other place
// goes into the current context.
#pragma once

#include "core/sweep/sweep.h"
#include "executor/aggregate/thresholds.h"
#include "executor/nodes/input.h"

namespace tpset::executor {

// Valid until the next one is asked for.
struct AggregateResult {
    const sweep::Group *group;
    Cut lower;
    Cut upper;
    const NullableDatum *values;  // of the shown aggregates
    lineage::View lineage;
    double probability;  // negative if it has yet to be worked out
};

class ScanRow {
  public:
    void init(CustomScanState *node, const List *sources, RowReader *reader, Calls calls,
              int shown);

    // A new sweep counts its groups anew.
    void forget_group() { group_serial_ = 0; }

    bool has_condition() const { return condition_ != nullptr; }
    bool condition_can_fail() const { return condition_can_fail_; }
    const Thresholds &thresholds() const { return thresholds_; }
    bool wants_lineage() const { return wants_lineage_; }
    bool wants_probability() const { return wants_probability_; }

    // HAVING, for the values of all aggregates.
    bool passes(const sweep::Group &group, const NullableDatum *values);

    // For parts of HAVING.
    ExprContext *with_values(const sweep::Group &group, const NullableDatum *values) {
        fill(group, values, value_count_);
        return context_;
    }

    // For expressions that read only keys.
    ExprContext *with_keys(const sweep::Group &group) {
        fill(group, nullptr, 0);
        return context_;
    }

    // Those of all calls. They stay in one place, and are valid until the per-tuple memory is
    // reset.
    bool has_direct_arguments() const { return arguments_ != NIL; }
    void evaluate_direct_arguments(const sweep::Group &group);
    const NullableDatum *direct_arguments() const { return argument_values_; }

    bool is_only_infinity(Cut lower, Cut upper) const {
        return reader_->time.is_only_infinity(lower, upper);
    }

    // Returns false if the row is left out.
    bool store(const AggregateResult &result) {
        if (is_only_infinity(result.lower, result.upper))
            return false;
        fill(*result.group, result.values, shown_);
        for (int i = 0; i < own_count_; i++) {
            slot_->tts_values[own_[i].column] = own_value(own_[i], result);
            slot_->tts_isnull[own_[i].column] = false;
        }
        return true;
    }

  private:
    struct Place {
        int column;
        int source;
    };

    // The keys and the first `count` aggregates. All else is NULL, unless it has been stored.
    void fill(const sweep::Group &group, const NullableDatum *values, int count) {
        // A consumer may have materialized the slot, which then has memory to free.
        if (unlikely(TTS_SHOULDFREE(slot_)))
            clear();
        if (key_count_ > 0 && group.serial != group_serial_)
            read_keys(group);
        for (int i = 0; i < fact_count_; i++) {
            const int source = facts_[i].source;
            const NullableDatum value = source < key_count_
                                            ? NullableDatum{key_values_[source], key_nulls_[source]}
                                        : source - key_count_ < count ? values[source - key_count_]
                                                                      : NullableDatum{0, true};
            slot_->tts_values[facts_[i].column] = value.value;
            slot_->tts_isnull[facts_[i].column] = value.isnull;
        }
        slot_->tts_flags &= ~TTS_FLAG_EMPTY;
        slot_->tts_nvalid = static_cast<AttrNumber>(slot_->tts_tupleDescriptor->natts);
    }

    Datum own_value(Place place, const AggregateResult &result) const {
        if (place.source == kTime)
            return reader_->time.write(result.lower, result.upper);
        if (place.source == kLineage)
            return lineage_datum(result.lineage);
        return Float8GetDatum(result.probability >= 0 ? result.probability
                                                      : evaluate(result.lineage));
    }

    void clear();
    void read_keys(const sweep::Group &group);
    Datum lineage_datum(lineage::View formula) const;
    static double evaluate(lineage::View formula);

    TupleTableSlot *slot_ = nullptr;
    ExprContext *context_ = nullptr;
    RowReader *reader_ = nullptr;
    int shown_ = 0;
    int value_count_ = 0;
    Place *facts_ = nullptr;
    int fact_count_ = 0;
    Place *own_ = nullptr;  // time, lineage and probability
    int own_count_ = 0;
    bool wants_lineage_ = false;
    bool wants_probability_ = false;
    Datum certain_ = 0;

    ExprState *condition_ = nullptr;
    bool condition_can_fail_ = false;
    Thresholds thresholds_;
    List *arguments_ = NIL;
    NullableDatum *argument_values_ = nullptr;

    int key_count_ = 0;
    uint64 group_serial_ = 0;
    MemoryContext group_context_ = nullptr;
    Datum *key_values_ = nullptr;
    bool *key_nulls_ = nullptr;
};

}  // namespace tpset::executor
