#include "core/aggregate/subset_sums.h"

#include <algorithm>
#include <iterator>

#include "core/base/invariant.h"

namespace tpset::aggregate {
namespace {

using Entry = SubsetSums::Entry;

bool is_less(const Entry &a, const Entry &b) {
    return a.amount < b.amount;
}

// For one sum of each of two ascending lists.
double chance_of_pairs(Span<Entry> left, Span<Entry> right, __int128 k) {
    double chance = 0;
    double enough = 0;  // of the right sums from `first` on
    std::size_t first = right.size();
    for (const Entry &sum : left) {
        while (first > 0 && sum.amount.number + right[first - 1].amount.number >= k)
            enough += right[--first].probability;
        chance += sum.probability * enough;
    }
    return chance;
}

}  // namespace

// The different sums of one event or more, ascending. Returns the entry for none.
Entry SubsetSums::list(Span<Entry> events, Vector<Entry> &sums) {
    Entry none = {{0}, 1};
    sums.clear();
    for (const auto &[amount, p] : events) {
        with_ = sums;
        with_.insert(std::upper_bound(with_.begin(), with_.end(), none, is_less), none);
        for (Entry &sum : with_)
            sum = {{sum.amount.number + amount.number}, sum.probability * p};
        for (Entry &sum : sums)
            sum.probability *= 1 - p;
        none.probability *= 1 - p;

        merged_.clear();
        std::merge(sums.begin(), sums.end(), with_.begin(), with_.end(),
                   std::back_inserter(merged_), is_less);
        sums.clear();
        for (const Entry &sum : merged_) {
            if (sums.empty() || is_less(sums.back(), sum))
                sums.push_back(sum);
            else
                sums.back().probability += sum.probability;
        }
    }
    return none;
}

double SubsetSums::chance_to_reach(Span<Entry> events, __int128 k, bool none_counts) {
    TPSET_ASSERT(events.size() <= kMaxEvents);
    const std::size_t half = events.size() / 2;
    const Entry no_left = list({events.begin(), half}, halves_[0]);
    const Entry no_right = list({events.begin() + half, events.size() - half}, halves_[1]);
    const Span<Entry> left = span_of(halves_[0]);
    const Span<Entry> right = span_of(halves_[1]);
    const double chance = chance_of_pairs(left, right, k) +
                          chance_of_pairs(left, {&no_right, 1}, k) +
                          chance_of_pairs({&no_left, 1}, right, k) +
                          (none_counts ? no_left.probability * no_right.probability : 0);
    return std::min(chance, 1.0);
}

}  // namespace tpset::aggregate
