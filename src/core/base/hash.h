// A fast hash for tables and sort keys in memory. Nothing stored depends on it.
#pragma once

#include <cstdint>

#include "core/base/bytes.h"

namespace tpset {

// 2^64 divided by the golden ratio: odd, with well-spread bits.
constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

inline std::uint64_t hash_word(std::uint64_t word) {
    word = (word ^ (word >> 32)) * kGoldenRatio;
    word = (word ^ (word >> 29)) * kGoldenRatio;
    return word ^ (word >> 32);
}

inline std::uint64_t hash_of(Bytes bytes) {
    const char *at = bytes.data();
    const char *end = at + bytes.size();
    std::uint64_t hash = bytes.size() * kGoldenRatio;
    if (bytes.size() >= 8) {
        for (; end - at > 8; at += 8) {
            hash = (hash ^ load<std::uint64_t>(at)) * kGoldenRatio;
            hash ^= hash >> 29;
        }
        hash ^= load<std::uint64_t>(end - 8);
    } else if (bytes.size() >= 4) {
        hash ^= std::uint64_t{load<std::uint32_t>(at)} << 32 | load<std::uint32_t>(end - 4);
    } else {
        for (; at != end; at++)
            hash = (hash << 8 | hash >> 56) ^ static_cast<unsigned char>(*at);
    }
    return hash_word(hash);
}

}  // namespace tpset
