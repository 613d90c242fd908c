// Which cluster of lineages uses an event. Events are known by a hash of their name; should two
// collide, their clusters only seem to share one.
#pragma once

#include <cstdint>

#include "core/base/hash_table.h"

namespace tpset::sweep {

class EventUses {
  public:
    static constexpr std::uint32_t kSeveral = UINT32_MAX;

    struct Use {
        std::uint64_t event = 0;
        std::uint32_t occurrences = 0;
        std::uint32_t only = kSeveral;  // the cluster, unless a second one has had the event

        bool is_free() const { return occurrences == 0; }
        std::uint64_t hash() const { return event; }
    };

    // kSeveral also if there is none.
    std::uint32_t only_user(std::uint64_t event) const {
        const Use *use = uses_.find(event, [&](const Use &one) { return one.event == event; });
        return use != nullptr ? use->only : kSeveral;
    }

    // Counts an occurrence. The result is valid until the next change.
    Use &add(std::uint64_t event, std::uint32_t cluster) {
        Use &use = use_of(event);
        if (use.occurrences++ == 0)
            use = {event, 1, cluster};
        return use;
    }

    void hand_over(std::uint64_t event, std::uint32_t from, std::uint32_t to) {
        if (only_user(event) == from)
            use_of(event).only = to;
    }

    // The event must have an occurrence.
    void remove(std::uint64_t event) {
        if (Use &use = use_of(event); --use.occurrences == 0)
            uses_.erase(use);
    }

  private:
    Use &use_of(std::uint64_t event) {
        return uses_.find_or_add(event, [&](const Use &one) { return one.event == event; });
    }

    HashTable<Use> uses_;
};

}  // namespace tpset::sweep
