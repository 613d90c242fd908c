// Decimal numbers as integers at a scale, which is how sums and means of them become thresholds:
// at scale 2, 10.5 is 1050.
#pragma once

#include <cstdint>
#include <tuple>

#include "core/aggregate/value.h"
#include "core/base/byte_buffer.h"

namespace tpset::aggregate {

// The digits that a number takes, or the most that any of some numbers does.
struct Digits {
    // So many fit into an int64, and so does the difference of two such numbers.
    static constexpr int kMax = 18;

    int whole = 0;    // before the point
    int scale = 0;    // after it, without the zeros at the end
    int written = 0;  // after it, with them

    bool fit() const { return whole + scale <= kMax; }
    void widen(Digits other);

    friend bool operator<(Digits a, Digits b) {
        return std::tie(a.whole, a.scale, a.written) < std::tie(b.whole, b.scale, b.written);
    }
};

class FixedPoint {
  public:
    FixedPoint() = default;
    explicit FixedPoint(std::int64_t integer);

    // From a numeric as the server prints it. NaN and the infinities have too many digits.
    explicit FixedPoint(Bytes text);

    Digits digits() const { return digits_; }

    // Whether it is at most INT64_MAX either way. If not, nothing but its digits is known.
    bool is_in_range() const;

    // Rounded down. The scale is at most Digits::kMax.
    __int128 at_scale(int scale) const;

  private:
    Value units_ = {0};  // at its own scale, or rounded down at Digits::kMax
    Digits digits_;
};

__int128 power_of_ten(int exponent);

// Appends units / 10^scale with `written` digits after the point, or more if it needs them.
void print_fixed_point(__int128 units, int scale, int written, ByteBuffer &out);

}  // namespace tpset::aggregate
