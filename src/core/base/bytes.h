// Short byte strings, handled without a call into the C library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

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

// Copies `from` and returns the end of the copy. The two must not overlap. The last chunk may
// overlap the one before it, which spares a loop over single bytes.
[[gnu::always_inline]] inline char *copy_bytes(char *to, Bytes from) {
    const std::size_t size = from.size();
    const auto copy_ends = [&](auto chunk) {
        std::memcpy(to, from.data(), chunk);
        std::memcpy(to + size - chunk, from.data() + size - chunk, chunk);
    };
    if (size >= 16 && size <= 32)
        copy_ends(std::integral_constant<std::size_t, 16>());
    else if (size > 32 && size <= 64)
        copy_ends(std::integral_constant<std::size_t, 32>());
    else if (size >= 8 && size < 16)
        copy_ends(std::integral_constant<std::size_t, 8>());
    else if (size != 0)
        std::memcpy(to, from.data(), size);
    return to + size;
}

inline bool same_bytes(Bytes a, Bytes b) {
    const std::size_t size = a.size();
    if (size != b.size())
        return false;
    if (size < 8 || size > 64)
        return size == 0 || std::memcmp(a.data(), b.data(), size) == 0;
    const auto differs = [&](std::size_t at) {
        return load<std::uint64_t>(a.data() + at) != load<std::uint64_t>(b.data() + at);
    };
    for (std::size_t at = 0; at + 8 < size; at += 8) {
        if (differs(at))
            return false;
    }
    return !differs(size - 8);
}

}  // namespace tpset
