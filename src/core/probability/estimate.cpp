// An estimate with a relative error. The share of first proofs (proofs.h) is sampled until
// Chernoff's bound rules out every value that is too far from it. The n-th look at the samples may
// be wrong with probability delta / n (n + 1), and these add up to delta.
#include "core/probability/estimate.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/proofs.h"
#include "core/probability/solver.h"

namespace tpset::probability {
namespace {

// In Proofs::size(). About a minute; and about a second, for a search that has found nothing.
constexpr double kMostWork = 5e10;
constexpr double kMostWorkInVain = 3e8;

// Kullback and Leibler's, of a coin that has shown `seen` from one of bias `p`.
double divergence(double seen, double p) {
    if (p >= 1)
        return INFINITY;
    return seen * std::log1p((seen - p) / p) +
           (seen < 1 ? (1 - seen) * std::log1p((p - seen) / (1 - p)) : 0);
}

// After so many samples with this share of hits, it is close enough.
double samples_needed(double share, double error, double log_confidence) {
    return log_confidence / std::max(0.0, std::min(divergence(share, share / (1 + error)),
                                                   divergence(share, share / (1 - error))));
}

// An AND of ORs with events in common has proofs of only one of them. This multiplies out the
// two widest, and gives nothing if there are no two or their product is too large.
std::optional<Literal> multiply_out(Circuit &circuit, Literal root) {
    constexpr std::size_t kMostTerms = 250000;
    if (is_negated(root) || !circuit.is_conjunction(node_of(root)))
        return std::nullopt;

    const auto is_or = [&](Literal input) {
        return is_negated(input) && circuit.is_conjunction(node_of(input));
    };
    const auto width = [&](Literal input) { return circuit.inputs(node_of(input)).size(); };
    Vector<Literal> rest = circuit.copy_of_inputs(node_of(root));
    const auto ors =
        std::partition(rest.begin(), rest.end(), [&](Literal input) { return !is_or(input); });
    paced_sort(ors, rest.end(), [&](Literal a, Literal b) { return width(a) < width(b); });
    if (rest.end() - ors < 2 || width(rest.end()[-1]) * width(rest.end()[-2]) > kMostTerms)
        return std::nullopt;

    const Vector<Literal> left = circuit.copy_of_inputs(node_of(rest.end()[-1]));
    const Vector<Literal> right = circuit.copy_of_inputs(node_of(rest.end()[-2]));
    Vector<Literal> none;
    for (const Literal a : left) {
        for (const Literal b : right)
            none.push_back(!circuit.conjunction(!a, !b));
    }
    rest.pop_back();
    rest.back() = !circuit.conjunction(span_of(none));
    return circuit.conjunction(span_of(rest));
}

// Each try at sampling has its own share of delta.
std::optional<double> by_sampling(lineage::View formula, double error, double delta,
                                  std::uint64_t seed) {
    Problem problem({formula}, Purpose::Probability, SIZE_MAX, CircuitForm::Factored);
    Circuit &circuit = problem.circuit;
    Solver(circuit, problem.tape, Precision::absolute())
        .settle_easy_modules(problem.roots[0], true);

    for (std::optional<Literal> root = problem.roots[0]; root;
         root = multiply_out(circuit, *root)) {
        if (!circuit.is_gate(node_of(*root)))
            return static_cast<double>(circuit.chance(*root).p);
        delta /= 2;
        if (const std::optional<double> p =
                estimate_by_proofs(circuit, *root, error, delta, seed++))
            return p;
    }
    return std::nullopt;
}

}  // namespace

std::optional<double> estimate_by_proofs(Circuit &circuit, Literal root, double error, double delta,
                                         std::uint64_t seed) {
    Proofs proofs(circuit, root);
    if (!(0 < proofs.total()))
        return 0;
    const double work_per_sample = static_cast<double>(proofs.size()) / kWorldsPerWord + 32;
    std::mt19937_64 random(seed);
    double samples = 0;
    double hits = 0;
    for (int look = 1;; look++) {
        const auto trials = static_cast<std::uint64_t>(samples) / 4 / kWorldsPerWord + 16;
        for (std::uint64_t trial = 0; trial < trials; trial++)
            hits += proofs.trial(random);
        samples += static_cast<double>(trials) * kWorldsPerWord;

        const double log_confidence = std::log(2.0 * look * (look + 1)) - std::log(delta);
        if (hits > 0 && samples >= samples_needed(hits / samples, error, log_confidence))
            return static_cast<double>(proofs.total() * (hits / samples));

        const double hoped = std::min((hits + 3 * std::sqrt(hits) + 9) / samples, 1.0);
        if (samples_needed(hoped, error, log_confidence) * work_per_sample > kMostWork ||
            samples * work_per_sample > (hits > 0 ? 2 * kMostWork : kMostWorkInVain))
            return std::nullopt;
    }
}

double estimate(lineage::View formula, double error, double delta, std::uint64_t seed,
                std::size_t memory_limit) {
    check_fraction("error", error);
    check_fraction("delta", delta);
    if (const std::optional<double> p = by_sampling(formula, error, delta, seed))
        return std::min(*p, 1.0);
    try {
        return possible(formula, memory_limit) ? exact(formula, memory_limit) : 0;
    } catch (const OverBudget &) {
        throw Error(
            Condition::ConfigurationLimitExceeded,
            "could not estimate the probability with a relative error of " + number_text(error),
            "It would take too many samples, and the exact method needs more than "
            "tpset.probability_mem.",
            "Allow a larger error, use probability_bounds(), or raise tpset.probability_mem.");
    }
}

}  // namespace tpset::probability
