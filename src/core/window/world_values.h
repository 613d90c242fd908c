// Any window functions over a few uncertain rows: they are evaluated for each combination of the
// rows that can hold, and a row has an outcome for each result that it gets.
#pragma once

#include <cstddef>

#include "core/aggregate/combinations.h"
#include "core/window/member.h"

namespace tpset::window {

class WorldValues final : private Partition {
  public:
    explicit WorldValues(std::size_t probability_memory);

    // Too many uncertain rows are an Error.
    void find(Members partition, Functions &functions);

  private:
    using Combination = aggregate::Combinations::Id;
    using Results = Map<Text, Vector<Combination>, std::less<>>;

    std::size_t size() const override { return holding_.size(); }
    Bytes facts(std::size_t row) override { return partition_[holding_[row]]->facts(); }
    void set_values(std::size_t row, Bytes values) override;

    void spend(std::size_t bytes);

    aggregate::Combinations combinations_;
    Members partition_;
    Vector<lineage::View> lineages_;
    Vector<Results> results_;  // for each member
    std::size_t bytes_ = 0;

    Combination combination_ = 0;
    Vector<std::size_t> holding_;  // the members that hold in it
};

}  // namespace tpset::window
