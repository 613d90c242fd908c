// The code of an integer key, and the key of a code.
#pragma once

#include "core/base/hash.h"
#include "executor/nodes/sort_spec.h"

namespace tpset::executor {

// NULL shares the last code, and is told from its owner by having a key byte.
constexpr uint64 kNullCode = UINT64_MAX;

constexpr uint64 kSignBit = uint64{1} << 63;
constexpr uint64 kGoldenRatioInverse = 0xF1DE83E19937733D;
static_assert(kGoldenRatio * kGoldenRatioInverse == 1);

inline bool code_is_key(KeyOrder order) {
    return order == KeyOrder::Integer || order == KeyOrder::Scrambled;
}

inline uint64 code_of(int64 key, KeyOrder order) {
    const auto bits = static_cast<uint64>(key);
    return order == KeyOrder::Integer ? bits ^ kSignBit : bits * kGoldenRatio;
}

inline Datum key_of(uint64 code, KeyOrder order) {
    return order == KeyOrder::Integer ? code ^ kSignBit : code * kGoldenRatioInverse;
}

}  // namespace tpset::executor
