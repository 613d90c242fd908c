// A queue whose members are used again with their buffers, so that a steady stream of rows
// allocates nothing.
#pragma once

#include <algorithm>
#include <cstddef>

#include "core/base/memory.h"

namespace tpset::sweep {

template <typename T>
class Ring {
  public:
    bool empty() const { return size_ == 0; }
    std::size_t size() const { return size_; }

    T &operator[](std::size_t i) { return slots_[(first_ + i) & mask_]; }
    const T &operator[](std::size_t i) const { return slots_[(first_ + i) & mask_]; }
    T &front() { return (*this)[0]; }
    T &back() { return (*this)[size_ - 1]; }

    // The new member is as an earlier one left it. References to the others may dangle.
    T &push_back() {
        if (size_ > mask_)
            grow();
        return (*this)[size_++];
    }

    void pop_front(std::size_t count = 1) {
        first_ += count;
        size_ -= count;
    }
    void clear() { size_ = 0; }

  private:
    [[gnu::noinline]] void grow() {
        std::rotate(slots_.begin(), slots_.begin() + (first_ & mask_), slots_.end());
        first_ = 0;
        slots_.resize(2 * slots_.size());
        mask_ = slots_.size() - 1;
    }

    Vector<T> slots_ = Vector<T>(2);
    std::size_t mask_ = 1;
    std::size_t first_ = 0;
    std::size_t size_ = 0;
};

}  // namespace tpset::sweep
