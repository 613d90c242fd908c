// The distribution of the number of true ones among independent variables: a Poisson binomial.
// Halves are convolved, and each is only as wide as its standard deviation allows, so the time is
// nearly linear if there is a cutoff.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/probability/circuit.h"
#include "core/probability/precision.h"

namespace tpset::probability {

// to[i] += factor * from[i], written so that it is vectorized at -O2.
template <typename Number>
void add_multiple(Number *__restrict to, const Number *__restrict from, std::size_t count,
                  Number factor) {
    std::size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        to[i] += factor * from[i];
        to[i + 1] += factor * from[i + 1];
        to[i + 2] += factor * from[i + 2];
        to[i + 3] += factor * from[i + 3];
    }
    for (; i < count; i++)
        to[i] += factor * from[i];
}

// The first and the end of what is left of `count` chances once the tails are dropped.
template <typename Number>
std::pair<std::size_t, std::size_t> without_tails(const Number *chances, std::size_t count,
                                                  Precision &precision) {
    const auto cutoff = static_cast<Number>(precision.cutoff);
    std::size_t first = 0;
    std::size_t end = count;
    while (first < end && chances[first] < cutoff)
        first++;
    while (first < end && chances[end - 1] < cutoff)
        end--;
    if (end - first < count)
        precision.lost += precision.cutoff * static_cast<double>(count - (end - first));
    return {first, end};
}

template <typename Number>
struct CountDistribution {
    std::int64_t first = 0;  // the number whose chance comes first
    Vector<Number> chances;

    // Numbers below `low` count as `low`, and those above `high` as `high`. `pay(n)` is told of
    // every n products before they are worked out.
    template <typename Pay>
    static CountDistribution of(const Circuit &circuit, Span<Literal> variables, std::int64_t low,
                                std::int64_t high, Precision &precision, Pay pay) {
        constexpr std::size_t kFew = 32;
        CountDistribution all;
        if (variables.size() <= kFew) {
            all.count_in(circuit, variables);
        } else {
            const std::size_t half = variables.size() / 2;
            const std::size_t rest = variables.size() - half;
            const CountDistribution a =
                of(circuit, {variables.begin(), half}, low - static_cast<std::int64_t>(rest), high,
                   precision, pay);
            const CountDistribution b =
                of(circuit, {variables.begin() + half, rest}, low - static_cast<std::int64_t>(half),
                   high, precision, pay);
            pay(a.chances.size() * b.chances.size());
            all.first = a.first + b.first;
            all.chances.resize(a.chances.size() + b.chances.size() - 1);
            for (std::size_t i = 0; i < a.chances.size(); i++, host::poll())
                add_multiple(&all.chances[i], b.chances.data(), b.chances.size(), a.chances[i]);
        }
        all.narrow(low, high, precision);
        return all;
    }

  private:
    void count_in(const Circuit &circuit, Span<Literal> variables) {
        chances.assign(variables.size() + 1, 0);
        chances[0] = 1;
        for (std::size_t n = 0; n < variables.size(); n++) {
            const auto chance = chance_in<Number>(circuit.chance(variables[n]));
            for (std::size_t i = n + 1; i > 0; i--)
                chances[i] = chances[i] * chance.q + chances[i - 1] * chance.p;
            chances[0] = chances[0] * chance.q;
        }
    }

    void narrow(std::int64_t low, std::int64_t high, Precision &precision) {
        const auto [kept, end] = without_tails(chances.data(), chances.size(), precision);
        const auto number = [&](std::size_t i) {
            return std::clamp(first + static_cast<std::int64_t>(i), low, high);
        };
        Vector<Number> narrower(number(end - 1) - number(kept) + 1);
        for (std::size_t i = kept; i < end; i++)
            narrower[number(i) - number(kept)] += chances[i];
        first = number(kept);
        chances = std::move(narrower);
    }
};

}  // namespace tpset::probability
