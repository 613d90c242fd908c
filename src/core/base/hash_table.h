// The core's one hash table: open addressing with linear probing, at most half full.
//
// A Slot is free when it is made, and has `bool is_free()` and `std::uint64_t hash()`.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/memory.h"
#include "core/base/pacer.h"

namespace tpset {

template <typename Slot>
class HashTable {
  public:
    std::size_t size() const { return used_; }

    // The first slot for which `matches(slot)` holds, or nullptr. Valid until the next change.
    template <typename Matches>
    const Slot *find(std::uint64_t hash, Matches matches) const {
        if (used_ == 0)
            return nullptr;
        const Slot &slot = slots_[probe(hash, matches)];
        return slot.is_free() ? nullptr : &slot;
    }

    // The same, or else a free slot, which the caller must fill.
    template <typename Matches>
    Slot &find_or_add(std::uint64_t hash, Matches matches) {
        if (is_full())
            grow();
        Slot &slot = slots_[probe(hash, matches)];
        used_ += slot.is_free();
        return slot;
    }

    // The bytes by which the next find_or_add() makes the table grow.
    std::size_t growth() const {
        return is_full() ? (next_size() - slots_.size()) * sizeof(Slot) : 0;
    }

    void erase(const Slot &slot) {
        std::size_t hole = &slot - slots_.data();
        // Those that were pushed past the hole move up.
        for (std::size_t i = after(hole); !slots_[i].is_free(); i = after(i)) {
            if (((i - slots_[i].hash()) & mask()) >= ((i - hole) & mask())) {
                slots_[hole] = slots_[i];
                hole = i;
            }
        }
        slots_[hole] = {};
        used_--;
    }

    // Keeps room for about as many entries as there were.
    void clear() {
        slots_.assign(8 * used_ < slots_.size() ? slots_.size() / 2 : slots_.size(), {});
        used_ = 0;
    }

    [[gnu::always_inline]] void prefetch(std::uint64_t hash) const {
        if (used_ > 0)
            __builtin_prefetch(&slots_[hash & mask()]);
    }

  private:
    bool is_full() const { return 2 * (used_ + 1) > slots_.size(); }
    std::size_t next_size() const { return slots_.empty() ? 128 : 2 * slots_.size(); }
    std::size_t mask() const { return slots_.size() - 1; }
    std::size_t after(std::size_t place) const { return (place + 1) & mask(); }

    template <typename Matches>
    std::size_t probe(std::uint64_t hash, Matches matches) const {
        std::size_t place = hash & mask();
        while (!slots_[place].is_free() && !matches(slots_[place]))
            place = after(place);
        return place;
    }

    [[gnu::noinline]] void grow() {
        Vector<Slot> slots(next_size());
        const std::size_t new_mask = slots.size() - 1;
        Pacer pacer;
        for (const Slot &slot : slots_) {
            pacer.step();
            if (slot.is_free())
                continue;
            std::size_t place = slot.hash() & new_mask;
            while (!slots[place].is_free())
                place = (place + 1) & new_mask;
            slots[place] = slot;
        }
        slots_.swap(slots);
    }

    Vector<Slot> slots_;
    std::size_t used_ = 0;
};

}  // namespace tpset
