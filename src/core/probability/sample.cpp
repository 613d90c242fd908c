// Plain Monte Carlo estimation. By Hoeffding's inequality ln(2 / delta) / (2 epsilon^2) worlds are
// enough, whatever the formula.
#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/worlds.h"

namespace tpset::probability {

double sample(lineage::View formula, double epsilon, double delta, std::uint64_t seed) {
    check_fraction("epsilon", epsilon);
    check_fraction("delta", delta);

    Problem problem({formula}, Purpose::Probability, SIZE_MAX);
    Circuit &circuit = problem.circuit;
    const Literal root = problem.roots[0];
    if (!circuit.is_gate(node_of(root)))
        return std::min(static_cast<double>(circuit.chance(root).p), 1.0);

    const double needed = (std::log(2.0) - std::log(delta)) / (2 * epsilon * epsilon);
    if (needed > kMaxWorlds)
        throw Error(Condition::ProgramLimitExceeded,
                    "epsilon " + number_text(epsilon) + " needs too many samples", {},
                    "Allow a larger epsilon, or use probability() or probability_bounds().");
    const auto rounds = static_cast<std::uint64_t>(std::ceil(needed / kWorldsPerWord));

    const Cone cone = circuit.cone(node_of(root));
    Evaluation evaluation(circuit, cone);
    std::mt19937_64 random(seed);
    std::uint64_t hits = 0;
    for (std::uint64_t round = 0; round < rounds; round++) {
        evaluation.run([&](std::uint32_t i) {
            return draw(static_cast<double>(circuit.value(cone[i]).chance.p), random);
        });
        hits += __builtin_popcountll(evaluation.worlds_of(root));
    }
    return static_cast<double>(hits) / (static_cast<double>(rounds) * kWorldsPerWord);
}

}  // namespace tpset::probability
