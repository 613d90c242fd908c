#include "core/aggregate/candidates.h"

#include <algorithm>
#include <numeric>

#include "core/base/hash.h"
#include "core/lineage/combine.h"
#include "core/lineage/events.h"
#include "core/probability/probability.h"

namespace tpset::aggregate {
namespace {

// Beyond one for each row. Either takes well under a second to reach.
constexpr std::size_t kMaxCandidates = std::size_t{1} << 18;
constexpr std::size_t kMaxSteps = std::size_t{1} << 25;

// So many rows have few candidates, whatever ties them.
constexpr std::size_t kFewRows = 6;

// No value of the measure is less than the first or greater than the second, but for kNone.
std::pair<Value, Value> range_of(const Measure &measure) {
    const bool is_mean = measure.kind == Measure::Kind::Mean;
    __int128 gains = 0;
    __int128 losses = 0;
    Value low = measure.base == kNone ? kAboveAll : measure.base;
    Value high = measure.base;
    for (const Measure::Term &term : measure.terms) {
        (term.amount > 0 ? gains : losses) += term.amount;
        const Value alone = {is_mean ? 2 * __int128{term.amount} : term.amount};
        high = std::max(high, alone);
        if (measure.base == kNone || is_mean)
            low = std::min(low, alone);
    }
    if (!measure.is_sum() || high == kNone)
        return {low, high};
    const __int128 base = measure.base == kNone ? 0 : measure.base.number;
    return {measure.base == kNone && losses == 0 ? low : Value{base + losses}, {base + gains}};
}

// The least values of the stretches between steps that the measure may fall into.
void find_levels(const Measure &measure, Vector<Value> &levels) {
    const auto [low, high] = range_of(measure);
    levels.clear();
    if (measure.base == kNone)
        levels.push_back(kNone);
    if (high == kNone)
        return;
    levels.push_back(low);
    for (const Value step : measure.steps) {
        if (levels.back() < step && !(high < step))
            levels.push_back(step);
    }
}

}  // namespace

void Candidates::find(const Window &window) {
    window_ = &window;
    width_ = window.measures.size();
    values_.clear();
    ties_.clear();
    sum_.resize(width_);
    coarse_ = std::all_of(window.measures.begin(), window.measures.end(),
                          [](const Measure &measure) { return measure.is_coarse; });
    if (coarse_)
        list_coarsely();
    else
        list_exactly();

    order_.resize(count());
    std::iota(order_.begin(), order_.end(), 0);
    const auto precedes = [&](Id a, Id b) {
        return std::lexicographical_compare(values_of(a), values_of(a) + width_, values_of(b),
                                            values_of(b) + width_);
    };
    if (!std::is_sorted(order_.begin(), order_.end(), precedes))
        paced_sort(order_.begin(), order_.end(), precedes);
}

// Every combination of levels. But where no row holds, each measure is at its base.
void Candidates::list_coarsely() {
    values_.resize(width_);
    for (std::size_t m = 0; m < width_; m++) {
        const Measure &measure = window_->measures[m];
        find_levels(measure, levels_);
        sum_[m] = *(std::upper_bound(levels_.begin(), levels_.end(), measure.base) - 1);
        if (window_->grouped && m + 1 == width_ && levels_.size() == 2) {
            for (std::size_t at = m; at < values_.size(); at += width_)
                values_[at] = levels_[1];
            values_.insert(values_.begin(), sum_.begin(), sum_.end());
            return;
        }

        const std::size_t before = values_.size();
        if (count() * levels_.size() > kMaxCandidates)
            refuse_enumeration(window_->rows.size());
        values_.resize(before * levels_.size());
        for (std::size_t at = 0; at < values_.size(); at++)
            values_[at] = at % width_ == m ? levels_[at / before] : values_[at % before];
    }
}

// Starts with no row, and lets one class of rows after another join what has been found.
void Candidates::list_exactly() {
    const Vector<Measure> &measures = window_->measures;
    index_.clear();
    steps_ = 0;
    for (std::size_t m = 0; m < width_; m++)
        sum_[m] = measures[m].base;
    add(sum_.data());
    find_effects();
    // For a lone maximum, two rows give what one of them does.
    const bool rows_add_up = width_ - window_->grouped > 1 || measures[0].is_sum();
    if (rows_add_up && rows_.size() > kFewRows)
        add_tied_rows();
    sort_rows();

    for (std::size_t first = 0, end = 0; first < rows_.size(); first = end) {
        end = end_of_class(first);
        std::size_t from = 0;
        std::size_t to = rows_add_up ? count() : 1;
        for (std::size_t taken = first; taken < end && from < to; taken++) {
            const std::size_t fresh = count();
            for (std::size_t id = from; id < to; id++)
                add(plus(values_of(static_cast<Id>(id)), effect_of(rows_[first])));
            from = fresh;
            to = count();
        }
    }
}

// Neighbours with one lineage hold together, so the first takes on the effects of the others.
void Candidates::find_effects() {
    const Vector<lineage::View> &lineages = window_->rows;
    effects_.assign(lineages.size() * width_, kNone);
    for (std::size_t m = 0; m < width_; m++) {
        for (const Measure::Term &term : window_->measures[m].terms)
            effects_[term.row * width_ + m] = {term.amount};
    }
    rows_.clear();
    for (std::uint32_t row = 0; row < lineages.size(); row++) {
        // A certain row is part of the base, so whether it is listed must not matter.
        if (lineage::tag_of(lineages[row]) == lineage::Tag::True)
            continue;
        if (row > 0 && same_bytes(lineages[row], lineages[row - 1]))
            std::copy_n(plus(effect_of(rows_.back()), effect_of(row)), width_,
                        &effects_[rows_.back() * width_]);
        else
            rows_.push_back(row);
    }
}

const Value *Candidates::effect_of(const Vector<std::uint32_t> &rows) {
    joint_effect_.assign(width_, kNone);
    for (const std::uint32_t row : rows)
        std::copy_n(plus(joint_effect_.data(), effect_of(row)), width_, joint_effect_.begin());
    return joint_effect_.data();
}

// A hundred alternatives of one choice have a hundred sums, not 2^100.
void Candidates::add_tied_rows() {
    ties_ = take_ties(window_->rows, rows_);
    for (const Tie &tie : ties_) {
        const auto before = static_cast<Id>(count());
        for (const auto &[together, mass] : tie) {
            const Value *effect = effect_of(together);
            for (Id id = 0; id < before; id++)
                add(plus(values_of(id), effect));
        }
    }
}

void Candidates::sort_rows() {
    if (!rows_.empty() && end_of_class(0) < rows_.size())
        paced_sort(rows_.begin(), rows_.end(), [&](std::uint32_t a, std::uint32_t b) {
            return std::lexicographical_compare(effect_of(a), effect_of(a) + width_, effect_of(b),
                                                effect_of(b) + width_);
        });
}

std::size_t Candidates::end_of_class(std::size_t first) const {
    const Value *effect = effect_of(rows_[first]);
    std::size_t end = first + 1;
    while (end < rows_.size() && std::equal(effect, effect + width_, effect_of(rows_[end])))
        end++;
    return end;
}

const Value *Candidates::plus(const Value *values, const Value *effect) {
    for (std::size_t m = 0; m < width_; m++)
        sum_[m] = window_->measures[m].plus(values[m], effect[m]);
    return sum_.data();
}

// Adds the values if they are new.
Candidates::Id Candidates::id_of(const Value *values) {
    pacer_.step();
    std::uint64_t hash = 0;
    for (std::size_t m = 0; m < width_; m++)
        hash = hash_word(hash + static_cast<std::uint64_t>(values[m].number));
    const auto fresh = static_cast<Id>(index_.size());
    const Id id = index_.intern(hash, fresh, [&](Id other) {
        return std::equal(values, values + width_, values_of(other));
    });
    if (id == fresh)
        values_.insert(values_.end(), values, values + width_);
    return id;
}

void Candidates::add(const Value *values) {
    const std::size_t rows = window_->rows.size();
    if (index_.size() > kMaxCandidates + rows || ++steps_ > kMaxSteps + rows)
        refuse_enumeration(rows);
    id_of(values);
}

bool Candidates::rows_are_independent() const {
    lineage::Events all;
    for (const std::uint32_t number : rows_) {
        const lineage::View row = window_->rows[number];
        lineage::Events own;
        own.add_all(row);
        const std::size_t before = all.size();
        all.add_all(row);
        if (all.size() != before + own.size())
            return false;
    }
    return true;
}

// Returns how many candidates the ties reach.
std::size_t Candidates::weigh_ties() {
    std::size_t reach = 1;
    Vector<Mass> next;
    for (const Tie &tie : ties_) {
        next.assign(reach, {});
        for (const auto &[together, mass] : tie) {
            const Value *effect = effect_of(together);
            for (Id id = 0; id < reach; id++) {
                const Id target = id_of(plus(values_of(id), effect));
                next.resize(std::max<std::size_t>(next.size(), target + 1));
                next[target].add_product(masses_[id], mass);
            }
        }
        reach = next.size();
        std::copy(next.begin(), next.end(), masses_.begin());
    }
    return reach;
}

bool Candidates::weigh(bool with_probabilities, std::size_t probability_memory) {
    if (!rows_are_independent())
        return false;
    const auto mass_of = [&](lineage::View formula) {
        const double p = with_probabilities ? probability::exact(formula, probability_memory) : 0;
        return Mass{p, p > 0 || probability::possible(formula, probability_memory)};
    };
    struct Odds {
        Mass with;
        Mass without;
    };
    Vector<Odds> odds;
    ByteBuffer negation;
    bool all_free = ties_.empty();
    for (const std::uint32_t row : rows_) {
        lineage::negate(window_->rows[row], negation);
        odds.push_back({mass_of(window_->rows[row]), mass_of(negation.view())});
        all_free &= odds.back().with.possible && odds.back().without.possible;
    }
    masses_.assign(count(), {0, all_free && !with_probabilities});
    if (masses_[0].possible)
        return true;

    masses_[0] = {1, true};
    Vector<Mass> next;
    Vector<Id> targets;
    // Candidates are numbered as they were found, so those in reach so far come first.
    std::size_t reach = weigh_ties();
    for (std::size_t first = 0, end = 0; first < rows_.size(); first = end) {
        end = end_of_class(first);
        targets.clear();
        for (std::size_t i = first; i < end; i++) {
            host::poll();
            const std::size_t sources = reach;
            while (targets.size() < sources) {
                targets.push_back(id_of(
                    plus(values_of(static_cast<Id>(targets.size())), effect_of(rows_[first]))));
                reach = std::max<std::size_t>(reach, targets.back() + 1);
            }
            next.assign(reach, {0, false});
            for (std::size_t id = 0; id < sources; id++) {
                next[id].add_product(masses_[id], odds[i].without);
                next[targets[id]].add_product(masses_[id], odds[i].with);
            }
            std::copy(next.begin(), next.end(), masses_.begin());
        }
    }
    return true;
}

}  // namespace tpset::aggregate
