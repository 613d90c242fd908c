// A piece of memory that is about to be written all over. A large one is aligned to huge pages, so
// that the host can back all of it with them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "core/base/host.h"

namespace tpset::sort {

class Pages {
  public:
    static constexpr std::size_t kHugePage = host::kHugePage;

    // What a piece of this size takes from the host.
    static std::size_t cost_of(std::size_t size) {
        return size < kHugePage ? size : size + kHugePage;
    }

    Pages() = default;
    explicit Pages(std::size_t size)
        : allocation_(host::allocate(cost_of(size))),
          data_(static_cast<char *>(allocation_)),
          size_(size) {
        if (size >= kHugePage)
            data_ += -reinterpret_cast<std::uintptr_t>(data_) % kHugePage;
    }
    Pages(Pages &&other) noexcept { *this = std::move(other); }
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

    char *data() const { return data_; }
    std::size_t size() const { return size_; }

  private:
    void *allocation_ = nullptr;
    char *data_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace tpset::sort
