#include "core/sort/row_store.h"

#include <algorithm>

namespace tpset::sort {
namespace {

constexpr std::size_t kSortBytesPerRow = 2 * sizeof(Entry);
constexpr std::size_t kFirstBlock = 4096;

constexpr std::size_t kMaxPrefetch = 128;

}  // namespace

void RowStore::close_block() {
    if (open_blocks_ > 0)
        blocks_[open_blocks_ - 1].used = free_ - blocks_[open_blocks_ - 1].pages.data();
}

std::size_t RowStore::entry_bytes(std::size_t rows) const {
    return Pages::cost_of(std::max(rows * kSortBytesPerRow, entries_.size()));
}

bool RowStore::open_block(std::size_t row_size, std::size_t rows) {
    constexpr std::size_t kMaxBlock = (kOffsetMask + 1) * alignof(Row);
    constexpr std::size_t kMaxBlocks = std::size_t{1} << (kAddressBits - kOffsetBits);
    if (count_ > 0 && (count_ + rows > max_count_ || open_blocks_ == kMaxBlocks))
        return false;

    if (open_blocks_ < blocks_.size() && blocks_[open_blocks_].pages.size() < row_size) {
        for (; blocks_.size() > open_blocks_; blocks_.pop_back())
            block_bytes_ -= Pages::cost_of(blocks_.back().pages.size());
    }
    if (open_blocks_ == blocks_.size()) {
        // Blocks grow, so that a small operand takes little.
        const std::size_t grown = kFirstBlock << std::min<std::size_t>(3 * open_blocks_, 20);
        const std::size_t size = std::max(std::min({grown, limit_ / 16, kMaxBlock}), row_size);
        if (count_ > 0 && block_bytes_ + Pages::cost_of(size) + entry_bytes(count_ + rows) > limit_)
            return false;
        blocks_.push_back({Pages(size), 0});
        block_bytes_ += Pages::cost_of(size);
    }

    close_block();
    const Pages &pages = blocks_[open_blocks_++].pages;
    free_ = pages.data();
    // Only the start of an oversized block can be addressed.
    room_ = pages.size() > kMaxBlock ? row_size : pages.size();
    std::size_t spare = limit_ - std::min(limit_, block_bytes_);
    if (Pages::cost_of(spare) > spare)
        spare = std::max(spare - Pages::kHugePage, Pages::kHugePage - 1);
    max_count_ = std::max(spare / kSortBytesPerRow, count_ + rows);
    return true;
}

Entry *RowStore::reserve_entries() {
    close_block();
    if (entries_.size() < count_ * kSortBytesPerRow) {
        entries_ = {};
        entries_ = Pages(count_ * kSortBytesPerRow);
    }
    peak_bytes_ = std::max(peak_bytes_, block_bytes_ + entry_bytes(count_));

    std::size_t used = 0;
    for (std::size_t number = 0; number < open_blocks_; number++)
        used += blocks_[number].used;
    usual_size_ = std::min(used / std::max<std::size_t>(count_, 1) + alignof(Row), kMaxPrefetch);
    return reinterpret_cast<Entry *>(entries_.data());
}

void RowStore::clear() {
    open_blocks_ = count_ = max_count_ = room_ = 0;
    free_ = nullptr;
}

void RowStore::release() {
    clear();
    blocks_.clear();
    entries_ = {};
    block_bytes_ = 0;
}

}  // namespace tpset::sort
