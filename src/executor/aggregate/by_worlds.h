// The cases of any aggregates: the server works them out for each possible combination of the
// uncertain rows. Core side.
#pragma once

#include "core/aggregate/combinations.h"
#include "executor/aggregate/cases.h"
#include "executor/aggregate/uncertain_rows.h"

namespace tpset::executor {

class ByWorlds final : public Cases, private FedPlan::Feed {
  public:
    // `values` has a place for each call. Those of expected() are left alone.
    ByWorlds(const AggregationSetup &setup, const aggregate::Walker &walker, NullableDatum *values);

    bool can_take(const UncertainRowList &rows) {
        return combinations_.can_take(lineages_of(rows));
    }

    // For these rows, and the walker's with kCertainPayload. Too many are an Error.
    void find(const UncertainRowList &rows);

    size_t size() const override { return combinations_.size(); }
    size_t effort() const override { return size(); }
    bool evaluate(Id id) override;
    void write_lineage(Span<Id> ids, ByteBuffer &out) override {
        combinations_.write_lineage(ids, out);
    }
    bool weigh(Span<Id> ids, lineage::View formula, double &probability) override;

  private:
    static constexpr size_t kCertain = SIZE_MAX;

    struct Member {
        Bytes facts;
        size_t row;  // among the uncertain ones, or kCertain
    };

    Span<lineage::View> lineages_of(const UncertainRowList &rows);
    void add_certain_rows();
    bool holds(const Member &member) const;
    bool next_facts(Bytes &row) override;

    const AggregationSetup &setup_;
    const aggregate::Walker &walker_;
    NullableDatum *values_;
    aggregate::Combinations combinations_;
    Vector<lineage::View> lineages_;
    ByteBuffer certain_facts_;
    Vector<Member> members_;

    Id combination_ = 0;  // that is being evaluated
    size_t unread_ = 0;
};

}  // namespace tpset::executor
