// The memory that one evaluation may ask for. Memory that is given back still counts, so the
// limit bounds the time as well, and a hopeless formula fails in seconds.
#pragma once

#include <cstddef>
#include <string>

#include "core/base/error.h"
#include "core/base/host.h"

namespace tpset::probability {

struct OverBudget : Error {
    explicit OverBudget(std::size_t limit)
        : Error(
              Condition::ConfigurationLimitExceeded,
              "lineage is too hard to evaluate within tpset.probability_mem (" +
                  std::to_string(limit / 1024) + "kB)",
              {},
              "Use probability_bounds(), probability_estimate() or probability_approx(), or raise "
              "tpset.probability_mem.") {}
};

class Budget {
  public:
    explicit Budget(std::size_t limit) : limit_(limit), left_(limit) {}

    std::size_t left() const { return left_; }

    // Also the place where the solvers can be cancelled.
    void spend(std::size_t bytes) {
        if (bytes > left_)
            give_up();
        left_ -= bytes;
        if ((left_ ^ (left_ + bytes)) >> 16 != 0)
            host::poll();
    }

    // For work that is linear in the formula, and has left no memory behind.
    void refund(std::size_t bytes) { left_ += bytes; }

    [[noreturn]] void give_up() const { throw OverBudget(limit_); }

  private:
    std::size_t limit_;
    std::size_t left_;
};

}  // namespace tpset::probability
