// The chance that any of a changing collection of independent lineages holds. It is kept as the
// sum of their -ln(1 - p), from which both it and its complement follow without cancellation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/exact_sum.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

// One lineage's part in it. The flags do not underflow.
struct Weight {
    double logarithm;
    bool can_hold;
    bool must_hold;
};

// Empty if the lineage cannot be evaluated. The logarithm counts only if probabilities are read.
std::optional<Weight> weight_of(lineage::View formula, const Setup &setup);

class RunningChance {
  public:
    bool empty() const { return sum_.count() == 0; }

    // If so, the complement is the smaller, and a stand-in that is accurate for it serves for both.
    bool is_likely() { return must_hold_ > 0 || sum_.value() > 1; }

    void add(const Weight &weight) {
        sum_.add(weight.logarithm, 1);
        can_hold_ += weight.can_hold;
        must_hold_ += weight.must_hold;
    }

    void remove(const Weight &weight) {
        sum_.add(weight.logarithm, -1);
        can_hold_ -= weight.can_hold;
        must_hold_ -= weight.must_hold;
    }

    struct Name {
        Side side;
        bool is_handed_on;  // the sweep above has serials of its own
        std::uint64_t serial;
    };

    // A formula with this chance, of events that no user can name. Its relative accuracy is that
    // of the chance, or if it is to be subtracted, that of the complement.
    void write_stand_in(Name name, bool is_subtracted, ByteBuffer &out);

  private:
    ExactSum sum_;
    std::size_t can_hold_ = 0;
    std::size_t must_hold_ = 0;
    ByteBuffer scratch_[2];
};

}  // namespace tpset::sweep
