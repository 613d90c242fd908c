// What a measure is: a wide integer, or NULL.
#pragma once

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

// The divisor is positive.
inline __int128 divide_down(__int128 dividend, __int128 divisor) {
    return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

}  // namespace tpset::aggregate
