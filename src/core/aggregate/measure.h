// An aggregate over the uncertain rows of one window. There are only two kinds: a count is a sum
// of ones, and a minimum is the greatest of the reversed values.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::aggregate {

// An integer that no sum of int64s overflows, at the alignment of the host's memory.
struct [[gnu::packed, gnu::aligned(8)]] Value {
    __int128 number;

    friend bool operator==(Value a, Value b) {
        return a.number == b.number;
    }
    friend bool operator!=(Value a, Value b) {
        return a.number != b.number;
    }
    friend bool operator<(Value a, Value b) {
        return a.number < b.number;
    }
};

constexpr Value kAboveAll = {__int128{1} << 120};
constexpr Value kNone = {-kAboveAll.number};  // SQL's NULL
constexpr Value kAny = {kNone.number + 1};    // below all that is not kNone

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

    bool is_sum = false;
    Value base = kNone;  // where none of the terms' rows holds
    Vector<Term> terms;  // in the order of their rows

    // If set, nothing tells values apart but which of the steps they have reached.
    bool is_coarse = false;
    Vector<Value> steps;  // ascending

    Value plus(Value a, Value b) const {
        if (is_sum && a != kNone && b != kNone)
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

    // The probability of that lineage, for a sum that counts events. Else it is negative.
    double probability(const Measure &measure, Interval interval,
                       const Vector<lineage::View> &rows);

  private:
    void any_within(const Measure &measure, Interval interval, const Vector<lineage::View> &rows,
                    ByteBuffer &out);
    void sum_reaches(const Measure &measure, Value value, const Vector<lineage::View> &rows,
                     ByteBuffer &out);

    Vector<lineage::View> terms_;
    Vector<std::int64_t> weights_;
    Vector<ByteBuffer> negations_;
    Vector<double> masses_;
    ByteBuffer numbers_;
    ByteBuffer low_;
    ByteBuffer high_;
};

// Throws the Error for a window with too much to enumerate.
[[noreturn]] void refuse_enumeration(std::size_t rows);

}  // namespace tpset::aggregate
