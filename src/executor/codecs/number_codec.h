// Numerics and floats as integers that keep their order and ignore their spelling.
#pragma once

#include "pg/server.h"

#include <cmath>

#include "core/base/hash.h"

namespace tpset::executor {

// A numeric as it is stored. numeric.c keeps that format to itself, but pg_upgrade keeps it fixed.
class StoredNumeric {
  public:
    static constexpr int64 kInfinityRank = INT64_MAX - 3;

    // `data` is what follows the varlena header.
    explicit StoredNumeric(Bytes data) {
        const auto header = load<uint16>(data.data());
        data.remove_prefix(sizeof header);
        if ((header & kFormMask) == kSpecial) {
            const int which = header & kSpecialMask;
            special_ = which == kNaN ? kInfinityRank + 2 : kInfinityRank;
            negative_ = which == kMinusInfinity;
            return;
        }
        if ((header & kFormMask) == kShort) {
            negative_ = (header & kShortNegative) != 0;
            weight_ = (header & kShortWeight) - (header & kShortWeightSign);
        } else {
            negative_ = (header & kFormMask) == kNegative;
            weight_ = load<int16>(data.data());
            data.remove_prefix(sizeof(int16));
        }
        // The server strips these zeros itself, but does not count on it.
        for (digits_ = data; count() > 0 && digit(0) == 0; weight_--)
            digits_.remove_prefix(sizeof(int16));
        while (count() > 0 && digit(count() - 1) == 0)
            digits_.remove_suffix(sizeof(int16));
    }

    // As in ranked_point.h: the weight, the first four digits, and whether there are more.
    int64 rank() const {
        int64 size = special_;
        if (count() > 0) {
            int64 leading = 0;
            for (size_t i = 0; i < kRankDigits; i++)
                leading = leading * kBase + (i < count() ? digit(i) : 0);
            size = weight_ < -kRankWeight  ? 1
                   : weight_ > kRankWeight ? kInfinityRank - 1
                                           : int64{weight_ + kRankWeight} << 55 | leading << 1 |
                                                 static_cast<int64>(count() > kRankDigits);
        }
        return negative_ ? -size : size;
    }

    // The number that a rank stands for, times 10^16, if the rank is exact and that is below 10^36.
    static bool fixed_point(int64 rank, int128 &value) {
        const int64 size = rank < 0 ? -rank : rank;
        const int64 weight = size == 0 ? 0 : (size >> 55) - kRankWeight;
        if ((size & 1) != 0 || weight < -1 || weight > 4)
            return false;
        value = (size & ((int64{1} << 55) - 1)) / (rank < 0 ? -2 : 2);
        for (int64 i = -1; i < weight; i++)
            value *= kBase;
        return true;
    }

    uint64 hash() const {
        if (count() == 0)
            return hash_word(rank());
        return hash_of(digits_) + kGoldenRatio * (2 * weight_ + static_cast<int>(negative_));
    }

  private:
    static constexpr int kFormMask = 0xC000;
    static constexpr int kNegative = 0x4000;
    static constexpr int kShort = 0x8000;
    static constexpr int kSpecial = 0xC000;
    static constexpr int kSpecialMask = 0xF000;
    static constexpr int kNaN = 0xC000;
    static constexpr int kMinusInfinity = 0xF000;
    static constexpr int kShortNegative = 0x2000;
    static constexpr int kShortWeightSign = 0x0040;
    static constexpr int kShortWeight = 0x003F;
    static constexpr int kBase = 10000;

    static constexpr size_t kRankDigits = 4;  // 54 bits
    static constexpr int kRankWeight = 127;

    size_t count() const { return digits_.size() / sizeof(int16); }
    int digit(size_t i) const { return load<int16>(digits_.data() + i * sizeof(int16)); }

    int64 special_ = 0;
    bool negative_ = false;
    int weight_ = 0;  // of the first digit, as a power of kBase
    Bytes digits_;
};

// Equal exactly if the floats are, as the server sees it: -0 is 0, and NaN is above all else.
inline int64 float_rank(double value) {
    if (std::isnan(value))
        return INT64_MAX - 1;
    const double size = std::fabs(value);
    const auto bits = load<int64>(reinterpret_cast<const char *>(&size));
    return value < 0 ? -bits : bits;
}

}  // namespace tpset::executor
