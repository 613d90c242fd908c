// The distinct events of one or more formulas. This is where "same name, same event" lives.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/hash.h"
#include "core/base/id_table.h"
#include "core/base/small_vector.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

using EventId = std::uint32_t;

struct Event {
    Token token;  // with the probability, if any occurrence has one
    std::uint32_t hash;
    std::uint32_t occurrences;
};

// Numbers the events from 0 as they first occur. Names are not copied.
class Events {
  public:
    // Counts one occurrence. A second, different probability is an Error.
    EventId add(const Token &token) {
        const auto hash = static_cast<std::uint32_t>(hash_of(token.name));
        const EventId id = size() <= kFew ? scan(token.name, hash) : look_up(token.name, hash);
        if (id == size())
            events_.push_back({token, hash, 1});
        else
            repeat(events_[id], token);
        return id;
    }

    void add_all(View formula);

    EventId size() const { return static_cast<EventId>(events_.size()); }
    const Event &operator[](EventId id) const { return events_[id]; }
    Event *begin() { return events_.begin(); }
    Event *end() { return events_.end(); }

    // How many events occur more than once.
    std::size_t repeated() const { return repeated_; }

    // Whether some event is bare in one place and has a probability in another.
    bool partly_bare() const { return partly_bare_; }

  private:
    static constexpr EventId kFew = 16;

    EventId scan(Bytes name, std::uint32_t hash) const {
        EventId id = 0;
        while (id < size() && (events_[id].hash != hash || events_[id].token.name != name))
            id++;
        return id;
    }

    EventId look_up(Bytes name, std::uint32_t hash);
    void repeat(Event &event, const Token &token);

    SmallVector<Event, kFew> events_;
    IdTable index_;  // of the first indexed_ events
    EventId indexed_ = 0;
    std::size_t repeated_ = 0;
    bool partly_bare_ = false;
};

}  // namespace tpset::lineage
