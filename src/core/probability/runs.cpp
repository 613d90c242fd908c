#include "core/probability/runs.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "core/base/pacer.h"

namespace tpset::probability {
namespace {

using Index = std::uint32_t;

// With fewer terms, or narrower ones, elimination is as good.
constexpr std::size_t kFewest = 6;

// The search for an order may take this many steps for each variable of each term.
constexpr std::size_t kEffort = 16;

struct Variable {
    Literal literal;
    Vector<Index> terms;
};

struct Runs {
    Vector<Variable> variables;
    Vector<Vector<Index>> terms;  // each with its variables that are in other terms too
    std::size_t size = 0;
};

bool is_worthwhile(const Circuit &circuit, Node gate) {
    std::size_t size = 0;
    for (const Literal input : circuit.inputs(gate)) {
        if (!is_negated(input) || !circuit.is_conjunction(node_of(input)))
            return false;
        size += circuit.inputs(node_of(input)).size();
    }
    const std::size_t terms = circuit.inputs(gate).size();
    return terms >= kFewest && size >= kFewest * terms;
}

std::optional<Runs> read_runs(const Circuit &circuit, Node gate) {
    Runs runs;
    HashMap<Node, Index> numbers;
    Pacer pacer;
    for (const Literal term : circuit.inputs(gate)) {
        for (const Literal literal : circuit.inputs(node_of(term))) {
            pacer.step();
            const auto [entry, is_new] = numbers.try_emplace(node_of(literal), numbers.size());
            if (is_new)
                runs.variables.push_back({literal, {}});
            Variable &variable = runs.variables[entry->second];
            if (circuit.is_gate(node_of(literal)) || variable.literal != literal)
                return std::nullopt;
            variable.terms.push_back(static_cast<Index>(runs.terms.size()));
            runs.size++;
        }
        runs.terms.emplace_back();
    }
    for (Index number = 0; number < runs.variables.size(); number++) {
        const Vector<Index> &terms = runs.variables[number].terms;
        for (std::size_t i = 0; terms.size() > 1 && i < terms.size(); i++, pacer.step())
            runs.terms[terms[i]].push_back(number);
    }
    return runs;
}

// Grows a row of terms from any one, at both ends. The further apart two runs are, the more
// variables they differ in. So the term that differs least from an end belongs beside it.
class Ordering {
  public:
    explicit Ordering(const Runs &runs)
        : runs_(runs), places_(runs.terms.size(), kUnplaced), effort_(kEffort * runs.size) {
        const auto middle = static_cast<Index>(runs.terms.size());
        for (End &end : ends_) {
            end.shared.resize(runs.terms.size());
            end.place = middle;
            move(end, 0);
        }
        places_[0] = middle;
    }

    // Each term's place, from 0. They are only a guess.
    std::optional<Vector<Index>> places() && {
        for (std::size_t placed = 1; placed < places_.size(); placed++) {
            const auto left = nearest(ends_[0]);
            const auto right = nearest(ends_[1]);
            const Index term = std::min(left, right).second;
            if (term == kUnplaced || steps_ > effort_)
                return std::nullopt;
            End &end = ends_[left < right ? 0 : 1];
            places_[term] = left < right ? --end.place : ++end.place;
            move(end, term);
        }
        for (Index &place : places_)
            place -= ends_[0].place;
        return std::move(places_);
    }

  private:
    static constexpr Index kUnplaced = UINT32_MAX;

    struct End {
        Index place = 0;
        Vector<Index> variables;   // of its term, ascending
        Vector<Index> shared;      // how many of those each term has
        Vector<Index> neighbours;  // has all terms that share any, and are yet to be placed
    };

    void step() {
        if (++steps_ % 4096 == 0)
            host::poll();
    }

    // The difference, and the term.
    std::pair<std::size_t, Index> nearest(End &end) {
        const auto is_gone = [&](Index term) {
            return places_[term] != kUnplaced || end.shared[term] == 0;
        };
        end.neighbours.erase(std::remove_if(end.neighbours.begin(), end.neighbours.end(), is_gone),
                             end.neighbours.end());
        std::pair<std::size_t, Index> best = {SIZE_MAX, kUnplaced};
        for (const Index term : end.neighbours) {
            step();
            const std::size_t both = end.variables.size() + runs_.terms[term].size();
            best = std::min(best, {both - 2 * std::size_t{end.shared[term]}, term});
        }
        return best;
    }

    // Calls visit(term) for the terms of each variable that is in `some` but not in `others`.
    template <typename Visit>
    void for_each_use(const Vector<Index> &some, const Vector<Index> &others, Visit visit) {
        for (const Index variable : some) {
            if (std::binary_search(others.begin(), others.end(), variable))
                continue;
            for (const Index term : runs_.variables[variable].terms) {
                step();
                visit(term);
            }
        }
    }

    void move(End &end, Index to) {
        const Vector<Index> &coming = runs_.terms[to];
        for_each_use(coming, end.variables, [&](Index term) {
            if (end.shared[term]++ == 0)
                end.neighbours.push_back(term);
        });
        for_each_use(end.variables, coming, [&](Index term) { end.shared[term]--; });
        end.variables = coming;
    }

    const Runs &runs_;
    Vector<Index> places_;
    std::array<End, 2> ends_;
    std::size_t steps_ = 0;
    std::size_t effort_;
};

// The places of a variable's terms.
struct Range {
    Index start;
    Index end;
    Literal variable;
};

std::optional<Vector<Range>> ranges_in(const Runs &runs, const Vector<Index> &places) {
    Vector<Range> ranges;
    Pacer pacer;
    for (const Variable &variable : runs.variables) {
        Range range = {UINT32_MAX, 0, variable.literal};
        for (const Index term : variable.terms) {
            pacer.step();
            range.start = std::min(range.start, places[term]);
            range.end = std::max(range.end, places[term] + 1);
        }
        if (range.end - range.start != variable.terms.size())
            return std::nullopt;
        ranges.push_back(range);
    }
    return ranges;
}

// Takes the variables from the last to the first.
Value chance_of_cover(const Circuit &circuit, Vector<Range> &ranges, std::size_t terms,
                      Tape &tape) {
    paced_sort(ranges.begin(), ranges.end(), [](const Range &a, const Range &b) {
        return std::pair(a.start, a.variable) > std::pair(b.start, b.variable);
    });
    // The chance that those taken so far cover all terms from each place on.
    Vector<Value> covered(terms + 1, Value{!kCertain.chance, 0});
    covered[terms] = kCertain;
    Pacer pacer;
    for (const Range &range : ranges) {
        const Value own = circuit.value(node_of(range.variable));
        const Value holds = is_negated(range.variable) ? tape.negation(own) : own;
        for (Index place = range.start; place < range.end; place++, pacer.step())
            covered[place] = tape.mix(holds, covered[place], covered[range.end]);
    }
    return covered[0];
}

}  // namespace

std::optional<Value> chance_of_no_run(const Circuit &circuit, Node gate, Tape &tape) {
    const std::optional<Runs> runs =
        is_worthwhile(circuit, gate) ? read_runs(circuit, gate) : std::nullopt;
    const std::optional<Vector<Index>> places = runs ? Ordering(*runs).places() : std::nullopt;
    std::optional<Vector<Range>> ranges = places ? ranges_in(*runs, *places) : std::nullopt;
    if (!ranges)
        return std::nullopt;
    return chance_of_cover(circuit, *ranges, runs->terms.size(), tape);
}

}  // namespace tpset::probability
