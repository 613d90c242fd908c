// Remembers the hashes of keys by their spelling. A type's own hash function can take many times as
// long as all else that is done with a row, as one that obeys a collation does.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/hash.h"
#include "core/base/memory.h"

namespace tpset::sort {

class HashMemo : public HostAllocated {
  public:
    // It starts afresh when it would outgrow `memory`.
    explicit HashMemo(std::size_t memory) : memory_(memory), slots_(kFirstSlots) {}

    // A large memo is not in the cache. A caller with several keys announces each of them twice,
    // in this order and some time apart, before it asks.
    static std::uint32_t tag_of(Bytes key) { return static_cast<std::uint32_t>(hash_of(key)); }
    [[gnu::always_inline]] void prefetch_slot(std::uint32_t tag) const {
        __builtin_prefetch(&slots_[tag & mask()]);
    }
    [[gnu::always_inline]] void prefetch_entry(std::uint32_t tag) const {
        const Slot &slot = slots_[next_candidate(tag & mask(), tag)];
        if (slot.end != 0) {
            __builtin_prefetch(entries_.data() + slot.end - 1);
            __builtin_prefetch(entries_.data() + slot.end - kUsualEntry);
        }
    }

    // Calls compute() if the hash is not known.
    template <typename Compute>
    std::uint64_t recall(Bytes key, std::uint32_t tag, Compute compute) {
        for (std::size_t i = next_candidate(tag & mask(), tag); slots_[i].end != 0;
             i = next_candidate((i + 1) & mask(), tag)) {
            const char *trailer = entries_.data() + slots_[i].end - kTrailer;
            const auto size = load<std::uint32_t>(trailer);
            if (same_bytes({trailer - size, size}, key))
                return load<std::uint64_t>(trailer + sizeof size);
        }
        const std::uint64_t hash = compute();
        remember(key, tag, hash);
        return hash;
    }

  private:
    static constexpr std::size_t kFirstSlots = 32;
    static constexpr std::size_t kUsualEntry = 48;

    // An entry is a key, its size and its hash.
    static constexpr std::size_t kTrailer = sizeof(std::uint32_t) + sizeof(std::uint64_t);

    struct Slot {
        std::uint32_t tag = 0;
        std::uint32_t end = 0;  // of its entry; 0 if it is free
    };

    std::size_t mask() const { return slots_.size() - 1; }

    // The first slot from here on that is free or has the tag.
    std::size_t next_candidate(std::size_t i, std::uint32_t tag) const {
        while (slots_[i].end != 0 && slots_[i].tag != tag)
            i = (i + 1) & mask();
        return i;
    }

    void remember(Bytes key, std::uint32_t tag, std::uint64_t hash);
    void place(Slot slot);

    std::size_t memory_;
    std::size_t count_ = 0;
    Vector<Slot> slots_;
    ByteBuffer entries_;
};

}  // namespace tpset::sort
