// Standard containers on the host's memory, so that the server accounts for all of it.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <new>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/base/host.h"

namespace tpset {

template <typename T>
struct Allocator {
    using value_type = T;

    Allocator() = default;
    template <typename U>
    Allocator(const Allocator<U> & /*other*/) noexcept {}

    T *allocate(std::size_t n) {
        static_assert(alignof(T) <= 8);
        return static_cast<T *>(host::allocate(n * sizeof(T)));
    }
    void deallocate(T *memory, std::size_t /*n*/) noexcept { host::release(memory); }

    friend bool operator==(Allocator /*a*/, Allocator /*b*/) { return true; }
    friend bool operator!=(Allocator /*a*/, Allocator /*b*/) { return false; }
};

template <typename T>
using Vector = std::vector<T, Allocator<T>>;
using Text = std::basic_string<char, std::char_traits<char>, Allocator<char>>;
template <typename K, typename Less = std::less<K>>
using Set = std::set<K, Less, Allocator<K>>;
template <typename K, typename V, typename Less = std::less<K>>
using Map = std::map<K, V, Less, Allocator<std::pair<const K, V>>>;
template <typename K, typename V, typename Hash = std::hash<K>, typename Equal = std::equal_to<K>>
using HashMap = std::unordered_map<K, V, Hash, Equal, Allocator<std::pair<const K, V>>>;

// A base for classes whose instances are made with `new`.
struct HostAllocated {
    static void *operator new(std::size_t size) { return host::allocate(size); }
    static void operator delete(void *memory) noexcept { host::release(memory); }
};

}  // namespace tpset
