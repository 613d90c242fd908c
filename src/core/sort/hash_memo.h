// Remembers the hashes of keys by their spelling. A type's own hash function can take many times as
// long as all else that is done with a row, as one that obeys a collation does.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/hash.h"
#include "core/base/id_table.h"

namespace tpset::sort {

class HashMemo : public HostAllocated {
  public:
    // It starts afresh when it would outgrow `memory`. The index and the entries both grow by
    // doubling, and so take up to thrice their size for a moment.
    explicit HashMemo(std::size_t memory) : most_(std::min<std::size_t>(memory / 3, INT32_MAX)) {}

    // A large memo is not in the cache. A caller with several keys announces each of them twice,
    // in this order and some time apart, before it asks.
    static std::uint32_t tag_of(Bytes key) { return static_cast<std::uint32_t>(hash_of(key)); }
    [[gnu::always_inline]] void prefetch_slot(std::uint32_t tag) const { ends_.prefetch(tag); }
    [[gnu::always_inline]] void prefetch_entry(std::uint32_t tag) const {
        if (const auto end = ends_.find(tag, [](std::uint32_t /*end*/) { return true; })) {
            __builtin_prefetch(entries_.data() + *end - 1);
            __builtin_prefetch(entries_.data() + *end - kUsualEntry);
        }
    }

    // Calls compute() if the hash is not known.
    template <typename Compute>
    std::uint64_t recall(Bytes key, std::uint32_t tag, Compute compute) {
        const auto has_key = [&](std::uint32_t end) { return same_bytes(key_before(end), key); };
        if (const auto end = ends_.find(tag, has_key))
            return load<std::uint64_t>(entries_.data() + *end - sizeof(std::uint64_t));
        const std::uint64_t hash = compute();
        remember(key, tag, hash);
        return hash;
    }

  private:
    static constexpr std::size_t kUsualEntry = 48;
    static constexpr std::size_t kIndexBytes = 16;  // for each entry

    // An entry is a key, its size and its hash.
    static constexpr std::size_t kTrailer = sizeof(std::uint32_t) + sizeof(std::uint64_t);

    Bytes key_before(std::uint32_t end) const {
        const char *trailer = entries_.data() + end - kTrailer;
        const auto size = load<std::uint32_t>(trailer);
        return {trailer - size, size};
    }

    [[gnu::noinline]] void remember(Bytes key, std::uint32_t tag, std::uint64_t hash) {
        const std::size_t size = key.size() + kTrailer;
        if (size > most_ / 8)
            return;
        if (entries_.size() + size + ends_.size() * kIndexBytes > most_) {
            entries_.clear();
            ends_.clear();
        }
        char *trailer = copy_bytes(entries_.extend(size), key);
        store(store(trailer, static_cast<std::uint32_t>(key.size())), hash);
        ends_.add(tag, static_cast<std::uint32_t>(entries_.size()));
    }

    std::size_t most_;
    IdTable ends_;  // of the entries
    ByteBuffer entries_;
};

}  // namespace tpset::sort
