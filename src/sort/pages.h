// A piece of memory that is about to be written all over. The first touch of each page is a fault,
// and in a virtual machine those can cost more than the sort. So a large piece is aligned to huge
// pages, and the kernel is asked to use them.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <utility>

#include "base/host.h"

namespace tpset::sort {

class Pages {
  public:
    static constexpr std::size_t kHugePage = std::size_t{2} << 20;

    // What a piece of this size takes from the host.
    static std::size_t cost_of(std::size_t size) {
        return size < kHugePage ? size : size + kHugePage;
    }

    Pages() = default;
    explicit Pages(std::size_t size)
        : allocation_(host::allocate(cost_of(size))),
          data_(static_cast<char *>(allocation_)),
          size_(size) {
        if (size < kHugePage)
            return;
        data_ += -reinterpret_cast<std::uintptr_t>(data_) % kHugePage;
#ifdef MADV_HUGEPAGE
        madvise(data_, size, MADV_HUGEPAGE);
#endif
    }
    Pages(Pages &&other) noexcept {
        *this = std::move(other);
    }
    Pages &operator=(Pages &&other) noexcept {
        std::swap(allocation_, other.allocation_);
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        return *this;
    }
    ~Pages() {
        if (allocation_ != nullptr)
            host::release(allocation_);
    }

    char *data() const {
        return data_;
    }
    std::size_t size() const {
        return size_;
    }

  private:
    void *allocation_ = nullptr;
    char *data_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace tpset::sort
