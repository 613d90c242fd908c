// Sums of floats from which a term can be taken out again without a trace.
#pragma once

#include <cstdint>

namespace tpset {

// How many terms are NaN or infinite.
class NonFinite {
  public:
    void add(double value, int times) { (value > 0 ? plus_ : value < 0 ? minus_ : nan_) += times; }

    bool any() const { return (nan_ | plus_ | minus_) != 0; }

    // The sum, if there are any.
    double sum() const;

  private:
    std::int64_t nan_ = 0;
    std::int64_t plus_ = 0;
    std::int64_t minus_ = 0;
};

// A fixed-point number that is wide enough for every double. It rounds once, when it is read, so
// the order of the terms does not matter either.
class ExactSum {
  public:
    // `times` is 1, or -1 for a term that was added before.
    void add(double value, int times);

    std::int64_t count() const { return count_; }

    // The nearest double. Finite terms that add up to more than any are an Error.
    double value();

  private:
    // Digits of 32 bits, from 2^-1074 up. Their spare bits hold the carries of 2^31 terms.
    static constexpr int kDigits = 66;

    double magnitude(int sign) const;

    std::int64_t digits_[kDigits] = {};
    int low_ = kDigits;  // the digits outside of low_ to high_ are 0
    int high_ = -1;
    std::int64_t count_ = 0;
    std::int64_t negative_zeros_ = 0;
    NonFinite non_finite_;
};

// Throws the server's error for a float that is too large.
[[noreturn]] void refuse_overflow();

}  // namespace tpset
