#include "core/probability/in_place.h"

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/probability/flat_count.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"

namespace tpset::probability {
namespace {

using lineage::EventId;
using lineage::Tag;
using lineage::Token;
using lineage::Tokens;
using lineage::View;

// Up to this many repeated events, trying each of their settings beats building a circuit.
constexpr std::size_t kFewRepeats = 5;

// A formula with its events numbered, to be evaluated as if they all occurred once.
class Program {
  public:
    // Reads no further once more than `most_repeats` events have repeated.
    Program(View formula, std::size_t most_repeats) {
        Pacer pacer;
        for (Tokens tokens(formula); !tokens.done() && events.repeated() <= most_repeats;
             pacer.step()) {
            const Token token = tokens.next();
            steps_.push_back({token.tag, token.is_event() ? events.add(token) : 0});
        }
    }

    // chance_of_event(id, helps) is told whether the event's being true helps the formula.
    template <typename Number, typename ChanceOfEvent>
    ChanceIn<Number> run(ChanceOfEvent chance_of_event) const {
        // An OR gathers the negations of its operands.
        struct Open {
            Tag tag;
            ChanceIn<Number> all;
        };
        SmallVector<Open, 16> open;
        ChanceIn<Number> last = {0, 1};
        bool helps = true;
        Pacer pacer;
        for (const Step &step : steps_) {
            pacer.step();
            if (step.tag >= Tag::And) {
                open.push_back({step.tag, {1, 0}});
                helps ^= step.tag == Tag::Not;
                continue;
            }
            if (step.tag == Tag::End) {
                last = open.back().tag == Tag::Or ? !open.back().all : open.back().all;
                open.pop_back();
            } else if (step.tag >= Tag::Event) {
                last = chance_of_event(step.event, helps);
            } else {
                last = chance_in<Number>(step.tag == Tag::True ? kAlways : kNever);
            }
            for (; !open.empty() && open.back().tag == Tag::Not; open.pop_back()) {
                last = !last;
                helps = !helps;
            }
            if (!open.empty())
                open.back().all = both(open.back().all, open.back().tag == Tag::Or ? !last : last);
        }
        return last;
    }

    lineage::Events events;

  private:
    struct Step {
        Tag tag;
        EventId event;
    };

    SmallVector<Step, 32> steps_;
};

// Shannon's expansion on the repeated events from `first` on.
template <typename Number>
ChanceIn<Number> expand(const Program &program, SmallVector<ChanceIn<Number>, 16> &chances,
                        EventId first) {
    while (first < chances.size() && program.events[first].occurrences == 1)
        first++;
    if (first == chances.size())
        return program.run<Number>([&](EventId id, bool /*helps*/) { return chances[id]; });

    const auto own = chances[first];
    chances[first] = {1, 0};
    const auto if_true = expand(program, chances, first + 1);
    chances[first] = {0, 1};
    const auto if_false = expand(program, chances, first + 1);
    chances[first] = own;
    return mix(own, if_true, if_false);
}

// Tries the world in which each event goes the way that its first occurrence would like, except
// that the bits of `setting` decide the repeated ones. For the others there is no better way.
bool holds_in_best_world(const Program &program, std::optional<unsigned> setting) {
    enum class State : char { Open, False, True };
    SmallVector<State, 16> states;
    for (EventId id = 0; id < program.events.size(); id++) {
        const lineage::Event &event = program.events[id];
        std::optional<bool> value;
        if (setting && event.occurrences > 1) {
            value = *setting % 2 == 1;
            *setting /= 2;
        }
        if (event.token.tag == Tag::Event && (event.token.p == 0 || event.token.p == 1))
            value = event.token.p == 1;
        states.push_back(!value ? State::Open : *value ? State::True : State::False);
    }
    const Chance outcome = program.run<double>([&](EventId id, bool helps) {
        if (states[id] == State::Open)
            states[id] = helps ? State::True : State::False;
        return states[id] == State::True ? kAlways : kNever;
    });
    return outcome.p > 0;
}

// The results of one operation on two tables: a & b, a | b or a & !b. For others, 0.
double probability_of_pair(View formula) {
    const Tag junction = lineage::tag_of(formula);
    if (junction != Tag::And && junction != Tag::Or)
        return 0;
    Tokens tokens(formula.substr(1));
    if (tokens.coming() != Tag::Event)
        return 0;
    const Token a = tokens.next();
    const bool negated = tokens.coming() == Tag::Not;
    if (negated)
        tokens.next();
    if (tokens.coming() != Tag::Event)
        return 0;
    const Token b = tokens.next();
    // The same event would have the same probability.
    if (tokens.coming() != Tag::End || (a.p == b.p && a.name == b.name))
        return 0;
    const Chance first = chance_of(a.p);
    const Chance second = negated ? !chance_of(b.p) : chance_of(b.p);
    return junction == Tag::And ? both(first, second).p : std::min(both(!first, !second).q, 1.0);
}

// An AND or OR of nothing but events, as projections make. Being canonical, it repeats none.
template <typename Number>
std::optional<ChanceIn<Number>> chance_if_flat(View formula) {
    Tokens tokens(formula);
    const Tag junction = tokens.next().tag;
    if (junction != Tag::And && junction != Tag::Or)
        return std::nullopt;
    ChanceIn<Number> all = {1, 0};
    Pacer pacer;
    for (Token token = tokens.next(); token.tag != Tag::End; token = tokens.next(), pacer.step()) {
        if (token.tag != Tag::Event)
            return std::nullopt;
        const auto chance = chance_in<Number>(chance_of(token.p));
        all = both(all, junction == Tag::Or ? !chance : chance);
    }
    return junction == Tag::Or ? !all : all;
}

// Without a negation or an event at 0, the world in which all events hold will do.
bool plainly_possible(View formula) {
    Pacer pacer;
    for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        if (token.tag == Tag::Not || token.tag == Tag::False ||
            (token.tag == Tag::Event && token.p == 0))
            return false;
    }
    return true;
}

}  // namespace

double at_a_glance(View formula) {
    if (lineage::tag_of(formula) == Tag::Event)
        return lineage::load_probability(formula.data() + formula.size() - sizeof(double));
    return lineage::tag_of(formula) == Tag::True ? 1 : probability_of_pair(formula);
}

template <typename Number>
std::optional<ChanceIn<Number>> chance_in_place(View formula) {
    if (lineage::is_shared(formula))
        return chance_if_flat_count<Number>(formula);
    if (const auto chance = chance_if_flat<Number>(formula))
        return chance;
    Program program(formula, kFewRepeats);
    if (program.events.repeated() > kFewRepeats)
        return std::nullopt;

    SmallVector<ChanceIn<Number>, 16> chances;
    for (const lineage::Event &event : program.events) {
        if (event.token.tag == Tag::Bare)
            refuse_bare_event(event.token.name);
        chances.push_back(chance_in<Number>(chance_of(event.token.p)));
    }
    return expand(program, chances, 0);
}

template std::optional<Chance> chance_in_place(View formula);
template std::optional<WideChance> chance_in_place(View formula);

std::optional<bool> possible_in_place(View formula) {
    if (plainly_possible(formula))
        return true;
    if (lineage::is_shared(formula)) {
        const std::optional<Chance> chance = chance_if_flat_count<double>(formula);
        return chance && chance->p > 0 ? std::optional(true) : std::nullopt;
    }
    const Program program(formula, SIZE_MAX);
    if (holds_in_best_world(program, std::nullopt))
        return true;
    if (program.events.repeated() > kFewRepeats)
        return std::nullopt;
    for (unsigned setting = 0; setting < 1U << program.events.repeated(); setting++) {
        if (holds_in_best_world(program, setting))
            return true;
    }
    return false;
}

}  // namespace tpset::probability
