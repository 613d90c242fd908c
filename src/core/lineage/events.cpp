#include "core/lineage/events.h"

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/base/text.h"

namespace tpset::lineage {

void Events::add_all(View formula) {
    Pacer pacer;
    for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        if (token.is_event())
            add(token);
    }
}

EventId Events::look_up(Bytes name, std::uint32_t hash) {
    for (; indexed_ < size(); indexed_++)
        index_.add(events_[indexed_].hash, indexed_);
    const EventId id = index_.intern(
        hash, size(), [&](EventId other) { return events_[other].token.name == name; });
    if (id == size())
        indexed_++;
    return id;
}

void Events::repeat(Event &event, const Token &token) {
    if (event.occurrences++ == 1)
        repeated_++;
    if (event.token.tag != token.tag) {
        partly_bare_ = true;
        if (token.tag == Tag::Event)
            event.token = token;
    } else if (event.token.p != token.p) {
        throw Error(Condition::DataException,
                    "event " + quoted(token.name) + " has two different probabilities",
                    "They are " + number_text(std::min(event.token.p, token.p)) + " and " +
                        number_text(std::max(event.token.p, token.p)) + ".",
                    "The same name is the same event, in any table. If its probability has "
                    "changed, work out stored results anew, or correct them with lineage_with(). "
                    "If these are two events, give them two names.");
    }
}

}  // namespace tpset::lineage
