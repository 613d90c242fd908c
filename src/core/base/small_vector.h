// A vector of plain values that allocates nothing until it outgrows N of them. Most formulas are
// tiny, and are handled millions of times.
#pragma once

#include <cstddef>
#include <cstring>
#include <type_traits>

#include "core/base/host.h"

namespace tpset {

template <typename T, std::size_t N>
class SmallVector {
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    SmallVector() : data_(reinterpret_cast<T *>(inline_)) {}
    SmallVector(const SmallVector &) = delete;
    SmallVector &operator=(const SmallVector &) = delete;
    ~SmallVector() { release(); }

    T *begin() { return data_; }
    T *end() { return data_ + size_; }
    const T *begin() const { return data_; }
    const T *end() const { return data_ + size_; }
    T &operator[](std::size_t i) { return data_[i]; }
    const T &operator[](std::size_t i) const { return data_[i]; }
    T &back() { return data_[size_ - 1]; }
    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }

    void reserve(std::size_t capacity) {
        if (capacity > capacity_)
            grow(capacity);
    }
    void push_back(T value) {
        if (size_ == capacity_)
            grow(2 * capacity_);
        data_[size_++] = value;
    }
    void pop_back() { size_--; }
    void truncate(std::size_t size) { size_ = size; }

  private:
    [[gnu::noinline]] void grow(std::size_t capacity) {
        auto *data = static_cast<T *>(host::allocate(capacity * sizeof(T)));
        std::memcpy(static_cast<void *>(data), data_, size_ * sizeof(T));
        release();
        data_ = data;
        capacity_ = capacity;
    }

    void release() {
        if (capacity_ > N)
            host::release(data_);
    }

    T *data_;
    std::size_t size_ = 0;
    std::size_t capacity_ = N;
    alignas(T) char inline_[N * sizeof(T)];
};

}  // namespace tpset
