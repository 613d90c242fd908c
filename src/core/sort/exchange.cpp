#include "core/sort/exchange.h"

#include <algorithm>

namespace tpset::sort {
namespace {

// Smaller pieces take more reads, and larger hands fall out of the cache.
constexpr std::size_t kMinHand = std::size_t{1} << 10;
constexpr std::size_t kMaxHand = std::size_t{16} << 10;

template <typename T>
Bytes bytes_of(const T &value) {
    return {reinterpret_cast<const char *>(&value), sizeof value};
}

}  // namespace

// Half of the memory is left for aligning the hands.
Dealer::Dealer(Files &files, FileId file, std::size_t memory)
    : writer_(files, file),
      hand_size_(std::clamp(memory / 2 / kPartitions, kMinHand, kMaxHand)),
      hands_(hand_size_ * kPartitions) {}

void Dealer::deal_pending() {
    if (pending_.empty())
        return;
    const Bytes row = pending_.view();
    const std::size_t partition =
        reinterpret_cast<const Row *>(row.data())->code >> (64 - kPartitionBits);
    if (row.size() > hand_size_) {
        write_piece(partition, row);
    } else {
        if (held_[partition] + row.size() > hand_size_)
            flush(partition);
        const char *end = copy_bytes(hand_of(partition) + held_[partition], row);
        // The processor cannot follow so many streams, and a store that misses holds up the scan.
        __builtin_prefetch(end + 64, 1);
        __builtin_prefetch(end + 128, 1);
        held_[partition] += row.size();
    }
    pending_.clear();
}

void Dealer::write_piece(std::size_t partition, Bytes rows) {
    const Link piece = {writer_.position(), sizeof(Link) + rows.size()};
    writer_.append(bytes_of(std::exchange(last_[partition], piece)));
    writer_.append(rows);
}

void Dealer::flush(std::size_t partition) {
    if (held_[partition] > 0)
        write_piece(partition, {hand_of(partition), std::exchange(held_[partition], 0)});
}

std::uint64_t Dealer::finish() {
    deal_pending();
    for (std::size_t partition = 0; partition < kPartitions; partition++)
        flush(partition);
    writer_.append(bytes_of(last_));
    writer_.flush();
    return writer_.position();
}

void Collector::adopt(FileId file, std::uint64_t file_size) {
    Dealt &dealt = dealt_.emplace_back();
    dealt.file = file;
    files_.read(file, file_size - sizeof dealt.last, reinterpret_cast<char *>(&dealt.last),
                sizeof dealt.last);
}

void Collector::collect(std::size_t partition, Sorter &sorter) {
    for (const Dealt &dealt : dealt_) {
        for (Link link = dealt.last[partition]; link.size > 0; link = load<Link>(piece_.data())) {
            host::poll();
            piece_.clear();
            files_.read(dealt.file, link.offset, piece_.extend(link.size), link.size);
            for (std::size_t at = sizeof link; at < link.size;) {
                const Bytes row = reinterpret_cast<const Row *>(piece_.data() + at)->bytes();
                copy_bytes(reinterpret_cast<char *>(sorter.add(row.size())), row);
                at += row.size();
            }
        }
    }
}

}  // namespace tpset::sort
