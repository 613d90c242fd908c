// Monte Carlo estimation, 64 worlds at a time, one in each bit of a word. By Hoeffding's
// inequality ln(2 / delta) / (2 epsilon^2) worlds are enough, whatever the formula.
#include <cmath>
#include <random>

#include "core/base/text.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"

namespace tpset::probability {
namespace {

using Worlds = std::uint64_t;
constexpr double kWorldsPerWord = 64;
constexpr double kMaxWorlds = 1e12;

// Each bit is set with probability p: it compares 64 uniform numbers with p, binary digit by
// binary digit, until all are decided. That takes about eight random words.
Worlds draw(double p, std::mt19937_64 &random) {
    Worlds below = 0;
    for (Worlds undecided = ~Worlds{0}; undecided != 0 && p > 0;) {
        const Worlds digits = random();
        p *= 2;
        if (p >= 1) {
            p -= 1;
            below |= undecided & ~digits;
            undecided &= digits;
        } else {
            undecided &= ~digits;
        }
    }
    return below;
}

void check_parameter(const char *name, double value) {
    if (!(value > 0 && value < 1))
        throw Error(Condition::InvalidParameterValue,
                    std::string(name) + " must be above 0 and below 1, not " + number_text(value));
}

}  // namespace

double sample(lineage::View formula, double epsilon, double delta, std::uint64_t seed) {
    check_parameter("epsilon", epsilon);
    check_parameter("delta", delta);

    Problem problem({formula}, Purpose::Probability, SIZE_MAX);
    Circuit &circuit = problem.circuit;
    const Literal root = problem.roots[0];
    if (!circuit.is_gate(node_of(root))) {
        const Chance chance = circuit.value(node_of(root)).chance;
        return std::min(is_negated(root) ? chance.q : chance.p, 1.0);
    }

    const double needed = (std::log(2.0) - std::log(delta)) / (2 * epsilon * epsilon);
    if (needed > kMaxWorlds)
        throw Error(Condition::ProgramLimitExceeded,
                    "epsilon " + number_text(epsilon) + " needs too many samples", {},
                    "Allow a larger epsilon, or use probability() or probability_bounds().");
    const auto rounds = static_cast<std::uint64_t>(std::ceil(needed / kWorldsPerWord));

    const Cone cone = circuit.cone(node_of(root));
    Vector<Worlds> holds(cone.size());
    const auto worlds_of = [&](Literal literal) {
        const Worlds worlds = holds[circuit.position(node_of(literal))];
        return is_negated(literal) ? ~worlds : worlds;
    };

    std::mt19937_64 random(seed);
    std::uint64_t hits = 0;
    Pacer pacer;
    for (std::uint64_t round = 0; round < rounds; round++) {
        for (std::size_t i = 0; i < cone.size(); i++, pacer.step()) {
            Worlds worlds = ~Worlds{0};
            if (!circuit.is_gate(cone[i]))
                worlds = draw(circuit.value(cone[i]).chance.p, random);
            for (const Literal input : circuit.inputs(cone[i]))
                worlds &= worlds_of(input);
            holds[i] = worlds;
        }
        hits += __builtin_popcountll(worlds_of(root));
    }
    return static_cast<double>(hits) / (static_cast<double>(rounds) * kWorldsPerWord);
}

}  // namespace tpset::probability
