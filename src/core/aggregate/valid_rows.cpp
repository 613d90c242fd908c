#include "core/aggregate/valid_rows.h"

#include <algorithm>

#include "core/base/hash.h"

namespace tpset::aggregate {
namespace {

// What the loose rows may take. Less would make too many blocks, and more would leave the cache.
constexpr std::size_t kMinLooseBytes = std::size_t{256} << 10;
constexpr std::size_t kMaxLooseBytes = std::size_t{2} << 20;

// What the rows of a block took while they were loose. Small blocks are seldom packed twice, but
// each takes a slot, so they grow with their number.
std::size_t block_size(std::size_t blocks, std::size_t loose_limit) {
    return std::clamp(8 * blocks, kMinLooseBytes / 16, loose_limit / 16);
}

// A row in a block. The bytes of a point by reference follow, and then the payload.
struct [[gnu::packed]] Header {
    std::int64_t point;
    std::uint32_t point_size : 30;
    std::uint32_t edge : 2;
    std::uint32_t payload_size;
};

struct Packed {
    Cut upper;
    Bytes point;
    Bytes payload;
};

Packed take_row(Bytes &block) {
    const auto header = load<Header>(block.data());
    const Bytes point = block.substr(sizeof header, header.point_size);
    const Bytes payload = block.substr(sizeof header + point.size(), header.payload_size);
    block.remove_prefix(sizeof header + point.size() + payload.size());
    return {{header.point, static_cast<Edge>(header.edge)}, point, payload};
}

template <typename Order>
auto reversed(Order before) {
    return [before](const auto &a, const auto &b) { return before(b, a); };
}

// A quicksort that leaves pieces of up to `piece` items as they are. It has no branch on the
// comparisons, which a processor could not foresee.
template <typename Item, typename Order>
void sort_roughly(Item *items, std::size_t count, std::size_t piece, Order before) {
    while (count > piece) {
        host::poll_stack();
        std::swap(items[hash_word(count) % count], items[count - 1]);
        const Item pivot = items[count - 1];
        std::size_t lesser = 0;
        for (std::size_t i = 0; i + 1 < count; i++) {
            const Item item = items[i];
            items[i] = items[lesser];
            items[lesser] = item;
            lesser += before(item, pivot);
        }
        std::swap(items[lesser], items[count - 1]);
        sort_roughly(items, lesser, piece, before);
        items += lesser + 1;
        count -= lesser + 1;
    }
}

}  // namespace

ValidRows::ValidRows(sweep::Domain &domain, sort::Files &files, std::size_t memory, Mover *mover)
    : domain_(domain),
      files_(files),
      mover_(mover),
      loose_limit_(std::clamp(memory / 4, kMinLooseBytes, kMaxLooseBytes)),
      // The allocator may round a block up to twice its size, and each takes a slot.
      block_limit_((memory - std::min(memory, 3 * loose_limit_)) / 2) {}

void ValidRows::pack() {
    if (domain_.points_decoded)
        pack(DecodedOrder());
    else
        pack(DomainOrder{&domain_});
}

template <typename Order>
void ValidRows::pack(Order before) {
    // The first row stays, whatever the others' order.
    const std::size_t count = loose_.size();
    const std::size_t limit = block_size(blocks_.size(), loose_limit_);
    sort_roughly(&loose_[1], count - 1, 1 + count * limit / loose_bytes_ / 2, before);
    const std::size_t kept = count / 8;
    for (std::size_t first = kept, end = kept; first < count; first = end) {
        for (std::size_t bytes = 0; end < count && bytes < limit; end++) {
            bytes += kSlotCost + heads_[loose_[end].slot()].size;
            if (before(loose_[end], loose_[first]))
                std::swap(loose_[end], loose_[first]);
        }
        pack_block(first, end);
    }
    loose_.resize(kept);
    for (std::size_t i = 1; i < kept; i++)
        lift(i, loose_[i], before);
}

// The first of the rows ends first.
void ValidRows::pack_block(std::size_t first, std::size_t end) {
    host::poll();
    const Entry block = claim(loose_[first].upper());
    buffer_.clear();
    for (; first < end; first++) {
        const Cut upper = loose_[first].upper();
        const Slot slot = loose_[first].slot();
        const Bytes payload = payload_in(slot);
        const Bytes point = domain_.points_by_reference && upper.is_bounded()
                                ? domain_.point_bytes(upper.point)
                                : Bytes();
        const Header header = {upper.point, static_cast<std::uint32_t>(point.size()),
                               static_cast<std::uint32_t>(upper.edge),
                               static_cast<std::uint32_t>(payload.size())};
        char *at = buffer_.extend(sizeof header + point.size() + payload.size());
        copy_bytes(copy_bytes(store(at, header), point), payload);
        if (mover_ != nullptr)
            mover_->move(slot, block.slot(), payload);
        release(slot);
    }
    keep_block(block);
}

void ValidRows::keep_block(Entry entry) {
    ByteBuffer &bytes = slots_[entry.slot()].bytes;
    blocks_.push_back({entry, file_size_, buffer_.size()});
    std::push_heap(blocks_.begin(), blocks_.end(), reversed(DomainOrder{&domain_}));
    if (block_bytes_ + buffer_.size() <= block_limit_) {
        bytes = ByteBuffer(buffer_.view());
        block_bytes_ += buffer_.size();
        return;
    }
    bytes = {};
    if (!file_)
        file_ = files_.create();
    files_.write(*file_, file_size_, buffer_.view());
    file_size_ += buffer_.size();
    blocks_in_file_++;
}

Bytes ValidRows::bytes_of(const Block &block, ByteBuffer &buffer) const {
    if (const ByteBuffer &bytes = slots_[block.slot()].bytes; !bytes.empty())
        return bytes.view();
    buffer.clear();
    files_.read(*file_, block.offset, buffer.extend(block.size), block.size);
    return buffer.view();
}

void ValidRows::unpack() {
    host::poll();
    if (loose_bytes_ > loose_limit_ && loose_.size() >= kMinLoose)
        pack();
    std::pop_heap(blocks_.begin(), blocks_.end(), reversed(DomainOrder{&domain_}));
    const Block block = blocks_.back();
    blocks_.pop_back();

    ByteBuffer aligned;
    for (Bytes unread = bytes_of(block, buffer_); !unread.empty();) {
        Packed row = take_row(unread);
        if (!row.point.empty()) {
            aligned.assign(row.point);
            row.upper.point = reinterpret_cast<std::intptr_t>(aligned.data());
        }
        const Slot slot = add_loose(row.upper, row.payload);
        if (mover_ != nullptr)
            mover_->move(block.slot(), slot, row.payload);
    }

    ByteBuffer &bytes = slots_[block.slot()].bytes;
    if (bytes.empty() && --blocks_in_file_ == 0)
        file_size_ = 0;
    block_bytes_ -= bytes.size();
    bytes = {};
    free_.push_back(block.slot());
}

bool ValidRows::Reader::next(Bytes &payload) {
    if (loose_ < rows_.loose_.size()) {
        payload = rows_.payload_in(rows_.loose_[loose_++].slot());
        return true;
    }
    if (unread_.empty()) {
        if (block_ == rows_.blocks_.size())
            return false;
        unread_ = rows_.bytes_of(rows_.blocks_[block_++], buffer_);
    }
    payload = take_row(unread_).payload;
    return true;
}

}  // namespace tpset::aggregate
