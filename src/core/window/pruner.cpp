#include "core/window/pruner.h"

#include <algorithm>
#include <numeric>

#include "core/base/hash.h"
#include "core/base/invariant.h"
#include "core/probability/probability.h"

namespace tpset::window {
namespace {

// Near the end of their range, floats have no relative precision.
constexpr double kUnderflow = 1e-30;

constexpr Places kNoPlace = {1, 0};

}  // namespace

Pruner::Pruner(const Rank &rank, Demand &demand, std::size_t probability_memory)
    : rank_(rank),
      demand_(demand),
      memory_(probability_memory),
      by_place_(rank.shown && demand.facts_have_rank),
      likeliest_(demand.likeliest) {}

// Valid until a row enters or leaves.
Pruner::Fact &Pruner::fact_of(const Member &member) {
    const auto matches = [&](const Fact &fact) { return fact.key == member.fact; };
    const Fact *known = facts_.find(member.fact, matches);
    return known != nullptr ? const_cast<Fact &>(*known) : facts_.find_or_add(member.fact, matches);
}

bool Pruner::enter(Member &member, const sweep::Group &group, bool are_independent) {
    member.fact = hash_word(demand_.hash_of_fact(member.facts()) + kGoldenRatio * group.serial);
    Fact &fact = fact_of(member);
    fact.key = member.fact;
    rows_++;
    return (fact.rows++ > 0 && fact.scan == scan_) ||
           (flattens_ && !only_flattens(are_independent));
}

void Pruner::leave(const Member &member) {
    rows_--;
    if (Fact &fact = fact_of(member); --fact.rows == 0)
        facts_.erase(fact);
}

void Pruner::start(bool are_independent, bool is_void) {
    scan_++;
    are_independent_ = are_independent;
    flattens_ = only_flattens(are_independent);
    is_void_ = is_void;
    is_exact_ = true;
    ahead_.assign(1, 1);
    free_ = 1;
    counted_.clear();
    unfinished_.clear();
    met_.clear();
}

// An independent row can only flatten the distribution, so no later row has any one place with a
// chance above its peak.
bool Pruner::only_flattens(bool are_independent) const {
    return by_place_ && are_independent && facts_.size() == rows_;
}

bool Pruner::reaches(double p) const {
    return p * kRounding + kUnderflow >= std::max(demand_.least_probability, likeliest_.floor());
}

bool Pruner::may_stop() {
    if (flattens_)
        return !reaches(*std::max_element(ahead_.begin(), ahead_.end()));
    if (reaches(free_))
        return false;
    for (; !unfinished_.empty(); unfinished_.pop_back()) {
        Fact &fact = *unfinished_.back();
        if (fact.met == fact.rows)
            continue;
        fact.ceiling = std::min(fact.ceiling, fact.sum + free_);
        if (reaches(fact.ceiling))
            return false;
    }
    return true;
}

double Pruner::chance_of(Member &member) const {
    if (member.chance < 0)
        member.chance = member.is_sure ? 1 : probability::exact(member.lineage(), memory_);
    return member.chance;
}

void Pruner::meet(Members peers) {
    apart_.clear();
    for (Member *peer : peers) {
        const bool is_apart = are_independent_ || !counted_.shares_with(*peer);
        judge(*peer, is_apart);
        if (is_apart && !are_independent_)
            counted_.add(*peer);
        if (is_apart)
            apart_.push_back(chance_of(*peer));
    }
    is_exact_ &= apart_.size() == peers.size();

    if (rank_.numbering == Numbering::DenseRank) {
        put_ahead(std::accumulate(apart_.begin(), apart_.end(), 0.0,
                                  [](double any, double one) { return any + (1 - any) * one; }));
    } else {
        for (const double chance : apart_)
            put_ahead(chance);
    }
    free_ = std::accumulate(ahead_.begin(), ahead_.end(), 0.0);
}

// `is_apart` if the row has no event of those in ahead_.
void Pruner::judge(Member &member, bool is_apart) {
    Fact &fact = *met_.emplace_back(&fact_of(member));
    if (fact.scan != scan_) {
        fact = {fact.key, fact.rows, scan_, 0, 0, free_};
        if (fact.rows > 1)
            unfinished_.push_back(&fact);
    }
    fact.met++;
    member.wanted = rank_.places;
    if (!is_apart || !is_exact_) {
        fact.sum += is_apart ? chance_of(member) * free_ : std::min(chance_of(member), free_);
        return;
    }

    const auto skipped = std::min<std::size_t>(rank_.places.first - 1, ahead_.size());
    const double p =
        chance_of(member) * std::accumulate(ahead_.begin() + skipped, ahead_.end(), 0.0);
    fact.sum += p;
    if (fact.rows == 1 && by_place_)
        judge_places(member);
    else if (fact.rows == 1 && !is_void_)
        likeliest_.note(member.fact, p);
}

void Pruner::judge_places(Member &member) {
    member.wanted = kNoPlace;
    for (std::int64_t place = rank_.places.first; place <= static_cast<std::int64_t>(ahead_.size());
         place++) {
        const double p = member.chance * ahead_[place - 1];
        if (!reaches(p))
            continue;
        member.wanted = {member.wanted.empty() ? place : member.wanted.first, place};
        if (!is_void_)
            likeliest_.note(member.fact + place, p);
    }
}

void Pruner::put_ahead(double chance) {
    if (static_cast<std::int64_t>(ahead_.size()) < rank_.places.last)
        ahead_.push_back(0);
    if (ahead_.size() > 1024)
        host::poll();
    for (std::size_t i = ahead_.size() - 1; i > 0; i--)
        ahead_[i] = ahead_[i] * (1 - chance) + ahead_[i - 1] * chance;
    ahead_[0] *= 1 - chance;
}

void Pruner::finish(Members met) {
    TPSET_ASSERT(met.size() == met_.size());
    for (std::size_t i = 0; i < met.size(); i++) {
        if (!reaches(std::min(met_[i]->sum, met_[i]->ceiling)))
            met[i]->wanted = kNoPlace;
    }
}

}  // namespace tpset::window
