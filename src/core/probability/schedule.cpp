#include "core/probability/schedule.h"

#include <algorithm>
#include <cmath>

#include "core/probability/wiring.h"

namespace tpset::probability {
namespace {

using Code = Schedule::Instruction::Code;
using Wire = Wiring::Wire;
constexpr std::uint32_t kNone = UINT32_MAX;

// A narrower gate waits for all its inputs, so that a common event stays one bit.
constexpr std::size_t kWideGate = 5;

// The values of a counter that its counts can tell apart.
struct Range {
    using Total = TotalWeight;

    Total missing;  // the weight of the inputs that are still to come
    std::int64_t least_k;
    std::int64_t high;

    std::int64_t low() const {
        return static_cast<std::int64_t>(std::max<Total>(0, least_k - 1 - missing));
    }
};

Range range_of(const Wiring &wiring, std::uint32_t gate) {
    Range range = {0, INT64_MAX, 0};
    for (const std::int64_t weight : wiring.circuit.weights(wiring.cone[gate]))
        range.missing += weight;
    for (const std::uint32_t count : wiring.counts[gate]) {
        range.least_k = std::min(range.least_k, wiring.circuit.least(wiring.cone[count]));
        range.high = std::max(range.high, wiring.circuit.least(wiring.cone[count]));
    }
    return range;
}

// The tally takes room for all sums in its range, so most of them should occur.
std::uint32_t choose_tally(const Wiring &wiring) {
    constexpr std::size_t kWidestBits = 24;
    constexpr std::int64_t kHighest = std::int64_t{1} << 40;
    std::uint32_t best = kNone;
    Range::Total best_width = 0;
    for (std::uint32_t gate = 0; gate < wiring.cone.size(); gate++) {
        if (wiring.counts[gate].empty())
            continue;
        const Range range = range_of(wiring, gate);
        const auto width = std::min<Range::Total>(range.high, range.missing - range.least_k + 1);
        const std::size_t bits =
            std::min(wiring.circuit.inputs(wiring.cone[gate]).size() + 3, kWidestBits);
        if (range.missing <= kHighest && width <= std::int64_t{1} << bits && width > best_width) {
            best = gate;
            best_width = width;
        }
    }
    return best;
}

// Hands out numbers, and takes them back for reuse.
class Slots {
  public:
    explicit Slots(std::uint32_t &count) : count_(count) {}

    std::uint32_t take() {
        if (free_.empty())
            return count_++;
        const std::uint32_t slot = free_.back();
        free_.pop_back();
        return slot;
    }
    void give_back(std::uint32_t slot) { free_.push_back(slot); }
    std::size_t in_use() const { return count_ - free_.size(); }

  private:
    std::uint32_t &count_;
    Vector<std::uint32_t> free_;
};

class Scheduler {
  public:
    Scheduler(const Wiring &wiring, std::uint32_t tally, Schedule &schedule)
        : wiring_(wiring),
          circuit_(wiring.circuit),
          cone_(wiring.cone),
          tally_(tally),
          schedule_(schedule),
          nodes_(cone_.size()),
          bits_(schedule.bits),
          counters_(schedule.counters) {
        for (std::uint32_t i = 0; i < cone_.size(); i++) {
            nodes_[i].unfinished_inputs = circuit_.inputs(cone_[i]).size();
            nodes_[i].unserved_outputs = wiring.outputs[i].size();
        }
        nodes_.back().bit = 0;
    }

    void set_aside() {
        const Span<Literal> inputs = circuit_.inputs(cone_[tally_]);
        for (std::size_t i = 0; i < inputs.size(); i++) {
            const std::uint32_t position = circuit_.position(node_of(inputs[i]));
            if (!circuit_.is_gate(node_of(inputs[i])) && wiring_.outputs[position].size() == 1 &&
                circuit_.weights(cone_[tally_])[i] == 1) {
                schedule_.set_aside.push_back(inputs[i]);
                nodes_[position].unserved_outputs = 0;
                nodes_[tally_].unfinished_inputs--;
            }
        }
    }

    void run(const Vector<std::uint32_t> &variables) {
        if (tally_ != kNone) {
            note_tally_range();
            schedule_.first_low = low_;
            schedule_.first_high = high_;
            if (nodes_[tally_].unfinished_inputs == 0)
                finish_counts(tally_);
            pass_on();
        }
        for (const std::uint32_t variable : variables) {
            if (nodes_[variable].unserved_outputs == 0)
                continue;
            begin_step(cone_[variable], bit_of(variable));
            finished_.push_back(variable);
            pass_on();
        }
        schedule_.instructions.end_list();
    }

  private:
    struct State {
        std::uint32_t bit = kNone;
        std::uint32_t counter = kNone;
        std::size_t unfinished_inputs = 0;
        std::size_t unserved_outputs = 0;
        Vector<std::uint32_t> waiting;  // finished inputs that the gate has not taken yet
    };

    void emit(const Schedule::Instruction &instruction) {
        pacer_.step();
        schedule_.instructions.items.push_back(instruction);
    }

    void begin_step(Node variable, std::uint32_t target) {
        constexpr std::size_t kBitsPerCounter = 5;
        if (!schedule_.steps.empty())
            schedule_.instructions.end_list();
        schedule_.steps.push_back({variable, target, low_, high_});
        const std::size_t width = bits_.in_use() + kBitsPerCounter * counters_.in_use();
        schedule_.cost += std::ldexp(1, static_cast<int>(std::min<std::size_t>(width, 900)));
    }

    std::uint32_t bit_of(std::uint32_t node) {
        if (nodes_[node].bit == kNone)
            nodes_[node].bit = bits_.take();
        return nodes_[node].bit;
    }

    void pass_on() {
        while (!finished_.empty()) {
            const std::uint32_t node = finished_.back();
            finished_.pop_back();
            for (const Wire wire : wiring_.outputs[node])
                offer(wire, wiring_.outputs[node].size() == 1);
        }
    }

    void offer(Wire wire, bool only_output) {
        State &gate = nodes_[wire.gate];
        const bool is_count = circuit_.is_count(cone_[wire.gate]);
        gate.waiting.push_back(wire.input);
        gate.unfinished_inputs--;
        if (!is_count && !only_output && gate.bit == kNone && gate.unfinished_inputs > 0 &&
            circuit_.inputs(cone_[wire.gate]).size() < kWideGate)
            return;

        for (const std::uint32_t input : std::exchange(gate.waiting, {}))
            take({wire.gate, input});
        if (gate.unfinished_inputs == 0 && is_count)
            finish_counts(wire.gate);
        else if (gate.unfinished_inputs == 0)
            finished_.push_back(wire.gate);
    }

    void take(Wire wire) {
        const Node gate = cone_[wire.gate];
        const Literal input = circuit_.inputs(gate)[wire.input];
        State &source = nodes_[circuit_.position(node_of(input))];
        const bool set_if_false = circuit_.is_gate(node_of(input)) != is_negated(input);
        if (circuit_.is_count(gate))
            add(wire.gate, source.bit, set_if_false, circuit_.weights(gate)[wire.input]);
        else
            emit({Code::Set, !set_if_false, source.bit, bit_of(wire.gate)});
        if (--source.unserved_outputs == 0) {
            emit({Code::ClearBit, false, 0, source.bit});
            bits_.give_back(source.bit);
        }
    }

    Range &range(std::uint32_t gate) {
        const auto found = ranges_.find(gate);
        return found != ranges_.end() ? found->second : ranges_[gate] = range_of(wiring_, gate);
    }

    void add(std::uint32_t gate, std::uint32_t source, bool flip, std::int64_t weight) {
        Range &left = range(gate);
        left.missing -= weight;
        if (gate == tally_) {
            emit({Code::Tally, flip, source, 0, weight});
            schedule_.steps.back().low = low_ = left.low();
            return;
        }
        if (nodes_[gate].counter == kNone)
            nodes_[gate].counter = counters_.take();
        emit({Code::Add, flip, source, nodes_[gate].counter, weight, left.low(), left.high});
    }

    void note_tally_range() {
        Range &left = range(tally_);
        left.missing -= schedule_.set_aside.size();
        low_ = left.low();
        high_ = left.high;
    }

    void finish_counts(std::uint32_t gate) {
        if (gate == tally_) {
            low_ = high_ = 0;
            nodes_[gate].counter = counters_.take();
            begin_step(Schedule::kNoVariable, nodes_[gate].counter);
        }
        for (const std::uint32_t count : wiring_.counts[gate]) {
            emit({Code::Test, false, nodes_[gate].counter, bit_of(count),
                  circuit_.least(cone_[count])});
            finished_.push_back(count);
        }
        emit({Code::ClearCounter, false, 0, nodes_[gate].counter});
        counters_.give_back(nodes_[gate].counter);
    }

    const Wiring &wiring_;
    const Circuit &circuit_;
    const Cone &cone_;
    std::uint32_t tally_;
    Schedule &schedule_;
    Vector<State> nodes_;
    HashMap<std::uint32_t, Range> ranges_;
    Slots bits_;
    Slots counters_;
    Vector<std::uint32_t> finished_;
    std::int64_t low_ = 0;
    std::int64_t high_ = 0;
    Pacer pacer_;
};

}  // namespace

Schedule Schedule::of(const Circuit &circuit, const Cone &cone, bool set_aside) {
    const Wiring wiring(circuit, cone);
    const std::uint32_t tally = choose_tally(wiring);
    const auto in_order = [&](const Vector<std::uint32_t> &variables) {
        Schedule schedule;
        Scheduler scheduler(wiring, tally, schedule);
        if (set_aside && tally != kNone)
            scheduler.set_aside();
        scheduler.run(variables);
        return schedule;
    };

    // A handful of states at each step is as good as it gets.
    constexpr double kFewStates = 128;
    Schedule first = in_order(wiring.variables_by_depth());
    if (first.cost <= kFewStates * static_cast<double>(first.steps.size()))
        return first;
    Schedule second = in_order(wiring.variables_by_neighbourhood());

    // Far more bits than could ever be tried say little. The alternatives of a choice open many
    // gates, of which few stay alive if neighbours come together.
    constexpr double kTooManyStates = 1e10;
    const bool unclear = !wiring.counts.items.empty() && first.cost > kTooManyStates;
    return std::move(first.cost < second.cost && !unclear ? first : second);
}

}  // namespace tpset::probability
