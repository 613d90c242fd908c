#include "core/probability/worlds.h"

#include "core/base/text.h"

namespace tpset::probability {

void check_fraction(const char *name, double value) {
    if (!(value > 0 && value < 1))
        throw Error(Condition::InvalidParameterValue,
                    std::string(name) + " must be above 0 and below 1, not " + number_text(value));
}

// Compares 64 uniform numbers with p, binary digit by binary digit, until all are decided. That
// takes about eight random words.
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

Worlds Evaluation::worlds_of_count(Node count) const {
    const Span<Literal> inputs = circuit_.inputs(count);
    const auto k = static_cast<std::uint64_t>(circuit_.least(count));
    std::uint64_t sums[kWorldsPerWord] = {};
    Worlds reached = 0;
    for (std::size_t i = 0; i < inputs.size(); i++) {
        const std::int64_t weight = circuit_.weights(count)[i];
        for (Worlds rest = worlds_of(inputs[i]) & ~reached; rest != 0; rest &= rest - 1) {
            const int world = __builtin_ctzll(rest);
            sums[world] += weight;
            reached |= Worlds{sums[world] >= k} << world;
        }
    }
    host::poll();
    return reached;
}

}  // namespace tpset::probability
