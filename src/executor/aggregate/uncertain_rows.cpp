#include "executor/aggregate/uncertain_rows.h"

#include "core/lineage/combine.h"
#include "executor/aggregate/numerics.h"
#include "pg/settings.h"

extern "C" {
#include "catalog/pg_type.h"
}

namespace tpset::executor {
namespace {

using aggregate::kNone;
using aggregate::Measure;
using aggregate::Value;

// A minimum is the greatest of the complements.
int64 amount_of(const Call &call, int64 integer) {
    return call.function == Function::Min ? ~integer : integer;
}

int64 amount_of_datum(const Call &call, Datum argument) {
    return call.function == Function::Count ? 1 : amount_of(call, call.integer(argument));
}

}  // namespace

void UncertainRow::set(const Row &row, const AggregationSetup &setup) {
    lineage.assign(row.lineage());
    upper.set(row.upper(), *setup.walk.domain);
    ended = false;
    const Facts &facts = setup.facts->read(row.facts(), setup.scratch);
    arguments.resize(setup.calls.size());
    for (size_t i = 0; i < setup.calls.size(); i++) {
        const Call &call = setup.calls[i];
        arguments[i].counts = call.takes(facts);
        if (arguments[i].counts && (call.function != Function::Count || call.distinct))
            arguments[i].datum.set({facts.values[call.argument], false}, call.argument_length,
                                   call.argument_by_value);
    }
}

CertainPart::CertainPart(const AggregationSetup &setup)
    : setup_(setup),
      usable_(settings::enable_running_state &&
              std::none_of(
                  setup.calls.begin(), setup.calls.end(),
                  [](const Call &call) { return call.distinct || call.method == Method::Rescan; })),
      parts_(setup.calls.size()) {}

void CertainPart::change(Slot slot, Bytes bytes, int times) {
    rows_ += times;
    const Facts &facts = setup_.facts->read(bytes, setup_.scratch);
    for (size_t i = 0; i < parts_.size(); i++) {
        const Call &call = setup_.calls[i];
        Part &part = parts_[i];
        if (!call.takes(facts))
            continue;
        part.count += times;
        if (call.function == Function::Sum)
            part.sum.number += __int128{times} * call.integer(facts.values[call.argument]);
        if (!call.is_extreme())
            continue;
        if (part.extreme == nullptr)
            part.extreme = make_tree(call);
        if (times > 0)
            part.extreme->add(slot, facts);
        else
            part.extreme->remove(slot, facts);
    }
}

void CertainPart::move(Slot from, Slot to, Bytes payload) {
    if (payload.front() != kCertainPayload)
        return;
    remove(from, payload.substr(1));
    add(to, payload.substr(1));
}

Value CertainPart::total(size_t call) const {
    const Part &part = parts_[call];
    return setup_.calls[call].function == Function::Count ? Value{part.count}
           : part.count > 0                               ? part.sum
                                                          : kNone;
}

NullableDatum CertainPart::extreme(size_t call) {
    return parts_[call].count > 0 ? parts_[call].extreme->value() : kNull;
}

Measures::Measures(const AggregationSetup &setup) : setup_(setup), ranked_(setup.calls.size()) {
    // With nothing to measure, there is still the one row.
    window_.grouped = setup.walk.grouped || setup.calls.empty();
    window_.measures.resize(setup.calls.size() + window_.grouped);
    for (size_t i = 0; i < setup.calls.size(); i++)
        window_.measures[i].is_sum = !setup.calls[i].is_extreme();
    if (window_.grouped)
        window_.measures.back().is_coarse = true;
}

void Measures::start_group(const sweep::Group &group) {
    const Thresholds &thresholds = setup_.scan->thresholds();
    // No setting turns this off, since the thresholds show in the lineage.
    if (setup_.shown > 0 || !thresholds.suffice())
        return;
    for (size_t i = 0; i < setup_.calls.size(); i++)
        window_.measures[i].steps.clear();
    bool too_large = false;
    for (int i = 0; i < thresholds.count(); i++) {
        int64 value = 0;
        if (!setup_.scratch.ask([&] {
                return thresholds.evaluate(i, setup_.scan->with_keys(group), value, too_large);
            }))
            continue;
        const __int128 amount = amount_of(setup_.calls[thresholds.call_of(i)], value);
        Vector<Value> &steps = window_.measures[thresholds.call_of(i)].steps;
        for (const Value step : {Value{amount}, Value{amount + 1}})
            steps.insert(std::upper_bound(steps.begin(), steps.end(), step), step);
    }
    for (size_t i = 0; i < setup_.calls.size(); i++)
        window_.measures[i].is_coarse = !too_large;
}

const aggregate::Window &Measures::measure(const Vector<UncertainRow *> &rows,
                                           CertainPart &certain) {
    window_.rows.clear();
    disjunctions_.clear();
    for (const UncertainRow *row : rows)
        window_.rows.push_back(row->lineage.view());

    for (size_t i = 0; i < setup_.calls.size(); i++) {
        const Call &call = setup_.calls[i];
        Measure &measure = window_.measures[i];
        measure.terms.clear();
        measure.base = call.is_extreme() ? kNone : certain.total(i);
        arguments_.clear();
        if (const NullableDatum base = call.is_extreme() ? certain.extreme(i) : kNull; !base.isnull)
            arguments_.push_back({base.value, kCertain});
        for (uint32 row = 0; row < rows.size(); row++) {
            if (const UncertainRow::Argument &argument = rows[row]->arguments[i]; argument.counts)
                arguments_.emplace_back() = {argument.datum.get().value, row};
        }
        if (call.is_extreme() ? is_ranked(call) : call.distinct)
            measure_in_order(i);
        else
            measure_plainly(i);
    }

    if (window_.grouped) {
        Measure &presence = window_.measures.back();
        presence.terms.clear();
        presence.base = certain.empty() && setup_.walk.grouped ? kNone : Value{1};
        for (uint32 row = 0; row < window_.rows.size(); row++)
            add_term(presence, row, 1);
    }
    return window_;
}

void Measures::add_term(Measure &measure, uint32 row, int64 amount) const {
    if (row == kCertain || lineage::tag_of(window_.rows[row]) == lineage::Tag::True)
        measure.base = measure.plus(measure.base, {amount});
    else
        measure.terms.emplace_back() = {row, amount};
}

void Measures::measure_plainly(size_t call) {
    for (const Argument &argument : arguments_)
        add_term(window_.measures[call], argument.row,
                 amount_of_datum(setup_.calls[call], argument.datum));
}

// For DISTINCT, equal arguments make one term. For an extreme, they have the same rank.
void Measures::measure_in_order(size_t i) {
    const Call &call = setup_.calls[i];
    const auto loses = [&](const Argument &a, const Argument &b) {
        return compare_arguments(call, a.datum, b.datum, setup_.scratch) > 0;
    };
    paced_sort(arguments_.begin(), arguments_.end(), loses);

    Measure &measure = window_.measures[i];
    ranked_[i].clear();
    const Argument *const end = arguments_.data() + arguments_.size();
    for (const Argument *first = arguments_.data(), *last = first; first != end; first = last) {
        host::poll();
        last = std::find_if(first + 1, end, [&](const Argument &a) { return loses(*first, a); });
        if (!call.is_extreme()) {
            add_term(measure, row_for_any(first, last), amount_of_datum(call, first->datum));
            continue;
        }
        for (const Argument *argument = first; argument != last; argument++)
            add_term(measure, argument->row, static_cast<int64>(ranked_[i].size()));
        ranked_[i].push_back(first->datum);
    }
    paced_sort(measure.terms.begin(), measure.terms.end(),
               [](Measure::Term a, Measure::Term b) { return a.row < b.row; });
}

// A row, if need be a new one, that holds where any of these does.
uint32 Measures::row_for_any(const Argument *first, const Argument *last) {
    if (last - first == 1)
        return first->row;
    terms_.clear();
    for (; first != last; first++)
        terms_.push_back(window_.rows[first->row]);
    lineage::disjoin_all(terms_.data(), terms_.size(), disjunctions_.emplace_back());
    window_.rows.push_back(disjunctions_.back().view());
    return static_cast<uint32>(window_.rows.size() - 1);
}

NullableDatum Measures::datum_of(size_t i, Value value) const {
    const Call &call = setup_.calls[i];
    if (value == kNone)
        return kNull;
    if (is_ranked(call))
        return {ranked_[i][static_cast<size_t>(value.number)], false};
    if (call.aggref->aggtype == NUMERICOID)
        return {setup_.scratch.ask([&] { return numeric_from_wide(value.number); }), false};
    return {Int64GetDatum(amount_of(call, static_cast<int64>(value.number))), false};
}

}  // namespace tpset::executor
