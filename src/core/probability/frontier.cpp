#include "core/probability/frontier.h"

#include <algorithm>
#include <numeric>

#include "core/base/hash.h"
#include "core/probability/count_distribution.h"
#include "core/probability/schedule.h"

namespace tpset::probability {
namespace {

using Word = std::uint64_t;  // a state is its bits, then its counters
using Instruction = Schedule::Instruction;

// Work is counted in products of two doubles.
constexpr std::size_t kWorkPerByte = 32;
constexpr std::size_t kWorkPerMove = 48;
constexpr std::size_t kWorkPerInstruction = 6;

struct TooCostly {};

// Runs one step's instructions on a state, and returns what they add to the tally.
std::int64_t execute(Span<Instruction> instructions, Word *bits, Word *counters) {
    const auto set = [&](std::uint32_t bit, bool value) {
        bits[bit / 64] |= Word{value} << bit % 64;
    };
    std::int64_t added = 0;
    for (const Instruction &one : instructions) {
        const auto holds = [&] {
            return ((bits[one.source / 64] >> one.source % 64 & 1) != 0) != one.flip;
        };
        switch (one.code) {
            case Instruction::Code::Set:
                set(one.target, holds());
                break;
            case Instruction::Code::Add:
                counters[one.target] = std::clamp<Word>(
                    counters[one.target] + (holds() ? one.amount : 0), one.low, one.high);
                break;
            case Instruction::Code::Tally:
                added += holds() ? one.amount : 0;
                break;
            case Instruction::Code::Test:
                set(one.target, counters[one.source] < static_cast<Word>(one.amount));
                break;
            case Instruction::Code::ClearBit:
                bits[one.target / 64] &= ~(Word{1} << one.target % 64);
                break;
            case Instruction::Code::ClearCounter:
                counters[one.target] = 0;
                break;
        }
    }
    return added;
}

template <typename Number>
class Frontier {
  public:
    Frontier(const Circuit &circuit, const Schedule &schedule, std::size_t max_bytes,
             Precision &precision, Tape &tape)
        : circuit_(circuit),
          schedule_(schedule),
          max_bytes_(max_bytes),
          precision_(precision),
          tape_(tape),
          bit_words_((schedule.bits + 63) / 64),
          words_(bit_words_ + schedule.counters) {}

    std::size_t cost() const {
        return std::min(std::max(work_ / kWorkPerByte, recorded_), max_bytes_);
    }

    Value run() {
        CountDistribution<Number> tally = CountDistribution<Number>::of(
            circuit_, span_of(schedule_.set_aside), schedule_.first_low, schedule_.first_high,
            precision_, [&](std::size_t n) { pay(n * kWorkPerProduct); });
        Layer layer = {{{tally.first, tally.chances.size(), 0}}, std::move(tally.chances), {}};
        Layer next;
        keys_.assign(words_, 0);
        for (std::size_t i = 0; i < schedule_.steps.size(); i++) {
            plan_moves(schedule_.steps[i], schedule_.instructions[i], layer, next);
            make_moves(schedule_.steps[i], layer, next);
            std::swap(layer, next);
        }

        WideChance chance;
        for (std::size_t i = 0; i < layer.states.size(); i++) {
            if (layer.states[i].count > 0)
                (is_false(i) ? chance.q : chance.p) += layer.chances[layer.states[i].offset];
        }
        const Value value = tape_.fresh(chance);
        if (tape_.recording())
            differentiate(layer, value);
        return value;
    }

  private:
    static constexpr std::size_t kWorkPerProduct = std::is_same_v<Number, double> ? 1 : 6;

    // The chances of `count` tallies from `first` on.
    struct Run {
        std::int64_t first;
        std::size_t count;
        std::size_t offset;
    };

    // A run of the last layer, with its tallies as they are after the step.
    struct Move {
        Run from;
        std::uint32_t state;
        bool value;  // of the variable
    };

    struct Layer {
        Vector<Run> states;
        Vector<Number> chances;
        Vector<Move> moves;  // that lead here
    };

    void pay(std::size_t work) {
        work_ += work;
        if (work_ / kWorkPerByte > max_bytes_)
            throw TooCostly();
    }

    void check_memory(std::size_t bytes) const {
        if (recorded_ + 2 * bytes > max_bytes_)
            throw TooCostly();
    }

    bool is_false(std::size_t state) const { return (keys_[state * words_] & 1) != 0; }

    ChanceIn<Number> chance_of_step(const Schedule::Step &step) const {
        return chance_in<Number>(circuit_.value(step.variable).chance);
    }

    void plan_moves(const Schedule::Step &step, Span<Instruction> instructions, const Layer &last,
                    Layer &next) {
        const bool reads_tally = step.variable == Schedule::kNoVariable;
        const std::size_t moves = reads_tally ? last.chances.size() : 2 * last.states.size();
        pay(moves * (kWorkPerMove + kWorkPerInstruction * (instructions.size() + words_)));
        check_memory(moves * sizeof(Move) +
                     last.states.size() * (words_ * sizeof(Word) + sizeof(Run)));

        next.states.clear();
        next.moves.clear();
        next_keys_.clear();
        index_.clear();
        for (std::size_t i = 0; i < last.states.size(); i++) {
            const Run run = last.states[i];
            const std::size_t ways = reads_tally || run.count == 0 ? run.count : 2;
            for (std::size_t way = 0; way < ways; way++, pacer_.step()) {
                for (std::size_t word = 0; word < words_; word++)
                    next_keys_.push_back(keys_[i * words_ + word]);
                Word *key = &next_keys_[next_keys_.size() - words_];
                Move move = {run, 0, reads_tally || way == 1};
                if (reads_tally) {
                    key[bit_words_ + step.target] = run.first + way;
                    move.from = {0, 1, run.offset + way};
                } else {
                    key[step.target / 64] |= way << step.target % 64;
                }
                move.from.first += execute(instructions, key, key + bit_words_);

                // Once the root is false, nothing else matters.
                if ((key[0] & 1) != 0) {
                    std::fill_n(key, words_, 0);
                    key[0] = 1;
                    move.from.first = step.high;
                }
                add_move(step, move, next);
            }
        }
        keys_.swap(next_keys_);
    }

    // The move's state is the last of next_keys_.
    void add_move(const Schedule::Step &step, Move move, Layer &next) {
        const Word *key = &next_keys_[next_keys_.size() - words_];
        const Word hash = std::accumulate(
            key, key + words_, Word{0}, [](Word all, Word word) { return hash_word(all + word); });
        const auto fresh = static_cast<std::uint32_t>(next.states.size());
        move.state = index_.intern(hash, fresh, [&](std::uint32_t other) {
            return std::equal(key, key + words_, &next_keys_[other * words_], std::equal_to<>());
        });
        next.moves.push_back(move);

        std::int64_t first = std::clamp(move.from.first, step.low, step.high);
        std::int64_t last = std::clamp(last_of(move.from), step.low, step.high);
        if (move.state == fresh) {
            next.states.emplace_back();
        } else {
            next_keys_.resize(next_keys_.size() - words_);
            first = std::min(first, next.states[move.state].first);
            last = std::max(last, last_of(next.states[move.state]));
        }
        next.states[move.state] = {first, static_cast<std::size_t>(last - first + 1), 0};
    }

    static std::int64_t last_of(const Run &run) {
        return run.first + static_cast<std::int64_t>(run.count) - 1;
    }

    // Calls visit(from, to, count) for the stretches of chances that a move adds to others.
    template <typename Visit>
    static void for_each_stretch(const Schedule::Step &step, const Move &move, const Run &to,
                                 Visit visit) {
        std::size_t from = move.from.offset;
        for (std::int64_t tally = move.from.first; tally <= last_of(move.from);) {
            const std::int64_t place = std::clamp(tally, step.low, step.high);
            const std::int64_t count =
                place != tally ? 1 : std::min(last_of(move.from), step.high) - tally + 1;
            visit(from, to.offset + (place - to.first), static_cast<std::size_t>(count));
            from += count;
            tally += count;
        }
    }

    void make_moves(const Schedule::Step &step, const Layer &last, Layer &next) {
        std::size_t size = 0;
        for (Run &run : next.states)
            run.offset = std::exchange(size, size + run.count);
        pay((2 * last.chances.size() + size) * kWorkPerProduct);
        check_memory(size * sizeof(Number));
        host::poll();
        next.chances.assign(size, 0);

        const ChanceIn<Number> chance = chance_of_step(step);
        for (const Move &move : next.moves) {
            pacer_.step();
            for_each_stretch(step, move, next.states[move.state],
                             [&](std::size_t from, std::size_t to, std::size_t count) {
                                 add_multiple(&next.chances[to], &last.chances[from], count,
                                              move.value ? chance.p : chance.q);
                             });
        }
        if (tape_.recording())
            record(last, next);
        for (Run &run : next.states) {
            const auto [first, end] =
                without_tails(&next.chances[run.offset], run.count, precision_);
            run = {run.first + static_cast<std::int64_t>(first), end - first, run.offset + first};
        }
    }

    // Keeps the chances before a step, and its moves and their targets.
    void record(const Layer &last, const Layer &next) {
        recorded_ += last.chances.size() * sizeof(Number) + next.moves.size() * sizeof(Move) +
                     next.states.size() * sizeof(Run);
        check_memory(0);
        history_.push_back({next.states, last.chances, next.moves});
    }

    void differentiate(const Layer &last, Value result) {
        // The derivatives of the smaller of p and q cancel less.
        const bool of_q = result.chance.q < result.chance.p;
        Vector<double> later(last.chances.size());
        for (std::size_t i = 0; i < last.states.size(); i++) {
            if (last.states[i].count > 0 && is_false(i) == of_q)
                later[last.states[i].offset] = of_q ? -1 : 1;
        }

        for (std::size_t i = history_.size(); i-- > 0; host::poll()) {
            const Schedule::Step &step = schedule_.steps[i];
            const Layer &kept = history_[i];
            const Chance chance = chance_in<double>(chance_of_step(step));
            Vector<double> slopes(kept.chances.size());
            double by_value[] = {0, 0};
            for (const Move &move : kept.moves) {
                pacer_.step();
                for_each_stretch(step, move, kept.states[move.state],
                                 [&](std::size_t from, std::size_t to, std::size_t count) {
                                     add_multiple(&slopes[from], &later[to], count,
                                                  move.value ? chance.p : chance.q);
                                     for (std::size_t j = 0; j < count; j++)
                                         by_value[move.value] +=
                                             static_cast<double>(kept.chances[from + j]) *
                                             later[to + j];
                                 });
            }
            tape_.depends(result, circuit_.value(step.variable), by_value[1] - by_value[0]);
            later.swap(slopes);
        }
    }

    const Circuit &circuit_;
    const Schedule &schedule_;
    std::size_t max_bytes_;
    Precision &precision_;
    Tape &tape_;
    std::size_t bit_words_;
    std::size_t words_;
    Vector<Word> keys_;  // of the latest layer's states
    Vector<Word> next_keys_;
    IdTable index_;
    Vector<Layer> history_;
    std::size_t work_ = 0;
    std::size_t recorded_ = 0;
    Pacer pacer_;
};

template <typename Number>
std::optional<Value> advance_in(const Circuit &circuit, const Schedule &schedule,
                                std::size_t max_bytes, Precision &precision, Tape &tape) {
    Frontier<Number> frontier(circuit, schedule, max_bytes, precision, tape);
    std::optional<Value> value;
    try {
        value = frontier.run();
    } catch (const TooCostly &) {
        value.reset();
    }
    circuit.budget().spend(frontier.cost());
    return value;
}

}  // namespace

std::optional<Value> advance_frontier(const Circuit &circuit, const Cone &cone,
                                      std::size_t max_bytes, Precision &precision, Tape &tape) {
    const Schedule schedule = Schedule::of(circuit, cone, !tape.recording());
    precision.note_doubles();

    // An unlikely setting of a variable still has its derivative, so it must not be dropped.
    const auto is_extreme = [&](const Schedule::Step &step) {
        const WideChance chance = circuit.value(step.variable).chance;
        return step.variable != Schedule::kNoVariable && std::min(chance.p, chance.q) < 1e-9;
    };
    if (tape.recording() && std::any_of(schedule.steps.begin(), schedule.steps.end(), is_extreme))
        precision.cutoff = 0;

    return precision.wide ? advance_in<Wide>(circuit, schedule, max_bytes, precision, tape)
                          : advance_in<double>(circuit, schedule, max_bytes, precision, tape);
}

}  // namespace tpset::probability
