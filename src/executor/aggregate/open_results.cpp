#include "executor/aggregate/open_results.h"

#include "core/base/error.h"

namespace tpset::executor {
namespace {

constexpr size_t kMaxValueBytes = size_t{512} << 20;

// 0 exactly if they are the same fact. Cases by measures mostly come in this order already.
int compare_results(const Call &call, NullableDatum a, NullableDatum b, const Scratch &scratch) {
    if (a.isnull || b.isnull)
        return static_cast<int>(b.isnull) - static_cast<int>(a.isnull);
    if (call.function == Function::Min)
        std::swap(a, b);
    if (call.is_integer) {
        const int64 x = ColumnCodec::widened(a.value, call.length);
        const int64 y = ColumnCodec::widened(b.value, call.length);
        return (x > y) - (x < y);
    }
    const int by_bytes = compare_spellings(a.value, b.value, call.length, call.by_value);
    if (by_bytes == 0 || call.result_order == nullptr)
        return by_bytes;
    const int order = scratch.ask(
        [&] { return ApplySortComparator(a.value, false, b.value, false, call.result_order); });
    return order != 0 || call.equality != nullptr ? order : by_bytes;
}

[[noreturn]] void refuse_large_values(size_t cases) {
    throw Error(Condition::ProgramLimitExceeded,
                "aggregate's possible values are too large to list",
                "Those of " + std::to_string(cases) + " cases at one instant take more than " +
                    std::to_string(kMaxValueBytes >> 20) + " MB.",
                "Filter the rows, or group by more columns.");
}

}  // namespace

int OpenResults::compare(const HeldDatum *a, const HeldDatum *b) const {
    for (size_t i = 0; i < setup_.shown; i++) {
        if (const int order =
                compare_results(setup_.calls[i], a[i].get(), b[i].get(), setup_.scratch))
            return order;
    }
    return 0;
}

void OpenResults::list(Cases &cases) {
    listed_.resize(cases.size() * setup_.shown);
    order_.clear();
    size_t bytes = 0;
    for (Cases::Id id = 0; id < cases.size(); id++) {
        host::poll();
        if (!cases.evaluate(id))
            continue;
        order_.push_back(id);
        for (size_t i = 0; i < setup_.shown; i++) {
            values_of(id)[i].set(values_[i], setup_.calls[i].length, setup_.calls[i].by_value);
            bytes += values_of(id)[i].size();
        }
        if (bytes > kMaxValueBytes)
            refuse_large_values(cases.size());
    }
    const auto precedes = [&](Cases::Id a, Cases::Id b) {
        setup_.scratch.reset();
        const int order = compare(values_of(a), values_of(b));
        return order != 0 ? order < 0 : a < b;
    };
    if (!std::is_sorted(order_.begin(), order_.end(), precedes))
        paced_sort(order_.begin(), order_.end(), precedes);
}

void OpenResults::replace(Cases *cases, Cut position) {
    spare_.insert(spare_.end(), ended_.begin(), ended_.end());
    ended_.clear();
    taken_ = 0;
    order_.clear();
    if (cases != nullptr)
        list(*cases);

    auto old = open_.begin();
    for (size_t first = 0, end = 0; first < order_.size(); first = end) {
        setup_.scratch.reset();
        const HeldDatum *values = values_of(order_[first]);
        for (end = first + 1; end < order_.size() && compare(values, values_of(order_[end])) == 0;)
            end++;
        const Span<Cases::Id> ids = {&order_[first], end - first};
        cases->write_lineage(ids, lineage_);

        int order = 1;
        while (old != open_.end() && (order = compare((*old)->values.data(), values)) < 0)
            ended_.push_back(*old++);
        if (order == 0 && same_bytes((*old)->lineage.view(), lineage_.view()))
            still_open_.emplace_back(*old++)->first_case = ids[0];
        else
            open(*cases, ids, position);
    }
    setup_.walk.statistics->dropped += cases != nullptr && still_open_.empty();
    ended_.insert(ended_.end(), old, open_.end());
    open_.swap(still_open_);
    still_open_.clear();
}

void OpenResults::open(Cases &cases, Span<Cases::Id> ids, Cut position) {
    double probability = 0;
    if (!cases.weigh(ids, lineage_.view(), probability))
        return;
    if (spare_.empty())
        spare_.push_back(all_.emplace_back(std::make_unique<Result>()).get());
    Result &result = *still_open_.emplace_back(spare_.back());
    spare_.pop_back();
    result.lineage.swap(lineage_);
    result.lower.set(position, *setup_.walk.domain);
    result.probability = probability;
    result.first_case = ids[0];
    result.values.resize(setup_.shown);
    std::swap_ranges(result.values.begin(), result.values.end(), values_of(ids[0]));
}

void OpenResults::rewrite_lineages(Cases &cases) {
    for (Result *result : open_)
        cases.write_lineage({&result->first_case, 1}, result->lineage);
}

}  // namespace tpset::executor
