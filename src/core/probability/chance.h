// A probability beside its complement. Neither is ever found by subtraction, so both keep their
// relative accuracy however close to 0 they come.
#pragma once

namespace tpset::probability {

struct Chance {
    double p;
    double q;  // 1 - p
};

constexpr Chance kAlways = {1, 0};
constexpr Chance kNever = {0, 1};

inline Chance chance_of(double p) {
    return {p, 1 - p};
}

inline Chance operator!(Chance a) {
    return {a.q, a.p};
}

// For independent a and b.
inline Chance both(Chance a, Chance b) {
    return {a.p * b.p, a.q + a.p * b.q};
}

// Shannon's expansion on a condition.
inline Chance mix(Chance condition, Chance if_true, Chance if_false) {
    return {condition.p * if_true.p + condition.q * if_false.p,
            condition.p * if_true.q + condition.q * if_false.q};
}

// a.p - b.p, from whichever pair cancels less.
inline double difference(Chance a, Chance b) {
    return a.p + b.p <= 1 ? a.p - b.p : b.q - a.q;
}

}  // namespace tpset::probability
