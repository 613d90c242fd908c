// A growable run of bytes. Unlike a string it neither terminates nor initializes them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "core/base/bytes.h"
#include "core/base/host.h"

namespace tpset {

class ByteBuffer {
  public:
    ByteBuffer() = default;
    explicit ByteBuffer(Bytes bytes) { append(bytes); }
    ByteBuffer(const ByteBuffer &) = delete;
    ByteBuffer &operator=(const ByteBuffer &) = delete;
    ByteBuffer(ByteBuffer &&other) noexcept { swap(other); }
    ByteBuffer &operator=(ByteBuffer &&other) noexcept {
        swap(other);
        return *this;
    }
    ~ByteBuffer() {
        if (data_ != nullptr)
            host::release(data_);
    }

    char *data() { return data_; }
    const char *data() const { return data_; }
    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    Bytes view() const { return {data_, size_}; }

    void clear() { size_ = 0; }
    void truncate(std::size_t size) { size_ = size; }

    void reserve(std::size_t size) {
        if (size > capacity_)
            grow(size);
    }

    // Adds `count` bytes for the caller to fill. Earlier views may dangle afterwards.
    char *extend(std::size_t count) {
        if (count > capacity_ - size_)
            grow(size_ + count);
        char *added = data_ + size_;
        size_ += count;
        return added;
    }

    // `bytes` must not lie in this buffer.
    [[gnu::always_inline]] void append(Bytes bytes) { copy_bytes(extend(bytes.size()), bytes); }
    [[gnu::always_inline]] void assign(Bytes bytes) {
        clear();
        append(bytes);
    }
    void push_back(char byte) { *extend(1) = byte; }

    void swap(ByteBuffer &other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

  private:
    [[gnu::noinline]] void grow(std::size_t needed) {
        const std::size_t capacity = std::max({needed, 2 * capacity_, std::size_t{64}});
        auto *data = static_cast<char *>(host::allocate(capacity));
        if (data_ != nullptr) {
            copy_bytes(data, view());
            host::release(data_);
        }
        data_ = data;
        capacity_ = capacity;
    }

    char *data_ = nullptr;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

}  // namespace tpset
