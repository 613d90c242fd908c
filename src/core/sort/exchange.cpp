#include "core/sort/exchange.h"

#include <algorithm>

namespace tpset::sort {
namespace {

// Smaller pieces take more reads, and larger hands fall out of the cache.
constexpr std::size_t kMinHand = std::size_t{1} << 10;
constexpr std::size_t kMaxHand = (std::size_t{16} << 10) - 128;

// Hands fill at much the same pace. With a line more each, they do not compete for a cache set.
constexpr std::size_t kLine = 64;

template <typename T>
Bytes bytes_of(const T &value) {
    return {reinterpret_cast<const char *>(&value), sizeof value};
}

}  // namespace

// Half of the memory is left for aligning the hands.
Dealer::Dealer(Files &files, FileId file, std::size_t memory)
    : writer_(files, file),
      hand_size_(std::clamp(memory / 2 / kPartitions, kMinHand, kMaxHand) / kLine * kLine + kLine),
      hands_(hand_size_ * kPartitions) {}

Row *Dealer::add_to_full(std::size_t size, std::size_t partition) {
    if (size > hand_size_) {
        flush_oversized();
        oversized_partition_ = partition;
        return reinterpret_cast<Row *>(oversized_.extend(size));
    }
    flush(partition);
    held_[partition] = {static_cast<std::uint32_t>(size), 1};
    return reinterpret_cast<Row *>(hand_of(partition));
}

void Dealer::write_piece(std::size_t partition, Bytes bytes, std::uint32_t rows) {
    const Link piece = {writer_.position(), static_cast<std::uint32_t>(bytes.size()), rows};
    writer_.append(bytes);
    writer_.append(bytes_of(std::exchange(last_[partition], piece)));
}

void Dealer::flush(std::size_t partition) {
    const Held held = std::exchange(held_[partition], {});
    if (held.rows > 0)
        write_piece(partition, {hand_of(partition), held.size}, held.rows);
}

void Dealer::flush_oversized() {
    if (!oversized_.empty())
        write_piece(oversized_partition_, oversized_.view(), 1);
    oversized_.clear();
}

std::uint64_t Dealer::finish() {
    flush_oversized();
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
        for (Link link = dealt.last[partition]; link.rows > 0;) {
            host::poll();
            char *piece = reinterpret_cast<char *>(sorter.add(link.size + sizeof link, link.rows));
            files_.read(dealt.file, link.offset, piece, link.size + sizeof link);
            link = load<Link>(piece + link.size);
            sorter.take_back(sizeof link);
        }
    }
}

}  // namespace tpset::sort
