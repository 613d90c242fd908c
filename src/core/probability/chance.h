// A probability beside its complement. Neither is ever found by subtraction, so both keep their
// relative accuracy however close to 0 they come.
#pragma once

#include "core/probability/wide.h"

namespace tpset::probability {

template <typename Number>
struct ChanceIn {
    Number p;
    Number q;  // 1 - p
};

// Only numbers of at most 1 are multiplied and added, so what doubles lose to underflow stays
// below about 1e-308 in all. Wide numbers are for results that are as small, and for ratios.
using Chance = ChanceIn<double>;
using WideChance = ChanceIn<Wide>;

constexpr Chance kAlways = {1, 0};
constexpr Chance kNever = {0, 1};

inline Chance chance_of(double p) {
    return {p, 1 - p};
}

template <typename To, typename From>
ChanceIn<To> chance_in(ChanceIn<From> a) {
    return {static_cast<To>(a.p), static_cast<To>(a.q)};
}

template <typename Number>
ChanceIn<Number> operator!(ChanceIn<Number> a) {
    return {a.q, a.p};
}

// For independent a and b.
template <typename Number = double>
ChanceIn<Number> both(ChanceIn<Number> a, ChanceIn<Number> b) {
    return {a.p * b.p, a.q + a.p * b.q};
}

// Shannon's expansion on a condition.
template <typename Number = double>
ChanceIn<Number> mix(ChanceIn<Number> condition, ChanceIn<Number> if_true,
                     ChanceIn<Number> if_false) {
    return {condition.p * if_true.p + condition.q * if_false.p,
            condition.p * if_true.q + condition.q * if_false.q};
}

// a.p - b.p, from whichever pair cancels less.
inline double difference(Chance a, Chance b) {
    return a.p + b.p <= 1 ? a.p - b.p : b.q - a.q;
}

}  // namespace tpset::probability
