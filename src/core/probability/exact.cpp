// Exact answers. The formulas that the operations make by the million repeat no event or a few,
// and are evaluated where they lie; only the others are worth a circuit.
#include <algorithm>
#include <cfloat>
#include <optional>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/simplify.h"
#include "core/probability/solver.h"

namespace tpset::probability {
namespace {

using lineage::EventId;
using lineage::Tag;
using lineage::Token;
using lineage::Tokens;
using lineage::View;

// Up to this many repeated events, trying each of their settings beats building a circuit.
constexpr std::size_t kFewRepeats = 5;

double clamped(double p) {
    return std::min(p, 1.0);
}

// A formula with its events numbered, to be evaluated as if they all occurred once.
class Program {
  public:
    explicit Program(View formula) {
        Pacer pacer;
        for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
            const Token token = tokens.next();
            steps_.push_back({token.tag, token.is_event() ? events.add(token) : 0});
        }
    }

    // chance_of_event(id, helps) is told whether the event's being true helps the formula.
    template <typename ChanceOfEvent>
    Chance run(ChanceOfEvent chance_of_event) const {
        // An OR gathers the negations of its operands.
        struct Open {
            Tag tag;
            Chance all;
        };
        SmallVector<Open, 16> open;
        Chance last = kNever;
        bool helps = true;
        Pacer pacer;
        for (const Step &step : steps_) {
            pacer.step();
            if (step.tag >= Tag::And) {
                open.push_back({step.tag, kAlways});
                helps ^= step.tag == Tag::Not;
                continue;
            }
            if (step.tag == Tag::End) {
                last = open.back().tag == Tag::Or ? !open.back().all : open.back().all;
                open.pop_back();
            } else if (step.tag >= Tag::Event) {
                last = chance_of_event(step.event, helps);
            } else {
                last = step.tag == Tag::True ? kAlways : kNever;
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
Chance expand(const Program &program, SmallVector<Chance, 16> &chances, EventId first) {
    while (first < chances.size() && program.events[first].occurrences == 1)
        first++;
    if (first == chances.size())
        return program.run([&](EventId id, bool /*helps*/) { return chances[id]; });

    const Chance own = chances[first];
    chances[first] = kAlways;
    const Chance if_true = expand(program, chances, first + 1);
    chances[first] = kNever;
    const Chance if_false = expand(program, chances, first + 1);
    chances[first] = own;
    return mix(own, if_true, if_false);
}

// Tries the world in which each event goes the way that its first occurrence would like, except
// that the bits of `setting` decide the repeated ones. For the others there is no better way.
bool holds_in_hopeful_world(const Program &program, std::optional<unsigned> setting) {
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
    const Chance outcome = program.run([&](EventId id, bool helps) {
        if (states[id] == State::Open)
            states[id] = helps ? State::True : State::False;
        return states[id] == State::True ? kAlways : kNever;
    });
    return outcome.p > 0;
}

// The results of one operation on two tables: a & b, a | b or a & !b.
struct Pair {
    Tag junction;
    Chance a;
    Chance b;
};

inline bool is_pair(View formula, Pair &pair) {
    Tokens tokens(formula);
    pair.junction = tokens.next().tag;
    if (pair.junction != Tag::And && pair.junction != Tag::Or)
        return false;
    const Token a = tokens.next();
    if (a.tag != Tag::Event)
        return false;
    const bool negated = static_cast<Tag>(*tokens.position()) == Tag::Not;
    if (negated)
        tokens.next();
    const Token b = tokens.next();
    if (b.tag != Tag::Event || tokens.position() + 1 != formula.data() + formula.size())
        return false;
    pair.a = chance_of(a.p);
    pair.b = negated ? !chance_of(b.p) : chance_of(b.p);
    // The same event would have the same probability.
    return a.p != b.p || a.name != b.name;
}

double probability_of_event(View event) {
    return lineage::load_probability(event.data() + event.size() - sizeof(double));
}

// An AND or OR of nothing but events, as projections make. Being canonical, it repeats none.
std::optional<Chance> chance_if_flat(View formula) {
    Tokens tokens(formula);
    const Tag junction = tokens.next().tag;
    if (junction != Tag::And && junction != Tag::Or)
        return std::nullopt;
    Chance all = kAlways;
    Pacer pacer;
    for (Token token = tokens.next(); token.tag != Tag::End; token = tokens.next(), pacer.step()) {
        if (token.tag != Tag::Event)
            return std::nullopt;
        all = both(all, junction == Tag::Or ? !chance_of(token.p) : chance_of(token.p));
    }
    return junction == Tag::Or ? !all : all;
}

[[gnu::noinline]] double exact_in_general(View formula, std::size_t memory_limit) {
    if (const std::optional<Chance> chance = chance_if_flat(formula))
        return clamped(chance->p);
    {
        Program program(formula);
        if (program.events.repeated() <= kFewRepeats) {
            SmallVector<Chance, 16> chances;
            for (const lineage::Event &event : program.events) {
                if (event.token.tag == Tag::Bare)
                    refuse_bare_event(event.token.name);
                chances.push_back(chance_of(event.token.p));
            }
            return clamped(expand(program, chances, 0).p);
        }
    }
    Problem problem({formula}, Purpose::Probability, memory_limit);
    return clamped(Solver(problem.circuit, problem.tape).evaluate(problem.roots[0]).chance.p);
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

[[gnu::noinline]] bool possible_in_general(View formula, std::size_t memory_limit) {
    if (plainly_possible(formula))
        return true;
    {
        const Program program(formula);
        if (holds_in_hopeful_world(program, std::nullopt))
            return true;
        if (const std::size_t repeated = program.events.repeated(); repeated <= kFewRepeats) {
            for (unsigned setting = 0; setting < 1U << repeated; setting++) {
                if (holds_in_hopeful_world(program, setting))
                    return true;
            }
            return false;
        }
    }
    Problem problem({formula}, Purpose::Possibility, memory_limit);
    return Solver(problem.circuit, problem.tape).satisfiable(problem.roots[0]);
}

// Observations that the evidence states outright are filled in rather than divided by, since a
// few hundred of them are together too unlikely for a double.
void fill_in_observations(Circuit &circuit, Literal &formula, Literal &evidence) {
    Vector<Literal> observed = {evidence};
    if (!is_negated(evidence) && circuit.is_gate(node_of(evidence)))
        observed = circuit.copy_of_inputs(node_of(evidence));
    const auto is_gate = [&](Literal literal) { return circuit.is_gate(node_of(literal)); };
    observed.erase(std::remove_if(observed.begin(), observed.end(), is_gate), observed.end());
    formula = assume(circuit, formula, span_of(observed));
    evidence = assume(circuit, evidence, span_of(observed));
}

}  // namespace

double exact(View formula, std::size_t memory_limit) {
    if (lineage::tag_of(formula) == Tag::Event)
        return probability_of_event(formula);
    if (Pair pair{}; is_pair(formula, pair))
        return pair.junction == Tag::And ? both(pair.a, pair.b).p
                                         : clamped(both(!pair.a, !pair.b).q);
    return exact_in_general(formula, memory_limit);
}

bool possible(View formula, std::size_t memory_limit) {
    if (lineage::tag_of(formula) == Tag::Event)
        return probability_of_event(formula) > 0;
    if (Pair pair{}; is_pair(formula, pair) && pair.a.p > 0 && pair.b.p > 0)
        return true;
    return possible_in_general(formula, memory_limit);
}

double given(View formula, View evidence, std::size_t memory_limit) {
    Problem problem({formula, evidence}, Purpose::Probability, memory_limit);
    Solver solver(problem.circuit, problem.tape);
    Literal question = problem.roots[0];
    Literal condition = problem.roots[1];
    if (!solver.satisfiable(condition))
        throw Error(Condition::DivisionByZero, "evidence is impossible",
                    "Its probability is 0, so no probability is conditional on it.");

    fill_in_observations(problem.circuit, question, condition);
    const double whole = solver.evaluate(condition).chance.p;
    if (whole < DBL_MIN / DBL_EPSILON)
        throw Error(Condition::NumericValueOutOfRange,
                    "evidence is too unlikely for double precision", {},
                    "Leave out the evidence that shares no event with the lineage.");
    const double part = solver.evaluate(problem.circuit.conjunction(question, condition)).chance.p;
    return clamped(part / whole);
}

// The probability is linear in each event's, so an event's influence is a derivative.
Vector<Influence> influences(View formula, std::size_t memory_limit) {
    Problem problem({formula}, Purpose::Influence, memory_limit);
    const Value result = Solver(problem.circuit, problem.tape).evaluate(problem.roots[0]);
    const Vector<double> derivatives = problem.tape.derivatives(result);

    Vector<Influence> all;
    all.reserve(problem.events.size());
    for (EventId id = 0; id < problem.events.size(); id++) {
        const double derivative = derivatives[problem.event_values[id].place];
        all.push_back({problem.events[id].token, std::clamp(derivative, -1.0, 1.0)});
    }
    return all;
}

}  // namespace tpset::probability
