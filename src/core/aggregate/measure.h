// An aggregate over the uncertain rows of one window. There are few kinds: a count is a sum of
// ones, a minimum is the greatest of the reversed values, and an average is a sum and a count. But
// one that is only compared with c needs no count, since avg(x) > c is sum(x - c) > 0.
#pragma once

#include <cstdint>

#include "core/aggregate/subset_sums.h"
#include "core/aggregate/value.h"
#include "core/base/error.h"
#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::aggregate {

// The values from `low` up to, but without, `high`.
struct Interval {
    Value low = kNone;
    Value high = kAboveAll;

    bool is_all() const { return low == kNone && high == kAboveAll; }
    friend bool operator==(Interval a, Interval b) { return a.low == b.low && a.high == b.high; }
};

struct Measure {
    struct Term {
        std::uint32_t row;
        std::int64_t amount;
    };

    // A Mean is always coarse. Its value is 2c where the mean is the integer c, and 2c + 1 where it
    // lies between c and the next. The difference of an amount and such a c must fit an int64.
    enum class Kind { Greatest, Sum, Mean };

    Kind kind = Kind::Greatest;
    Value base = kNone;  // where none of the terms' rows holds
    Vector<Term> terms;  // in the order of their rows

    // What the base of a Mean is made of.
    Value base_sum = {0};
    std::int64_t base_count = 0;

    // If set, nothing tells values apart but which of the steps they have reached.
    bool is_coarse = false;
    Vector<Value> steps;  // ascending

    bool is_sum() const { return kind == Kind::Sum; }

    // Adds `count` rows that are certain. `amount` is their total, or for Greatest their greatest.
    void add_to_base(Value amount, std::int64_t count = 1) {
        if (kind != Kind::Mean) {
            base = plus(base, amount);
            return;
        }
        base_sum.number += amount.number;
        base_count += count;
        const __int128 below = divide_down(base_sum.number, base_count);
        base = {2 * below + (below * base_count != base_sum.number ? 1 : 0)};
    }

    void clear() {
        base = kNone;
        terms.clear();
        base_sum = {0};
        base_count = 0;
    }

    Value plus(Value a, Value b) const {
        if (is_sum() && a != kNone && b != kNone)
            return {a.number + b.number};
        return a < b ? b : a;
    }
};

// Writes the lineages of "this measure lies in that interval".
class Bounds {
  public:
    // `rows` has the lineage of each row.
    void write(const Measure &measure, Interval interval, const Vector<lineage::View> &rows,
               ByteBuffer &out);

    // The probability of that lineage, for a count of events or a sum or mean of a few. Else it is
    // negative.
    double probability(const Measure &measure, Interval interval,
                       const Vector<lineage::View> &rows);

  private:
    double chance_of_count(const Measure &measure, Interval interval,
                           const Vector<lineage::View> &rows);
    double chance_of_sum(const Measure &measure, Interval interval,
                         const Vector<lineage::View> &rows);
    void any_within(const Measure &measure, Interval interval, const Vector<lineage::View> &rows,
                    ByteBuffer &out);
    void reaches(const Measure &measure, Value value, const Vector<lineage::View> &rows,
                 ByteBuffer &out);
    void adds_up_to(const Measure &measure, __int128 k, std::int64_t offset,
                    const Vector<lineage::View> &rows, ByteBuffer &out);

    Vector<lineage::View> terms_;
    Vector<std::int64_t> weights_;
    Vector<ByteBuffer> negations_;
    Vector<double> masses_;
    Vector<SubsetSums::Entry> events_;
    SubsetSums sums_;
    ByteBuffer numbers_;
    ByteBuffer low_;
    ByteBuffer high_;
};

// The Error for a window with too much to enumerate.
struct TooManyValues : Error {
    using Error::Error;
};

[[noreturn]] void refuse_enumeration(std::size_t rows);

}  // namespace tpset::aggregate
