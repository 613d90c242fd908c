// A probability that so many different rows of the result are known to reach. ORDER BY p DESC
// LIMIT k has no use for a row below that of k rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "core/base/memory.h"

namespace tpset::window {

// Two ways to one probability differ by less than this factor, also if one ends in a float4.
constexpr double kRounding = 1 + 1e-6;

class Likeliest {
  public:
    explicit Likeliest(std::size_t count) : count_(count) {}

    // 0 until there are enough.
    double floor() const {
        return count_ > 0 && by_chance_.size() == count_ ? by_chance_.begin()->first : 0;
    }

    // At some instant, the fact with this hash has this probability. It may be the same row as at
    // another instant, unless the probabilities differ.
    void note(std::uint64_t fact, double p) {
        if (count_ == 0 || p <= floor())
            return;
        const auto known = by_fact_.lower_bound({fact, p / kRounding});
        if (known != by_fact_.end() && known->first == fact && known->second <= p * kRounding)
            return;
        by_fact_.emplace(fact, p);
        by_chance_.emplace(p, fact);
        if (by_chance_.size() > count_) {
            by_fact_.erase({by_chance_.begin()->second, by_chance_.begin()->first});
            by_chance_.erase(by_chance_.begin());
        }
    }

  private:
    std::size_t count_;
    Set<std::pair<std::uint64_t, double>> by_fact_;
    Set<std::pair<double, std::uint64_t>> by_chance_;
};

}  // namespace tpset::window
