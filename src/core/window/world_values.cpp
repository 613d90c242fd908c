#include "core/window/world_values.h"

#include <string>

#include "core/base/error.h"

namespace tpset::window {
namespace {

constexpr const char *kHint =
    "Use smaller partitions, or fewer uncertain rows. row_number, rank and dense_rank have no such "
    "limit.";

// For the results in all combinations.
constexpr std::size_t kMaxBytes = std::size_t{512} << 20;

}  // namespace

WorldValues::WorldValues(std::size_t probability_memory)
    : combinations_(kHint, probability_memory) {}

void WorldValues::find(Members partition, Functions &functions) {
    partition_ = partition;
    lineages_.clear();
    for (const Member *member : partition)
        lineages_.push_back(member->is_sure ? lineage::kTrue : member->lineage());
    combinations_.find(span_of(lineages_));
    bytes_ = 0;
    spend(partition.size() * combinations_.size() * sizeof(Combination));

    results_.assign(partition.size(), {});
    for (combination_ = 0; combination_ < combinations_.size(); combination_++) {
        host::poll();
        holding_.clear();
        for (std::size_t i = 0; i < partition.size(); i++) {
            if (combinations_.holds(combination_, i))
                holding_.push_back(i);
        }
        if (!holding_.empty())
            functions.evaluate(*this);
    }

    for (std::size_t i = 0; i < partition.size(); i++) {
        for (const auto &[values, combinations] : results_[i]) {
            Outcome &outcome = partition[i]->outcomes.emplace_back();
            outcome.values.assign(values);
            combinations_.write_lineage(span_of(combinations), outcome.lineage);
            spend(outcome.lineage.size());
        }
        results_[i].clear();
    }
}

void WorldValues::set_values(std::size_t row, Bytes values) {
    Results &results = results_[holding_[row]];
    auto found = results.lower_bound(values);
    if (found == results.end() || Bytes(found->first) != values) {
        spend(values.size() + sizeof(Results::value_type));
        found = results.emplace_hint(found, values, Vector<Combination>());
    }
    found->second.push_back(combination_);
}

void WorldValues::spend(std::size_t bytes) {
    bytes_ += bytes;
    if (bytes_ > kMaxBytes)
        throw Error(Condition::ProgramLimitExceeded,
                    "window function has too many possible values to list",
                    "It ranges over " + std::to_string(partition_.size()) + " rows in " +
                        std::to_string(combinations_.size()) + " combinations at one instant.",
                    "Use smaller partitions, or fewer uncertain rows.");
}

}  // namespace tpset::window
