// One aggregate over rows that come and go. Core side.
#pragma once

#include <memory>

#include "executor/aggregate/setup.h"

namespace tpset::executor {

using aggregate::Slot;

class Accumulator : public HostAllocated {
  public:
    virtual ~Accumulator() = default;

    // With Method::Tree, a slot may get several rows, and removing one removes them all.
    virtual void add(Slot slot, const Facts &facts) = 0;
    virtual void remove(Slot slot, const Facts &facts) = 0;

    // Flat, and valid until the next change or the reset of the scratch memory.
    virtual NullableDatum value() = 0;
};

// For a call with Method::Inverse over certain rows, apart from any DISTINCT.
std::unique_ptr<Accumulator> make_inverse(const Call &call, Scratch scratch);

// For a call with DISTINCT, and Method::Inverse or Sorted.
std::unique_ptr<Accumulator> make_distinct(const Call &call, const AggregationSetup &setup);

// What that gives for array_agg() of values that are no arrays.
std::unique_ptr<Accumulator> make_distinct_array(const Call &call, const AggregationSetup &setup);

// For mode() or a percentile with Method::Sorted. It reads ScanRow::direct_arguments().
std::unique_ptr<Accumulator> make_ordered_set(const Call &call, const AggregationSetup &setup);

// For a call with Method::Tree. `rows` have the facts as their payloads, and are read where the
// partial states do not tell the value. They may be nullptr for a built-in min or max.
std::unique_ptr<Accumulator> make_tree(const Call &call, const AggregationSetup &setup,
                                       const aggregate::ValidRows *rows);

// For expected() over uncertain rows, none of which is impossible.
std::unique_ptr<Accumulator> make_expectation(const Call &call, Scratch scratch);

// The Facts::probability of a row for that, or -1 if the row is impossible.
double probability_if_possible(lineage::View formula);

}  // namespace tpset::executor
