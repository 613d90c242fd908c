// A number of at least 0 with a double's digits and an exponent that no formula can exhaust.
// Where a double would not underflow, it gives the same bits.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

namespace tpset::probability {

class Wide {
  public:
    constexpr Wide() = default;
    constexpr Wide(double value) : Wide(value, 0) {}

    explicit operator double() const { return scale_ == 0 ? digits_ : scaled(digits_, scale_); }

    double log() const { return std::log(digits_) - kBits * std::log(2.0) * scale_; }

    friend Wide operator*(Wide a, Wide b) { return {a.digits_ * b.digits_, a.scale_ + b.scale_}; }

    friend Wide operator+(Wide a, Wide b) {
        if (a.scale_ > b.scale_)
            std::swap(a, b);
        if (b.scale_ - a.scale_ > 1)
            return a;
        a.digits_ += a.scale_ == b.scale_ ? b.digits_ : b.digits_ * kStep;
        if (a.digits_ > 1 && a.scale_ > 0)
            return {a.digits_ * kStep, a.scale_ - 1};
        return a;
    }

    Wide &operator+=(Wide other) { return *this = *this + other; }

    friend bool operator<(Wide a, Wide b) {
        return a.scale_ != b.scale_ ? a.scale_ > b.scale_ : a.digits_ < b.digits_;
    }

    // `b` is not 0.
    friend double ratio(Wide a, Wide b) {
        return scaled(a.digits_ / b.digits_, a.scale_ - b.scale_);
    }

  private:
    static constexpr int kBits = 400;
    static constexpr double kStep = 0x1p-400;
    static constexpr std::int32_t kScaleOfZero = INT32_MAX / 2;

    constexpr Wide(double digits, std::int32_t scale) : digits_(digits), scale_(scale) {
        if (digits_ > kStep)
            return;
        if (digits_ == 0)
            scale_ = kScaleOfZero;
        for (; digits_ <= kStep && digits_ != 0; scale_++)
            digits_ /= kStep;
    }

    static double scaled(double digits, std::int32_t scale) {
        return scale > 4 ? 0 : std::ldexp(digits, -kBits * scale);
    }

    // The value is digits * kStep^scale, with digits above kStep, and at most 1 unless scale is 0.
    double digits_ = 0;
    std::int32_t scale_ = kScaleOfZero;
};

}  // namespace tpset::probability
