// Consecutive values that someone else owns.
#pragma once

#include <cstddef>

namespace tpset {

template <typename T>
struct Span {
    const T *first = nullptr;
    std::size_t count = 0;

    const T *begin() const { return first; }
    const T *end() const { return first + count; }
    std::size_t size() const { return count; }
    bool empty() const { return count == 0; }
    const T &operator[](std::size_t i) const { return first[i]; }
};

template <typename Container>
auto span_of(const Container &container) {
    return Span<typename Container::value_type>{container.data(), container.size()};
}

}  // namespace tpset
