// The rows that are valid at a sweep's position, by end, within a memory limit.
//
// A few thousand lie loose in a heap. When there are more, those that end last are packed into
// blocks of neighbours, which wait in memory or on disk until their first end is the next one.
// Blocks that are unpacked at about the same time mix in the heap and are packed again, more
// narrowly. So a row is handled about as often as in a merge sort, and the heap stays in the cache.
//
// Each loose row and each block has a slot: a small number, under which an aggregate can keep what
// it knows of those rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/memory.h"
#include "core/sort/runs.h"
#include "core/sweep/domain.h"

namespace tpset::aggregate {

using Slot = std::uint32_t;

class ValidRows {
  public:
    class Mover {
      public:
        // A row joins or leaves a block. Once one has left a slot, all others there will.
        virtual void move(Slot from, Slot to, Bytes payload) = 0;

      protected:
        ~Mover() = default;
    };

    // Visits the payloads in no order. The rows must not change meanwhile.
    class Reader {
      public:
        explicit Reader(const ValidRows &rows) : rows_(rows) {}

        // The payload is valid until the next call.
        bool next(Bytes &payload);

      private:
        const ValidRows &rows_;
        std::size_t loose_ = 0;
        std::size_t block_ = 0;
        Bytes unread_;
        ByteBuffer buffer_;
    };

    // `mover` may be nullptr.
    ValidRows(sweep::Domain &domain, sort::Files &files, std::size_t memory, Mover *mover);

    Slot add(Cut upper, Bytes payload) {
        if (loose_bytes_ > loose_limit_ && loose_.size() >= kMinLoose)
            pack();
        return add_loose(upper, payload);
    }

    bool empty() const { return loose_.empty(); }

    // Of the row that ends first. Valid until the next change.
    Cut first_end() const { return loose_.front().upper(); }
    Slot first_slot() const { return loose_.front().slot(); }
    Bytes first_payload() const { return payload_in(first_slot()); }

    void remove_first() {
        release(first_slot());
        if (domain_.points_decoded)
            pop(DecodedOrder());
        else
            pop(DomainOrder{&domain_});
        if (!blocks_.empty() && (empty() || domain_.before(blocks_.front().upper(), first_end())))
            unpack();
    }

  private:
    static constexpr std::size_t kMinLoose = 16;
    static constexpr std::size_t kSlotCost = 160;  // beyond the payload
    static constexpr std::size_t kKeptBuffer = 64;

    struct Entry {
        std::uint64_t tag;  // the edge, above the slot
        std::int64_t point;

        static Entry of(Cut upper, Slot slot) {
            return {static_cast<std::uint64_t>(upper.edge) << 32 | slot, upper.point};
        }
        Cut upper() const { return {point, static_cast<Edge>(tag >> 32)}; }
        Slot slot() const { return static_cast<Slot>(tag); }
    };

    // Its entry has the first end among its rows.
    struct Block : Entry {
        std::uint64_t offset;  // in the file, if the slot does not have the bytes
        std::size_t size;
    };

    // Most rows need no more of their slot than this.
    struct Head {
        std::uint32_t size;
        char bytes[28];  // the payload, if it fits
    };

    struct Contents {
        ByteBuffer bytes;      // a longer payload, or a block
        sweep::HeldCut upper;  // for points by reference
    };

    // In both orders the slot breaks ties, which would make a quicksort slow.
    // One wide comparison, so that sifting needs no branch.
    struct DecodedOrder {
        static __int128 key(const Entry &entry) {
            return static_cast<__int128>(static_cast<unsigned __int128>(entry.point) << 64 |
                                         entry.tag);
        }
        bool operator()(const Entry &a, const Entry &b) const { return key(a) < key(b); }
    };

    struct DomainOrder {
        sweep::Domain *domain;
        bool operator()(const Entry &a, const Entry &b) const {
            return domain->before(a.upper(), b.upper()) ||
                   (a.tag < b.tag && !domain->before(b.upper(), a.upper()));
        }
    };

    Bytes payload_in(Slot slot) const {
        const Head &head = heads_[slot];
        return head.size <= sizeof head.bytes ? Bytes(head.bytes, head.size)
                                              : slots_[slot].bytes.view();
    }

    Entry claim(Cut upper) {
        if (free_.empty()) {
            free_.push_back(static_cast<Slot>(slots_.size()));
            slots_.emplace_back();
            heads_.emplace_back();
        }
        const Slot slot = free_.back();
        free_.pop_back();
        if (!domain_.points_by_reference)
            return Entry::of(upper, slot);
        slots_[slot].upper.set(upper, domain_);
        return Entry::of(slots_[slot].upper.get(), slot);
    }

    Slot add_loose(Cut upper, Bytes payload) {
        const Entry entry = claim(upper);
        Head &head = heads_[entry.slot()];
        head.size = static_cast<std::uint32_t>(payload.size());
        if (payload.size() <= sizeof head.bytes)
            copy_bytes(head.bytes, payload);
        else
            slots_[entry.slot()].bytes.assign(payload);
        loose_bytes_ += kSlotCost + payload.size();
        loose_.emplace_back();
        if (domain_.points_decoded)
            lift(loose_.size() - 1, entry, DecodedOrder());
        else
            lift(loose_.size() - 1, entry, DomainOrder{&domain_});
        return entry.slot();
    }

    void release(Slot slot) {
        loose_bytes_ -= kSlotCost + heads_[slot].size;
        if (heads_[slot].size > kKeptBuffer)
            slots_[slot].bytes = {};
        free_.push_back(slot);
    }

    template <typename Order>
    void lift(std::size_t hole, Entry entry, Order before) {
        Entry *heap = loose_.data();
        for (; hole > 0 && before(entry, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
            heap[hole] = heap[(hole - 1) / 2];
        heap[hole] = entry;
    }

    template <typename Order>
    void pop(Order before) {
        Entry *heap = loose_.data();
        const std::size_t last = loose_.size() - 1;
        std::size_t hole = 0;
        for (std::size_t child = 1; child < last; child = 2 * hole + 1) {
            child += before(heap[child + 1], heap[child]);
            heap[hole] = heap[child];
            hole = child;
        }
        if (hole != last)
            lift(hole, heap[last], before);
        loose_.pop_back();
    }

    void pack();
    template <typename Order>
    void pack(Order before);
    void pack_block(std::size_t first, std::size_t end);
    void keep_block(Entry entry);
    void unpack();
    Bytes bytes_of(const Block &block, ByteBuffer &buffer) const;

    sweep::Domain &domain_;
    sort::Files &files_;
    Mover *mover_;
    std::size_t loose_limit_;
    std::size_t block_limit_;

    Vector<Entry> loose_;   // a heap, which has the first end of all
    Vector<Block> blocks_;  // a heap
    Vector<Head> heads_;
    Vector<Contents> slots_;
    Vector<Slot> free_;
    std::size_t loose_bytes_ = 0;
    std::size_t block_bytes_ = 0;  // in memory

    std::optional<sort::FileId> file_;
    std::uint64_t file_size_ = 0;
    std::size_t blocks_in_file_ = 0;
    ByteBuffer buffer_;
};

}  // namespace tpset::aggregate
