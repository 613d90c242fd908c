// The chance that the amounts of some independent events add up to k or more. It lists the sums of
// each half of the events, and runs through the one list upwards and the other downwards. So 20
// events take some thousands of steps, not a million.
#pragma once

#include <cstddef>

#include "core/aggregate/value.h"
#include "core/base/memory.h"
#include "core/base/span.h"

namespace tpset::aggregate {

class SubsetSums {
  public:
    static constexpr std::size_t kMaxEvents = 24;

    struct Entry {
        Value amount;
        double probability;
    };

    // `none_counts` says whether the world in which no event holds does, whatever k is.
    double chance_to_reach(Span<Entry> events, __int128 k, bool none_counts);

  private:
    Entry list(Span<Entry> events, Vector<Entry> &sums);

    Vector<Entry> halves_[2];
    Vector<Entry> with_;
    Vector<Entry> merged_;
};

}  // namespace tpset::aggregate
