#include "core/sort/merger.h"

#include <algorithm>
#include <cstring>

namespace tpset::sort {
namespace {

// Larger buffers would only fall out of the cache.
constexpr std::size_t kMaxBuffer = std::size_t{64} << 10;

template <typename T>
void swap_where(std::uint64_t mask, T &a, T &b) {
    const T difference = (a ^ b) & static_cast<T>(mask);
    a ^= difference;
    b ^= difference;
}

}  // namespace

Merger::Merger(Files &files, Span<Run> runs, std::size_t memory, const Order &order)
    : files_(files),
      order_(order),
      buffer_size_(std::min(memory / std::max<std::size_t>(runs.size(), 1), kMaxBuffer)),
      readers_(runs.size()),
      losers_(runs.size()) {
    for (std::size_t run = 0; run < runs.size(); run++) {
        readers_[run].unread = runs[run];
        refill(readers_[run]);
    }
    if (!runs.empty())
        losers_[0] = play(1);
}

// Fails if the buffer holds no whole row.
inline bool Merger::take_head(Reader &reader) {
    const std::size_t left = reader.buffer.size() - reader.at;
    const auto *row = reinterpret_cast<const Row *>(reader.buffer.data() + reader.at);
    if (left < sizeof(Row) || left < row->size())
        return false;
    reader.head = row;
    reader.at += row->size();
    __builtin_prefetch(reader.buffer.data() + reader.at + 64);
    __builtin_prefetch(reader.buffer.data() + reader.at + 128);
    return true;
}

void Merger::refill(Reader &reader) {
    reader.head = nullptr;
    while (reader.unread.begin < reader.unread.end) {
        ByteBuffer &buffer = reader.buffer;
        const std::size_t kept = buffer.size() - reader.at;
        if (kept > 0)
            std::memmove(buffer.data(), buffer.data() + reader.at, kept);
        buffer.truncate(kept);
        reader.at = 0;

        const std::size_t row_size =
            kept < sizeof(Row) ? sizeof(Row) : reinterpret_cast<const Row *>(buffer.data())->size();
        const std::size_t size = std::min<std::uint64_t>(std::max(buffer_size_, row_size) - kept,
                                                         reader.unread.end - reader.unread.begin);
        files_.read(reader.unread.file, reader.unread.begin, buffer.extend(size), size);
        reader.unread.begin += size;
        if (take_head(reader))
            return;
    }
}

inline Merger::Player Merger::player_of(std::size_t run) const {
    const Row *head = readers_[run].head;
    if (head == nullptr)
        return {UINT64_MAX, INT64_MAX, run | kLookCloser};
    return {head->code, head->lower_point, run | (head->key_size != 0 ? kLookCloser : 0)};
}

// Who wins is a toss-up, so the usual cases are decided without a branch.
inline bool Merger::beats(const Player &a, const Player &b) const {
    const bool same_code = a.code == b.code;
    if (__builtin_expect(
            same_code & ((a.start == b.start) | (((a.tag | b.tag) & kLookCloser) != 0)), false)) {
        const Row *x = readers_[a.run()].head;
        const Row *y = readers_[b.run()].head;
        return x != nullptr && (y == nullptr || order_.before(*x, *y));
    }
    return (a.code < b.code) | (same_code & (a.start < b.start));
}

// Run i is the leaf at node size + i.
Merger::Player Merger::play(std::size_t node) {
    if (node >= readers_.size())
        return player_of(node - readers_.size());
    const Player a = play(2 * node);
    const Player b = play(2 * node + 1);
    const bool b_wins = beats(b, a);
    losers_[node] = b_wins ? a : b;
    return b_wins ? b : a;
}

void Merger::replay(std::size_t run) {
    Player winner = player_of(run);
    for (std::size_t node = (run + readers_.size()) / 2; node > 0; node /= 2) {
        Player &loser = losers_[node];
        const std::uint64_t mask = -static_cast<std::uint64_t>(beats(loser, winner));
        swap_where(mask, loser.code, winner.code);
        swap_where(mask, loser.start, winner.start);
        swap_where(mask, loser.tag, winner.tag);
    }
    losers_[0] = winner;
}

Rows Merger::next(const Row **out, std::size_t room) {
    if (readers_.empty())
        return {};
    // A refill overwrites rows, so it waits until the caller is done with them.
    if (std::exchange(winner_needs_refill_, false)) {
        refill(readers_[losers_[0].run()]);
        replay(losers_[0].run());
    }

    std::size_t count = 0;
    while (count < room && !winner_needs_refill_) {
        const std::size_t run = losers_[0].run();
        Reader &reader = readers_[run];
        if (reader.head == nullptr)
            break;
        out[count++] = reader.head;
        if (take_head(reader))
            replay(run);
        else
            winner_needs_refill_ = true;
    }
    return {out, count};
}

}  // namespace tpset::sort
