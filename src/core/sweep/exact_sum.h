// A sum of doubles from 0 to 1024, in fixed point and wide enough for every bit of them. A term
// that is taken out leaves no trace, and the order of the terms does not matter.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/base/bytes.h"

namespace tpset::sweep {

class ExactSum {
  public:
    void add(double term) { change(term, 1); }
    void subtract(double term) { change(term, -1); }

    double value() const {
        int top = kLimbs - 1;
        while (top > 1 && limbs_[top] == 0)
            top--;
        return std::ldexp(
            static_cast<double>(limbs_[top]) * 0x1p64 + static_cast<double>(limbs_[top - 1]),
            64 * (top - 1) + kLeastExponent);
    }

  private:
    using Wide = __int128;

    static constexpr int kLeastExponent = -1074;
    static constexpr int kFractionBits = 52;
    static constexpr int kLimbs = 18;  // room for 2^68 terms

    void change(double term, int sign) {
        const auto bits = load<std::uint64_t>(reinterpret_cast<const char *>(&term));
        const int exponent = static_cast<int>(bits >> kFractionBits) & 0x7FF;
        const int shift = exponent == 0 ? 0 : exponent - 1;
        const std::uint64_t one = std::uint64_t{1} << kFractionBits;
        const std::uint64_t significand = (bits & (one - 1)) | (exponent == 0 ? 0 : one);

        Wide carry = sign * (Wide{significand} << shift % 64);
        for (int limb = shift / 64; carry != 0 && limb < kLimbs; limb++, carry >>= 64) {
            carry += limbs_[limb];
            limbs_[limb] = static_cast<std::uint64_t>(carry);
        }
    }

    std::uint64_t limbs_[kLimbs] = {};
};

}  // namespace tpset::sweep
