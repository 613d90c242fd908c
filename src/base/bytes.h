// Short byte strings, handled without a call into the C library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace tpset {

// Bytes that someone else owns.
using Bytes = std::string_view;

// Reads and writes a value at any alignment, in the machine's byte order.
template <typename T>
inline T load(const char *from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

template <typename T>
inline char *store(char *to, T value) {
    std::memcpy(to, &value, sizeof value);
    return to + sizeof value;
}

// Copies `from` and returns the end of the copy. The two must not overlap.
inline char *copy_bytes(char *to, Bytes from) {
    const std::size_t size = from.size();
    if (size >= 16 && size <= 32) {
        std::memcpy(to, from.data(), 16);
        std::memcpy(to + size - 16, from.data() + size - 16, 16);
    } else if (size >= 8 && size < 16) {
        std::memcpy(to, from.data(), 8);
        std::memcpy(to + size - 8, from.data() + size - 8, 8);
    } else if (size != 0) {
        std::memcpy(to, from.data(), size);
    }
    return to + size;
}

inline bool same_bytes(Bytes a, Bytes b) {
    const std::size_t size = a.size();
    if (size != b.size())
        return false;
    if (size >= 8 && load<std::uint64_t>(a.data()) != load<std::uint64_t>(b.data()))
        return false;
    return size == 0 || std::memcmp(a.data(), b.data(), size) == 0;
}

}  // namespace tpset
