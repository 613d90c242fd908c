// The cases of count, min, max, sum and avg: the outcomes of their measures. Core side.
#pragma once

#include "core/aggregate/outcomes.h"
#include "executor/aggregate/cases.h"
#include "executor/aggregate/measures.h"
#include "pg/settings.h"

namespace tpset::executor {

class ByMeasures final : public Cases, private aggregate::Outcomes::Condition {
  public:
    // `values` has a place for each call. Those of expected() are left alone.
    ByMeasures(const AggregationSetup &setup, const sweep::Group &group, NullableDatum *values)
        : setup_(setup),
          group_(group),
          values_(values),
          measures_(setup),
          outcomes_({measures_.shown(), setup.scan->has_condition() ? this : nullptr,
                     setup.scan->condition_can_fail(), setup.scan->wants_probability(),
                     settings::probability_bytes()}) {}

    void read_thresholds(const sweep::Group &group) { measures_.read_thresholds(group); }

    // Returns false if the rows cannot be measured. Too many values are an Error.
    bool find(const UncertainRowList &rows, CertainPart &certain) {
        if (!measures_.measure(rows, certain))
            return false;
        outcomes_.find(measures_.window());
        return true;
    }

    // In place of find(), where the last rows have other lineages that allow the same cases.
    void reread_lineages(const UncertainRowList &rows) {
        measures_.reread_lineages(rows);
        outcomes_.forget_weights();
    }

    size_t effort() const override { return outcomes_.effort(); }

    size_t size() const override { return outcomes_.size(); }

    bool evaluate(Id id) override {
        set_values(outcomes_.values_of(id), setup_.shown);
        return true;
    }

    void write_lineage(Span<Id> ids, ByteBuffer &out) override {
        outcomes_.write_lineage(ids, out);
    }

    bool weigh(Span<Id> ids, lineage::View formula, double &probability) override {
        return outcomes_.weigh(ids, formula, probability);
    }

  private:
    void set_values(const aggregate::Value *measured, size_t calls) {
        setup_.scratch.reset();
        for (size_t i = 0; i < calls; i++) {
            if (!setup_.calls[i].expected)
                values_[i] = measures_.datum_of(setup_.calls[i], measured);
        }
    }

    bool passes(const aggregate::Value *measured) override {
        set_values(measured, setup_.calls.size());
        return setup_.scratch.ask([&] { return setup_.scan->passes(group_, values_); });
    }

    const AggregationSetup &setup_;
    const sweep::Group &group_;
    NullableDatum *values_;
    Measures measures_;
    aggregate::Outcomes outcomes_;
};

}  // namespace tpset::executor
