// Which term of a crowd uses an event. Events are known by a hash of their name; should two
// collide, their terms only seem to share one.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/base/pacer.h"

namespace tpset::sweep {

class EventUses {
  public:
    static constexpr std::uint32_t kNoTerm = UINT32_MAX;

    struct Use {
        std::uint64_t event = 0;
        std::uint32_t occurrences = 0;  // 0 in a free slot
        std::uint32_t only = kNoTerm;   // unless a second term has had the event
    };

    std::uint32_t only_user(std::uint64_t event) const {
        return slots_.empty() ? kNoTerm : slots_[place_of(event)].only;
    }

    // Counts an occurrence. The result is valid until the next change.
    Use &add(std::uint64_t event, std::uint32_t term) {
        if (3 * used_ >= 2 * slots_.size())
            grow();
        Use &use = slots_[place_of(event)];
        if (use.occurrences++ == 0) {
            use = {event, 1, term};
            used_++;
        }
        return use;
    }

    void remove(std::uint64_t event) {
        std::size_t hole = place_of(event);
        if (--slots_[hole].occurrences > 0)
            return;
        // Those that were pushed past the hole move up.
        for (std::size_t i = after(hole); slots_[i].occurrences > 0; i = after(i)) {
            if (((i - slots_[i].event) & mask()) >= ((i - hole) & mask())) {
                slots_[hole] = slots_[i];
                hole = i;
            }
        }
        slots_[hole] = {};
        used_--;
    }

  private:
    std::size_t mask() const { return slots_.size() - 1; }
    std::size_t after(std::size_t place) const { return (place + 1) & mask(); }

    std::size_t place_of(std::uint64_t event) const {
        std::size_t place = event & mask();
        while (slots_[place].occurrences > 0 && slots_[place].event != event)
            place = after(place);
        return place;
    }

    void grow() {
        Vector<Use> old(slots_.empty() ? 64 : 2 * slots_.size());
        old.swap(slots_);
        Pacer pacer;
        for (const Use &use : old) {
            pacer.step();
            if (use.occurrences > 0)
                slots_[place_of(use.event)] = use;
        }
    }

    Vector<Use> slots_;
    std::size_t used_ = 0;
};

}  // namespace tpset::sweep
