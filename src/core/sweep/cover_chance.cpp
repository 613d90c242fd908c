#include "core/sweep/cover_chance.h"

#include <algorithm>
#include <tuple>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/lineage/events.h"
#include "core/probability/probability.h"

namespace tpset::sweep {
namespace {

constexpr std::size_t kFewRows = 8;

}  // namespace

std::optional<double> CoverChance::probability(lineage::View own, lineage::View spanning,
                                               std::size_t memory_limit) {
    if (rows_.size() < kFewRows)
        return std::nullopt;
    arrange();
    // The formula may not need a row that cannot be evaluated. If it does, it fails by itself.
    try {
        if (rows_.size() < kFewRows || !are_independent(own, spanning))
            return std::nullopt;
        const double spanned = spanning.empty() ? 0 : probability::exact(spanning, memory_limit);
        const double covered = spanned + (1 - spanned) * chance_of_cover(memory_limit);
        return probability::exact(own, memory_limit) * std::min(covered, 1.0);
    } catch (const Error &) {
        return std::nullopt;
    }
}

// Sorts fully, so that rounding does not depend on the order of arrival, and drops repeats.
void CoverChance::arrange() {
    const auto key = [&](const Covering &row) {
        return std::tuple(row.start, std::min(row.end, windows_), formula_of(row));
    };
    paced_sort(rows_.begin(), rows_.end(),
               [&](const Covering &a, const Covering &b) { return key(a) < key(b); });
    rows_.erase(std::unique(rows_.begin(), rows_.end(),
                            [&](const Covering &a, const Covering &b) { return key(a) == key(b); }),
                rows_.end());
}

bool CoverChance::are_independent(lineage::View own, lineage::View spanning) const {
    lineage::Events events;
    events.add_all(own);
    events.add_all(spanning);
    Pacer pacer;
    for (const Covering &row : rows_) {
        pacer.step();
        events.add_all(formula_of(row));
    }
    return events.repeated() == 0;
}

double CoverChance::chance_of_cover(std::size_t memory_limit) const {
    // The chance that the rows so far cover just so many windows from the first.
    Vector<double> reach(windows_ + 1);
    reach[0] = 1;
    Pacer pacer;
    for (const Covering &row : rows_) {
        pacer.step();
        const double p = probability::exact(formula_of(row), memory_limit);
        const std::size_t end = std::min(row.end, windows_);
        double extended = 0;
        for (std::size_t windows = row.start; windows < end; windows++, pacer.step()) {
            extended += reach[windows] * p;
            reach[windows] *= 1 - p;
        }
        reach[end] += extended;
    }
    return reach.back();
}

}  // namespace tpset::sweep
