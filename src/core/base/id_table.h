// A hash index over things that are stored elsewhere and known by a number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/memory.h"
#include "core/base/pacer.h"

namespace tpset {

class IdTable {
  public:
    // The id of an entry with this hash for which `matches(id)` holds. If there is none, enters
    // `fresh` and returns that.
    template <typename Matches>
    std::uint32_t intern(std::uint64_t hash, std::uint32_t fresh, Matches matches) {
        if (2 * used_ >= slots_.size())
            grow();
        const auto tag = static_cast<std::uint32_t>(hash);
        const std::size_t mask = slots_.size() - 1;
        for (std::size_t i = tag & mask;; i = (i + 1) & mask) {
            Slot &slot = slots_[i];
            if (slot.id == kFree) {
                slot = {tag, fresh};
                used_++;
                return fresh;
            }
            if (slot.tag == tag && matches(slot.id))
                return slot.id;
        }
    }

    template <typename Matches>
    std::optional<std::uint32_t> find(std::uint64_t hash, Matches matches) const {
        const auto tag = static_cast<std::uint32_t>(hash);
        const std::size_t mask = slots_.size() - 1;
        for (std::size_t i = tag & mask; used_ > 0 && slots_[i].id != kFree; i = (i + 1) & mask) {
            if (slots_[i].tag == tag && matches(slots_[i].id))
                return slots_[i].id;
        }
        return std::nullopt;
    }

    // Keeps room for about as many entries as there were.
    void clear() {
        slots_.assign(8 * used_ < slots_.size() ? slots_.size() / 2 : slots_.size(), {});
        used_ = 0;
    }

  private:
    static constexpr std::uint32_t kFree = UINT32_MAX;

    struct Slot {
        std::uint32_t tag = 0;
        std::uint32_t id = kFree;
    };

    void grow() {
        Vector<Slot> slots(slots_.empty() ? 128 : 2 * slots_.size());
        const std::size_t mask = slots.size() - 1;
        Pacer pacer;
        for (const Slot &slot : slots_) {
            pacer.step();
            if (slot.id == kFree)
                continue;
            std::size_t i = slot.tag & mask;
            while (slots[i].id != kFree)
                i = (i + 1) & mask;
            slots[i] = slot;
        }
        slots_.swap(slots);
    }

    Vector<Slot> slots_;
    std::size_t used_ = 0;
};

}  // namespace tpset
