// Certain bounds, narrowed in rounds. Each round has four times the effort of the one before. It
// gives the exact method a try, then estimates more and more closely until the effort is spent.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <iterator>
#include <optional>

#include "core/base/text.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/simplify.h"
#include "core/probability/solver.h"
#include "core/probability/term_bounds.h"

namespace tpset::probability {
namespace {

constexpr Enclosure kAnything = {0, 1};

Enclosure operator&(Enclosure a, Enclosure b) {
    return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

// Bounds on circuits of any shape, by bringing them into the shape that term_bounds.h can bound.
class Estimator {
  public:
    // A higher level looks further and splits more cases.
    Estimator(Circuit &circuit, int level, Budget &effort)
        : circuit_(circuit), level_(level), effort_(effort) {}

    Enclosure estimate(Literal root) { return estimate(root, level_ / 2 + 1, 0); }

  private:
    static constexpr int kMaxDepth = 500;
    static constexpr std::size_t kMaxExpansion = 64;

    Enclosure estimate(Literal root, int splits, int depth) {
        const Node node = node_of(root);
        if (!circuit_.is_gate(node)) {
            const auto p = static_cast<double>(circuit_.chance(root).p);
            return {p, p};
        }
        host::poll_stack();
        const Enclosure gate =
            depth > kMaxDepth ? kAnything : estimate_gate(node, splits, depth + 1);
        return is_negated(root) ? Enclosure{1 - gate.high, 1 - gate.low} : gate;
    }

    // Markov's inequality, for the weight of the true inputs and for that of the false ones.
    Enclosure estimate_count(Node gate, int splits, int depth) {
        const Vector<Literal> inputs = circuit_.copy_of_inputs(gate);
        const auto k = static_cast<double>(circuit_.least(gate));
        Enclosure mean = {0, 0};
        TotalWeight spare = 1 - circuit_.least(gate);
        for (std::size_t i = 0; i < inputs.size(); i++) {
            effort_.spend(sizeof(Literal));
            const Enclosure one = estimate(inputs[i], splits, depth);
            const std::int64_t weight = std::min(circuit_.weights(gate)[i], circuit_.least(gate));
            mean = {mean.low + static_cast<double>(weight) * one.low,
                    mean.high + static_cast<double>(weight) * one.high};
            spare += weight;
        }
        const double rounding = mean.low * static_cast<double>(inputs.size()) * DBL_EPSILON;
        return Enclosure{(mean.low - rounding - k + 1) / static_cast<double>(spare),
                         mean.high / k} &
               kAnything;
    }

    Enclosure estimate_gate(Node gate, int splits, int depth) {
        if (circuit_.is_count(gate))
            return estimate_count(gate, splits, depth);
        if (const Literal simpler = propagate(circuit_, gate); simpler != literal_of(gate))
            return estimate(simpler, splits, depth);

        if (const Vector<Literal> parts = independent_parts(circuit_, gate); parts.size() > 1) {
            Enclosure product = {1, 1};
            for (const Literal part : parts) {
                const Enclosure factor = estimate(part, splits, depth);
                product = {product.low * factor.low, product.high * factor.high};
            }
            return product;
        }

        Vector<Term> terms;
        Vector<Literal> flat;
        Vector<Literal> nested;
        for (const Literal input : circuit_.copy_of_inputs(gate)) {
            const std::optional<Vector<Term>> ways = terms_of(!input, 0);
            (ways ? flat : nested).push_back(input);
            if (ways)
                terms.insert(terms.end(), ways->begin(), ways->end());
        }
        if (nested.empty())
            return bound_none_of(circuit_, terms, std::ldexp(1, -2 * level_), effort_);
        if (splits > 0)
            return split(flat, nested, splits - 1, depth);

        // Fréchet's bounds hold however the inputs depend on each other.
        nested.push_back(circuit_.conjunction(span_of(flat)));
        Enclosure all = {1, 1};
        for (const Literal input : nested) {
            const Enclosure one = estimate(input, 0, depth);
            all = {std::max(0.0, all.low + one.low - 1), std::min(all.high, one.high)};
        }
        return all;
    }

    // A nested input is an OR. Its negation joins the other inputs, one level flatter:
    // P(rest & input) = P(rest) - P(rest & !input).
    Enclosure split(Vector<Literal> &flat, const Vector<Literal> &nested, int splits, int depth) {
        flat.insert(flat.end(), nested.begin() + 1, nested.end());
        const Literal rest = circuit_.conjunction(span_of(flat));
        const Enclosure whole = estimate(rest, splits, depth);
        const Enclosure other =
            estimate(circuit_.conjunction(rest, !nested.front()), splits, depth);
        return Enclosure{whole.low - other.high, whole.high - other.low} & kAnything;
    }

    // The literal as an OR of terms, if a few will do.
    std::optional<Vector<Term>> terms_of(Literal literal, std::size_t depth) {
        const Node node = node_of(literal);
        if (!circuit_.is_gate(node))
            return Vector<Term>{Term{literal}};
        if (depth > kMaxExpansion || circuit_.is_count(node))
            return std::nullopt;

        Vector<Term> all(is_negated(literal) ? 0 : 1);
        for (const Literal input : circuit_.inputs(node)) {
            const auto part = terms_of(negate_if(is_negated(literal), input), depth + 1);
            if (!part)
                return std::nullopt;
            if (is_negated(literal))
                all.insert(all.end(), part->begin(), part->end());
            else
                all = multiply_out(all, *part);
            if (all.size() > kMaxExpansion)
                return std::nullopt;
        }
        return all;
    }

    Vector<Term> multiply_out(const Vector<Term> &left, const Vector<Term> &right) {
        Vector<Term> products;
        for (const Term &a : left) {
            for (const Term &b : right) {
                effort_.spend(sizeof(Term) + (a.size() + b.size()) * sizeof(Literal));
                Term term;
                std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(term));
                const auto opposed = [](Literal x, Literal y) { return x == !y; };
                if (std::adjacent_find(term.begin(), term.end(), opposed) == term.end())
                    products.push_back(std::move(term));
            }
        }
        return products;
    }

    Circuit &circuit_;
    int level_;
    Budget &effort_;
};

class Narrowing {
  public:
    // Rounding errors grow at most with the number of operations, and so with the formula's size.
    Narrowing(lineage::View formula, double width)
        : formula_(formula),
          width_(width),
          rounding_(static_cast<double>(formula.size()) * DBL_EPSILON) {}

    Enclosure known() const { return known_; }

    bool run_round(std::size_t effort) {
        try {
            // With no room for rounding, the exact value has to stand for itself.
            const double p = exact(formula_, effort);
            const double margin = std::min(p * rounding_, width_ / 4);
            known_ = Enclosure{p - margin, p + margin} & kAnything;
            if (p < DBL_MIN && possible(formula_, effort))
                known_ = {std::nextafter(known_.low, 0), std::nextafter(known_.high, 1)};
            if (!narrow_enough())
                known_ = {p, p};
            return true;
        } catch (const OverBudget &) {
            return estimate(effort);
        }
    }

  private:
    static constexpr int kMaxLevel = 40;

    bool narrow_enough() const { return known_.high - known_.low <= width_; }

    bool estimate(std::size_t effort) {
        try {
            Problem problem({formula_}, Purpose::Probability, effort);
            Solver(problem.circuit, problem.tape).settle_easy_modules(problem.roots[0]);
            for (; level_ < kMaxLevel && !narrow_enough(); level_++) {
                const Enclosure found =
                    Estimator(problem.circuit, level_, problem.budget).estimate(problem.roots[0]);
                known_ = known_ & Enclosure{found.low - rounding_, found.high + rounding_};
            }
            return narrow_enough();
        } catch (const OverBudget &) {
            return false;
        }
    }

    lineage::View formula_;
    double width_;
    double rounding_;
    Enclosure known_ = kAnything;
    int level_ = 0;
};

}  // namespace

Enclosure bounds(lineage::View formula, double width, std::size_t memory_limit) {
    if (!(width >= 0))
        throw Error(Condition::InvalidParameterValue,
                    "width must be 0 or more, not " + number_text(width));

    Narrowing narrowing(formula, width);
    for (std::size_t effort = std::size_t{1} << 20;; effort *= 4) {
        if (narrowing.run_round(std::min(effort, memory_limit)))
            return narrowing.known();
        if (effort >= memory_limit)
            break;
    }
    throw Error(
        Condition::ConfigurationLimitExceeded,
        "could not narrow the bounds to " + number_text(width) + " within tpset.probability_mem",
        "The probability is between " + number_text(narrowing.known().low) + " and " +
            number_text(narrowing.known().high) + ".",
        "Allow a larger width, use probability_approx(), or raise tpset.probability_mem.");
}

}  // namespace tpset::probability
