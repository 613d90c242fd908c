#include "core/base/exact_sum.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/bytes.h"
#include "core/base/error.h"

namespace tpset {
namespace {

constexpr int kFractionBits = 52;
constexpr int kLeastExponent = -1074;
constexpr int kDigitBits = 32;

// std::ldexp(), without its call where a double has the power.
double scaled(double value, int exponent) {
    constexpr int kBias = 1023;
    if (std::abs(exponent) >= kBias)
        return std::ldexp(value, exponent);
    const auto power = static_cast<std::uint64_t>(exponent + kBias) << kFractionBits;
    return value * load<double>(reinterpret_cast<const char *>(&power));
}

}  // namespace

void refuse_overflow() {
    throw Error(Condition::NumericValueOutOfRange, "value out of range: overflow");
}

double NonFinite::sum() const {
    using Limits = std::numeric_limits<double>;
    if (nan_ > 0 || (plus_ > 0 && minus_ > 0))
        return Limits::quiet_NaN();
    return plus_ > 0 ? Limits::infinity() : -Limits::infinity();
}

void ExactSum::add(double value, int times) {
    count_ += times;
    if (!std::isfinite(value))
        return non_finite_.add(value, times);
    if (value == 0) {
        negative_zeros_ += std::signbit(value) ? times : 0;
        return;
    }

    const auto bits = load<std::uint64_t>(reinterpret_cast<const char *>(&value));
    const auto exponent = static_cast<int>(bits >> kFractionBits & 0x7FF);
    const std::uint64_t leading = std::uint64_t{1} << kFractionBits;
    const std::uint64_t significand = (bits & (leading - 1)) | (exponent > 0 ? leading : 0);
    const int shift = std::max(exponent - 1, 0);
    const int first = shift / kDigitBits;

    auto rest = static_cast<unsigned __int128>(significand) << shift % kDigitBits;
    const std::int64_t sign = value < 0 ? -times : times;
    for (int i = first; i < first + 3; i++, rest >>= kDigitBits)
        digits_[i] += sign * static_cast<std::uint32_t>(rest);
    low_ = std::min(low_, first);
    high_ = std::max(high_, first + 2);
}

double ExactSum::value() {
    if (non_finite_.any())
        return non_finite_.sum();
    while (low_ <= high_ && digits_[low_] == 0)
        low_++;
    while (low_ <= high_ && digits_[high_] == 0)
        high_--;
    if (low_ > high_)
        return count_ > 0 && negative_zeros_ == count_ ? -0.0 : 0.0;

    const double positive = magnitude(1);
    const double sum = positive >= 0 ? positive : -magnitude(-1);
    if (std::isinf(sum))
        refuse_overflow();
    return sum;
}

// The sum times `sign`, or -1 if that is negative.
double ExactSum::magnitude(int sign) const {
    std::uint32_t carried[kDigits + 1];
    std::int64_t carry = 0;
    for (int i = low_; i <= high_; i++) {
        carry += sign * digits_[i];
        carried[i] = static_cast<std::uint32_t>(carry);
        carry >>= kDigitBits;
    }
    if (carry < 0)
        return -1;
    carried[high_ + 1] = static_cast<std::uint32_t>(carry);

    unsigned __int128 head = 0;
    int last = high_ + 2;
    while (last > low_ && head >> 64 == 0)
        head = head << kDigitBits | carried[--last];

    // More bits than a double has, the last of which tells whether any further one is set.
    const int excess = 63 - __builtin_clzll(static_cast<std::uint64_t>(head >> 62) | 1);
    bool has_more = (head & ((std::uint64_t{1} << excess) - 1)) != 0;
    for (int i = low_; i < last; i++)
        has_more |= carried[i] != 0;
    const auto leading = static_cast<std::int64_t>(head >> excess) | has_more;
    return scaled(static_cast<double>(leading), last * kDigitBits + excess + kLeastExponent);
}

}  // namespace tpset
