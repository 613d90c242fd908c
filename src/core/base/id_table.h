// A hash index over things that are stored elsewhere and known by a number.
#pragma once

#include <cstdint>
#include <optional>

#include "core/base/hash_table.h"

namespace tpset {

class IdTable {
  public:
    // The id of an entry with this hash for which `matches(id)` holds. If there is none, enters
    // `fresh` and returns that.
    template <typename Matches>
    std::uint32_t intern(std::uint64_t hash, std::uint32_t fresh, Matches matches) {
        Slot &slot = table_.find_or_add(hash, test_for(hash, matches));
        if (slot.is_free())
            slot = {static_cast<std::uint32_t>(hash), fresh};
        return slot.id;
    }

    // For an entry that is known to be new.
    void add(std::uint64_t hash, std::uint32_t id) {
        intern(hash, id, [](std::uint32_t /*other*/) { return false; });
    }

    template <typename Matches>
    std::optional<std::uint32_t> find(std::uint64_t hash, Matches matches) const {
        const Slot *slot = table_.find(hash, test_for(hash, matches));
        return slot != nullptr ? std::optional(slot->id) : std::nullopt;
    }

    std::size_t size() const { return table_.size(); }
    void clear() { table_.clear(); }
    [[gnu::always_inline]] void prefetch(std::uint64_t hash) const { table_.prefetch(hash); }

  private:
    struct Slot {
        std::uint32_t tag = 0;
        std::uint32_t id = UINT32_MAX;

        bool is_free() const { return id == UINT32_MAX; }
        std::uint64_t hash() const { return tag; }
    };

    template <typename Matches>
    static auto test_for(std::uint64_t hash, Matches &matches) {
        return [tag = static_cast<std::uint32_t>(hash), &matches](const Slot &slot) {
            return slot.tag == tag && matches(slot.id);
        };
    }

    HashTable<Slot> table_;
};

}  // namespace tpset
