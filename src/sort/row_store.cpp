#include "sort/row_store.h"

#include <algorithm>

#include "base/pacer.h"
#include "sort/radix.h"

namespace tpset::sort {
namespace {

constexpr std::size_t kSortBytesPerRow = 2 * sizeof(Entry);
constexpr std::size_t kFirstBlock = 4096;

}  // namespace

void RowStore::close_block() {
    if (open_blocks_ > 0)
        blocks_[open_blocks_ - 1].used = free_ - blocks_[open_blocks_ - 1].data;
}

bool RowStore::open_block(std::size_t row_size) {
    constexpr std::size_t kMaxBlock = (kOffsetMask + 1) * alignof(Row);
    constexpr std::size_t kMaxBlocks = std::size_t{1} << (kAddressBits - kOffsetBits);
    if (count_ > 0 && (count_ == max_count_ || open_blocks_ == kMaxBlocks))
        return false;

    if (open_blocks_ < blocks_.size() && blocks_[open_blocks_].capacity < row_size) {
        for (; blocks_.size() > open_blocks_; blocks_.pop_back()) {
            block_bytes_ -= blocks_.back().capacity;
            host::release(blocks_.back().data);
        }
    }
    if (open_blocks_ == blocks_.size()) {
        // Blocks double, so that a small operand takes little.
        const std::size_t usual =
            std::min({std::max(block_bytes_, kFirstBlock), limit_ / 16, kMaxBlock});
        const std::size_t capacity = std::max(usual, row_size);
        const std::size_t entries = std::max(count_ + 1, entry_capacity_);
        if (count_ > 0 && block_bytes_ + capacity + entries * kSortBytesPerRow > limit_)
            return false;
        blocks_.reserve(blocks_.size() + 1);
        blocks_.push_back({static_cast<char *>(host::allocate(capacity)), capacity, 0});
        block_bytes_ += capacity;
    }

    close_block();
    const Block &block = blocks_[open_blocks_++];
    free_ = block.data;
    // Only the start of an oversized block can be addressed.
    room_ = block.capacity > kMaxBlock ? row_size : block.capacity;
    const std::size_t spare = limit_ - std::min(limit_, block_bytes_);
    max_count_ = std::max(spare / kSortBytesPerRow, count_ + 1);
    return true;
}

void RowStore::sort() {
    close_block();
    if (entry_capacity_ < count_) {
        if (entries_ != nullptr)
            host::release(std::exchange(entries_, nullptr));
        entries_ = static_cast<Entry *>(host::allocate(count_ * kSortBytesPerRow));
        entry_capacity_ = count_;
    }
    peak_bytes_ = std::max(peak_bytes_, block_bytes_ + entry_capacity_ * kSortBytesPerRow);

    Entry *entry = entries_;
    for (std::size_t number = 0; number < open_blocks_; number++) {
        host::poll();
        const Block &block = blocks_[number];
        for (std::size_t offset = 0; offset < block.used;
             offset += reinterpret_cast<const Row *>(block.data + offset)->size())
            *entry++ = number << kOffsetBits | offset / alignof(Row);
    }
    radix_sort(*this, entries_, entries_ + count_, count_);
}

sweep::Rows RowStore::sorted(std::size_t first, const Row **out, std::size_t room) const {
    const std::size_t count = std::min(room, count_ - first);
    for (std::size_t i = 0; i < count; i++)
        out[i] = &row(entries_[first + i]);
    // The next rows arrive from memory while the caller works on these.
    for (std::size_t i = first + count; i < std::min(first + count + room, count_); i++)
        prefetch(entries_[i]);
    return {out, count};
}

void RowStore::clear() {
    open_blocks_ = count_ = max_count_ = room_ = 0;
    free_ = nullptr;
}

void RowStore::release() {
    clear();
    for (const Block &block : blocks_)
        host::release(block.data);
    blocks_.clear();
    if (entries_ != nullptr)
        host::release(std::exchange(entries_, nullptr));
    block_bytes_ = entry_capacity_ = 0;
}

}  // namespace tpset::sort
