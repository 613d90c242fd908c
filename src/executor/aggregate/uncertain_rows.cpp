#include "executor/aggregate/uncertain_rows.h"

#include "core/lineage/order.h"
#include "executor/aggregate/numerics.h"

namespace tpset::executor {

aggregate::FixedPoint fixed_point_of(const Call &call, Datum argument, const Scratch &scratch) {
    if (call.number == Number::Integer)
        return aggregate::FixedPoint(call.integer(argument));
    return aggregate::FixedPoint(Bytes(scratch.ask([&] { return numeric_text(argument); })));
}

void UncertainRow::set(const Row &row, const AggregationSetup &setup) {
    lineage.assign(row.lineage());
    facts.assign(row.facts());
    upper.set(row.upper(), *setup.walk.domain);
    ended = false;
    const Facts &values = setup.facts->read(row.facts(), setup.scratch);
    arguments.resize(setup.calls.size());
    for (const Call &call : setup.calls) {
        Argument &argument = arguments[call.position];
        argument.counts = !call.expected && call.is_measurable() && call.takes(values);
        if (!argument.counts || (call.function == Function::Count && !call.distinct))
            continue;
        const Datum datum = values.values[call.argument];
        argument.datum.set({datum, false}, call.argument_length, call.argument_by_value);
        if (is_scaled(call))
            argument.number = fixed_point_of(call, datum, setup.scratch);
    }
}

UncertainRow *UncertainRows::enter(const Row &row, const AggregationSetup &setup) {
    if (spare_.empty())
        spare_.push_back(all_.emplace_back(std::make_unique<UncertainRow>()).get());
    UncertainRow *entered = entered_.emplace_back(spare_.back());
    spare_.pop_back();
    entered->set(row, setup);
    return entered;
}

void UncertainRows::settle() {
    const auto precedes = [](const UncertainRow *a, const UncertainRow *b) {
        return lineage::compare(a->lineage.view(), b->lineage.view()) < 0;
    };
    size_t kept = 0;
    for (UncertainRow *row : rows_) {
        if (row->ended)
            spare_.push_back(row);
        else
            rows_[kept++] = row;
    }
    rows_.resize(kept + entered_.size());
    paced_sort(entered_.begin(), entered_.end(), precedes);
    for (auto unmoved = rows_.begin() + kept; !entered_.empty(); entered_.pop_back()) {
        const auto place = std::upper_bound(rows_.begin(), unmoved, entered_.back(), precedes);
        *(std::move_backward(place, unmoved, unmoved + entered_.size()) - 1) = entered_.back();
        unmoved = place;
    }
}

}  // namespace tpset::executor
