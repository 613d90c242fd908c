// How many members of a set have each event. Should two hashes collide, rows only seem to share
// one.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/hash_table.h"
#include "core/window/member.h"

namespace tpset::window {

class EventCounts {
  public:
    bool are_independent() const { return repeats_ == 0; }

    bool shares_with(const Member &member) const {
        return std::any_of(member.events.begin(), member.events.end(), [&](std::uint64_t event) {
            return counts_.find(event, Is{event}) != nullptr;
        });
    }

    void add(const Member &member) {
        for (const std::uint64_t event : member.events) {
            Count &count = counts_.find_or_add(event, Is{event});
            count.event = event;
            repeats_ += count.members++ > 0;
        }
    }

    void remove(const Member &member) {
        for (const std::uint64_t event : member.events) {
            if (Count &count = counts_.find_or_add(event, Is{event}); --count.members == 0)
                counts_.erase(count);
            else
                repeats_--;
        }
    }

    void clear() {
        if (counts_.size() > 0)
            counts_.clear();
        repeats_ = 0;
    }

  private:
    struct Count {
        std::uint64_t event = 0;
        std::size_t members = 0;

        bool is_free() const { return members == 0; }
        std::uint64_t hash() const { return event; }
    };

    struct Is {
        std::uint64_t event;
        bool operator()(const Count &count) const { return count.event == event; }
    };

    HashTable<Count> counts_;
    std::size_t repeats_ = 0;
};

}  // namespace tpset::window
