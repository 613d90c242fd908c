// Random worlds for Monte Carlo estimation, 64 at a time, one in each bit of a word.
#pragma once

#include <cstdint>
#include <random>

#include "core/base/pacer.h"
#include "core/probability/circuit.h"

namespace tpset::probability {

using Worlds = std::uint64_t;
constexpr int kWorldsPerWord = 64;

// No estimate takes more.
constexpr double kMaxWorlds = 1e12;

// Throws an Error unless the value lies strictly between 0 and 1.
void check_fraction(const char *name, double value);

// Each bit is set with probability p.
Worlds draw(double p, std::mt19937_64 &random);

// The worlds in which each node of a cone holds. The cone must stay the circuit's latest.
class Evaluation {
  public:
    Evaluation(const Circuit &circuit, const Cone &cone)
        : circuit_(circuit), cone_(cone), holds_(cone.size()) {}

    // worlds_of_variable(position) gives those of a variable.
    template <typename WorldsOfVariable>
    void run(WorldsOfVariable worlds_of_variable) {
        for (std::uint32_t i = 0; i < cone_.size(); i++, pacer_.step()) {
            Worlds worlds = ~Worlds{0};
            if (!circuit_.is_gate(cone_[i])) {
                worlds = worlds_of_variable(i);
            } else if (circuit_.is_count(cone_[i])) {
                worlds = worlds_of_count(cone_[i]);
            } else {
                for (const Literal input : circuit_.inputs(cone_[i]))
                    worlds &= worlds_of(input);
            }
            holds_[i] = worlds;
        }
    }

    Worlds worlds_of(Literal literal) const {
        const Worlds worlds = holds_[circuit_.position(node_of(literal))];
        return is_negated(literal) ? ~worlds : worlds;
    }

  private:
    Worlds worlds_of_count(Node count) const;

    const Circuit &circuit_;
    const Cone &cone_;
    Vector<Worlds> holds_;
    Pacer pacer_;
};

}  // namespace tpset::probability
