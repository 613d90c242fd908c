#include "core/probability/term_bounds.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tpset::probability {
namespace {

constexpr int kMaxDepth = 200;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Variables are numbered densely here. A sign is twice the variable, plus 1 if negated.
using Sign = std::uint32_t;
using TermId = std::uint32_t;

class Recursion {
  public:
    Recursion(const Circuit &circuit, const Vector<Term> &terms, double threshold, Budget &effort)
        : threshold_(threshold), effort_(effort), excluded_(terms.size(), false) {
        HashMap<Node, Sign> signs;
        for (const Term &term : terms) {
            effort_.spend(32 * term.size());
            terms_.emplace_back();
            for (const Literal literal : term) {
                const auto [entry, fresh] = signs.emplace(node_of(literal), sides_.size());
                if (fresh) {
                    const Chance chance = chance_in<double>(circuit.value(node_of(literal)).chance);
                    sides_.push_back({chance.p, chance.p, {}, false});
                    sides_.push_back({chance.q, chance.q, {}, false});
                }
                terms_.back().push_back(entry->second + (is_negated(literal) ? 1 : 0));
                sides_[terms_.back().back()].terms.push_back(terms_.size() - 1);
            }
        }
        has_ceilings_ = find_ceilings();
    }

    Enclosure none() {
        Enclosure product = {1, 1};
        for (TermId id = 0; id < terms_.size(); id++) {
            const Enclosure holds = term(id, {1, has_ceilings_ ? 0 : kInfinity, 0});
            product = {product.low * (1 - holds.high), product.high * (1 - holds.low)};
            excluded_[id] = true;
        }
        return product;
    }

  private:
    struct Side {
        double p;
        double ceiling;  // on p, given that any of the whole terms fail
        Vector<TermId> terms;
        bool assumed;
    };

    struct Path {
        double weight;  // roughly, how much an error here moves the result
        double damage;  // at least the chance of the terms that assumptions have shortened
        int depth;
    };

    // The lopsided local lemma: only terms that contain a literal's opposite make it likelier.
    // Ceilings that satisfy its condition, if there are any, are found by iteration.
    bool find_ceilings() {
        constexpr int kRounds = 30;
        constexpr double kSlack = 1.001;
        for (int round = 0; round < kRounds; round++) {
            Vector<double> escapes;
            for (TermId id = 0; id < terms_.size(); id++)
                escapes.push_back(1 - ceiling(id));
            bool settled = true;
            for (Sign sign = 0; sign < sides_.size(); sign++) {
                double needed = sides_[sign].p;
                for (const TermId id : sides_[sign ^ 1].terms)
                    needed = escapes[id] > 0 ? needed / escapes[id] : kInfinity;
                if (needed == kInfinity)
                    return false;
                if (needed > sides_[sign].ceiling) {
                    sides_[sign].ceiling = needed * kSlack;
                    settled = false;
                }
            }
            if (settled)
                return true;
        }
        return false;
    }

    // The product of factor(sign) over what the assumptions leave of a term.
    template <typename Factor>
    double remainder(TermId id, Factor factor) {
        effort_.spend(terms_[id].size());
        double product = 1;
        for (const Sign sign : terms_[id]) {
            if (sides_[sign ^ 1].assumed)
                return 0;
            if (!sides_[sign].assumed)
                product *= factor(sign);
        }
        return product;
    }

    double ceiling(TermId id) {
        return remainder(id, [&](Sign sign) { return sides_[sign].ceiling; });
    }

    // An upper bound that looks at no other term.
    double crude(TermId id, double damage) {
        const double unopposed = remainder(
            id, [&](Sign sign) { return sides_[sign ^ 1].terms.empty() ? sides_[sign].p : 1; });
        return damage < 1 ? std::min(unopposed, ceiling(id) / (1 - damage)) : unopposed;
    }

    // The damage that an assumption does through one term, if that is still in force.
    double damage_by(TermId id) { return excluded_[id] && has_ceilings_ ? ceiling(id) : 0; }

    // P(term | the assumptions, and none of the excluded terms).
    Enclosure term(TermId id, Path path) {
        const double limit = crude(id, path.damage);
        const double own = remainder(id, [&](Sign sign) { return sides_[sign].p; });
        const bool open = std::any_of(terms_[id].begin(), terms_[id].end(),
                                      [&](Sign sign) { return !sides_[sign].assumed; });
        if (limit == 0 || !open)
            return {limit, limit};
        // A likely term still halves the weight, so that every path ends.
        path.weight *= std::min(own, 0.5);
        if (path.depth > 0 && (path.weight < threshold_ || path.depth > kMaxDepth))
            return {0, limit};
        path.depth++;
        host::poll_stack();

        Enclosure product = {1, 1};
        const std::size_t mark = trail_.size();
        for (const Sign sign : terms_[id]) {
            if (sides_[sign].assumed)
                continue;
            const Enclosure holds = literal(sign, path);
            product = {product.low * holds.low, product.high * holds.high};
            sides_[sign].assumed = true;
            trail_.push_back(sign);
            for (const TermId other : sides_[sign].terms)
                path.damage += damage_by(other);
        }
        for (; trail_.size() > mark; trail_.pop_back())
            sides_[trail_.back()].assumed = false;
        return {std::min(product.low, limit), std::min(product.high, limit)};
    }

    Enclosure literal(Sign sign, const Path &path) {
        const std::size_t first = lifted_.size();
        lift(sign);
        const std::size_t middle = lifted_.size();
        lift(sign ^ 1);
        const std::size_t last = lifted_.size();

        const Enclosure yes = survival(sign, first, middle, path);
        const Enclosure no = survival(sign ^ 1, middle, last, path);
        for (; lifted_.size() > first; lifted_.pop_back())
            excluded_[lifted_.back()] = true;
        return {yes.low > 0 ? yes.low / (yes.low + no.high) : 0,
                no.low > 0 ? yes.high / (yes.high + no.low) : 1};
    }

    // Takes the excluded terms that contain `sign` out of the condition.
    void lift(Sign sign) {
        effort_.spend(sides_[sign].terms.size());
        for (const TermId id : sides_[sign].terms) {
            if (excluded_[id]) {
                excluded_[id] = false;
                lifted_.push_back(id);
            }
        }
    }

    // The chance that `sign` holds and its lifted terms fail all the same.
    Enclosure survival(Sign sign, std::size_t first, std::size_t last, Path path) {
        Enclosure product = {sides_[sign].p, sides_[sign].p};
        sides_[sign].assumed = true;
        for (std::size_t i = first; i < last && product.high > 0; i++) {
            const TermId id = lifted_[i];
            const Enclosure holds = term(id, path);
            product = {product.low * (1 - holds.high), product.high * (1 - holds.low)};
            excluded_[id] = true;
            path.damage += damage_by(id);
        }
        for (std::size_t i = first; i < last; i++)
            excluded_[lifted_[i]] = false;
        sides_[sign].assumed = false;
        return product;
    }

    double threshold_;
    Budget &effort_;
    Vector<Vector<Sign>> terms_;
    Vector<Side> sides_;
    Vector<bool> excluded_;
    Vector<Sign> trail_;
    Vector<TermId> lifted_;
    bool has_ceilings_ = false;
};

}  // namespace

Enclosure bound_none_of(const Circuit &circuit, const Vector<Term> &terms, double threshold,
                        Budget &effort) {
    return Recursion(circuit, terms, threshold, effort).none();
}

}  // namespace tpset::probability
