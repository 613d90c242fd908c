#include "executor/aggregate/uncertain_rows.h"

#include "core/lineage/order.h"
#include "executor/aggregate/numerics.h"

namespace tpset::executor {
namespace {

bool precedes(const UncertainRow *a, const UncertainRow *b) {
    return lineage::compare(a->lineage.view(), b->lineage.view()) < 0;
}

}  // namespace

aggregate::FixedPoint fixed_point_of(const Call &call, Datum argument, const Scratch &scratch) {
    if (call.number == Number::Integer)
        return aggregate::FixedPoint(call.integer(argument));
    return aggregate::FixedPoint(Bytes(scratch.ask([&] { return numeric_text(argument); })));
}

const Facts &UncertainRow::set(const Row &row, lineage::View formula,
                               const AggregationSetup &setup) {
    lineage.assign(formula);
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
        if (call.is_scaled())
            argument.number = fixed_point_of(call, datum, setup.scratch);
    }
    return values;
}

void UncertainRow::copy_arguments(const UncertainRow &other, Calls calls) {
    arguments.resize(calls.size());
    for (const Call &call : calls) {
        const Argument &from = other.arguments[call.position];
        Argument &to = arguments[call.position];
        to.counts = from.counts;
        to.datum.set(from.datum.get(), call.argument_length, call.argument_by_value);
        to.number = from.number;
    }
}

UncertainRow *UncertainRows::enter() {
    if (spare_.empty())
        spare_.push_back(all_.emplace_back(std::make_unique<UncertainRow>()).get());
    entered_.push_back(spare_.back());
    spare_.pop_back();
    return entered_.back();
}

void UncertainRows::leave(UncertainRow *row) {
    row->ended = true;
    left_.push_back(row);
}

void UncertainRows::settle() {
    for (; !entered_.empty(); entered_.pop_back()) {
        entered_.back()->place = rows_.size();
        rows_.push_back(entered_.back());
    }
    for (UncertainRow *row : left_) {
        Assert(rows_[row->place] == row);
        rows_.back()->place = row->place;
        rows_[row->place] = rows_.back();
        rows_.pop_back();
        spare_.push_back(row);
    }
    left_.clear();
}

void UncertainRows::sort() {
    paced_sort(rows_.begin(), rows_.end(), precedes);
}

void UncertainRows::settle_in_order() {
    if (!left_.empty()) {
        const auto has_ended = [](const UncertainRow *row) { return row->ended; };
        rows_.erase(std::remove_if(rows_.begin(), rows_.end(), has_ended), rows_.end());
        spare_.insert(spare_.end(), left_.begin(), left_.end());
        left_.clear();
    }
    const size_t kept = rows_.size();
    rows_.resize(kept + entered_.size());
    paced_sort(entered_.begin(), entered_.end(), precedes);
    for (auto unmoved = rows_.begin() + kept; !entered_.empty(); entered_.pop_back()) {
        const auto place = std::upper_bound(rows_.begin(), unmoved, entered_.back(), precedes);
        *(std::move_backward(place, unmoved, unmoved + entered_.size()) - 1) = entered_.back();
        unmoved = place;
    }
}

}  // namespace tpset::executor
