// A point of time that does not fit into 64 bits, such as a numeric.
//
// Its rank does fit, and decides most comparisons: a lower rank means an earlier point, and points
// with the same even rank are equal. Only where an odd rank ties must the values be compared.
//
// In a Cut, such a point is the address of a record: the rank, the value's size, and the value.
#pragma once

#include <cstdint>

#include "core/base/bytes.h"

namespace tpset::ranked {

constexpr std::size_t kHeader = sizeof(std::int64_t) + sizeof(std::uint32_t);

inline bool is_exact(std::int64_t rank) {
    return (rank & 1) == 0;
}

inline const char *record_at(std::int64_t point) {
    return reinterpret_cast<const char *>(static_cast<std::intptr_t>(point));
}

inline std::int64_t rank_of(std::int64_t point) {
    return load<std::int64_t>(record_at(point));
}

inline Bytes value_of(std::int64_t point) {
    return {record_at(point) + kHeader, load<std::uint32_t>(record_at(point) + sizeof point)};
}

inline Bytes record_of(std::int64_t point) {
    return {record_at(point), kHeader + value_of(point).size()};
}

// Fills kHeader + value.size() bytes, and returns the point.
inline std::int64_t write(char *record, std::int64_t rank, Bytes value) {
    copy_bytes(store(store(record, rank), static_cast<std::uint32_t>(value.size())), value);
    return reinterpret_cast<std::intptr_t>(record);
}

}  // namespace tpset::ranked
