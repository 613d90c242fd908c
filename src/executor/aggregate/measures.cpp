#include "executor/aggregate/measures.h"

#include <cfloat>

#include "core/lineage/combine.h"
#include "executor/aggregate/numerics.h"

extern "C" {
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

using aggregate::Digits;
using aggregate::FixedPoint;
using aggregate::kNone;
using aggregate::Measure;
using aggregate::Value;

// A minimum is the greatest of the complements.
__int128 oriented(const Call &call, __int128 integer) {
    return call.function == Function::Min ? ~integer : integer;
}

// Whether a call's values are only ranks within the window.
bool is_ranked(const Call &call) {
    return call.is_extreme() && call.number != Number::Integer;
}

}  // namespace

Measures::Measures(const AggregationSetup &setup) : setup_(setup), shares_(setup.calls.size()) {
    add_measures(true);
    shown_ = window_.measures.size();
    add_measures(false);
    // With nothing to measure, there is still the one row.
    window_.grouped = setup.walk.grouped || window_.measures.empty();
    if (window_.grouped)
        window_.measures.emplace_back().is_coarse = true;
}

void Measures::add_measures(bool shown) {
    const auto add = [&](Measure::Kind kind) {
        window_.measures.emplace_back().kind = kind;
        return window_.measures.size() - 1;
    };
    for (const Call &call : setup_.calls) {
        if (call.expected)
            continue;
        Share &share = shares_[call.position];
        const bool is_shown = static_cast<size_t>(call.position) < setup_.shown;
        const bool is_average = call.function == Function::Average;
        // For each count, the sums that pass HAVING tend to be one interval.
        if (is_shown == shown && is_average)
            share.count = add(Measure::Kind::Sum);
        if (is_shown == shown)
            share.value = add(call.is_extreme() ? Measure::Kind::Greatest : Measure::Kind::Sum);
        // A sum's decimals only spell it, but they can change how an average is rounded.
        if (call.adds_up() && call.number == Number::Numeric &&
            (is_shown && (is_average || call.keeps_spelling)) == shown)
            share.decimals = add(Measure::Kind::Greatest);
    }
}

void Measures::read_thresholds(const sweep::Group &group) {
    const Thresholds &thresholds = setup_.scan->thresholds();
    // No setting turns this off, since the thresholds show in the lineage.
    thresholds_suffice_ = shown_ == 0 && thresholds.suffice();
    if (!thresholds_suffice_)
        return;
    for (Share &share : shares_)
        share.thresholds.clear();
    for (int i = 0; i < thresholds.count(); i++) {
        const char *text = setup_.scratch.ask(
            [&] { return thresholds.text_of(i, setup_.scan->with_keys(group)); });
        if (text != nullptr)
            thresholds_suffice_ &=
                shares_[thresholds.call_of(i)].thresholds.emplace_back(Bytes(text)).is_in_range();
    }
}

bool Measures::measure(const UncertainRowList &rows, CertainPart &certain) {
    rows_ = &rows;
    is_coarse_ = thresholds_suffice_;
    for (const Call &call : setup_.calls) {
        if (!call.is_scaled())
            continue;
        if (!survey(call, certain))
            return false;
        is_coarse_ = is_coarse_ && rounding_is_harmless(call, certain);
    }

    reread_lineages(rows);
    disjunctions_.clear();
    for (size_t m = 0; m + window_.grouped < window_.measures.size(); m++) {
        window_.measures[m].clear();
        window_.measures[m].is_coarse = is_coarse_;
    }
    for (const Call &call : setup_.calls) {
        if (!call.expected)
            measure_call(call, certain);
    }
    if (window_.grouped)
        measure_presence(certain);
    return true;
}

void Measures::reread_lineages(const UncertainRowList &rows) {
    window_.rows.clear();
    for (const UncertainRow *row : rows)
        window_.rows.push_back(row->lineage.view());
}

// Finds the digits of the call's arguments, and returns whether they can be measured.
bool Measures::survey(const Call &call, const CertainPart &certain) {
    Share &share = shares_[call.position];
    share.digits = {};
    int fewest_decimals = INT_MAX;
    const auto see = [&](Digits digits) {
        share.digits.widen(digits);
        fewest_decimals = std::min(fewest_decimals, digits.written);
    };
    for (const auto &[digits, total] : certain.scaled_totals(call))
        see(digits);
    for (const UncertainRow *row : *rows_) {
        if (const UncertainRow::Argument &argument = row->arguments[call.position]; argument.counts)
            see(argument.number.digits());
    }
    share.decimals_differ = fewest_decimals < share.digits.written;
    return call.number == Number::Integer || share.digits.fit();
}

// avg() is rounded to 16 digits or more, and a float8 has 15, but measures are exact. At scale s,
// a mean of n numbers that is not c differs from it by 1 / (n * 10^s) or more. So it is on the same
// side of c either way if c * n * 10^s has no more digits than that.
bool Measures::rounding_is_harmless(const Call &call, const CertainPart &certain) const {
    const bool has_float = setup_.scan->thresholds().has_float();
    if (call.function == Function::Sum && !has_float)
        return true;
    const Share &share = shares_[call.position];
    Digits digits = share.digits;
    int whole = 0;
    for (const FixedPoint &threshold : share.thresholds) {
        digits.widen(threshold.digits());
        whole = std::max(whole, threshold.digits().whole);
    }
    const auto counts = [&](const UncertainRow *row) {
        return row->arguments[call.position].counts;
    };
    const FixedPoint rows(certain.total(call).count +
                          std::count_if(rows_->begin(), rows_->end(), counts));
    return digits.fit() && whole + digits.scale + rows.digits().whole <=
                               (has_float ? DBL_DIG : NUMERIC_MIN_SIG_DIGITS);
}

// Also chooses the scale, and the kind of an average's measure.
void Measures::set_steps(const Call &call) {
    Share &share = shares_[call.position];
    Measure &measure = window_.measures[share.value];
    const bool is_mean = is_coarse_ && call.function == Function::Average;
    if (call.function == Function::Average)
        measure.kind = is_mean ? Measure::Kind::Mean : Measure::Kind::Sum;
    share.scale = share.digits.scale;
    measure.steps.clear();
    if (!is_coarse_)
        return;
    for (const FixedPoint &threshold : share.thresholds)
        share.scale = std::max(share.scale, is_mean ? threshold.digits().scale : 0);
    for (const FixedPoint &threshold : share.thresholds) {
        const __int128 step = (is_mean ? 2 : 1) * oriented(call, threshold.at_scale(share.scale));
        measure.steps.push_back({step});
        measure.steps.push_back({step + 1});
    }
    std::sort(measure.steps.begin(), measure.steps.end());
}

void Measures::measure_call(const Call &call, CertainPart &certain) {
    set_steps(call);
    arguments_.clear();
    measure_certain_rows(call, certain);
    for (uint32 row = 0; row < rows_->size(); row++) {
        if (const UncertainRow::Argument &argument = (*rows_)[row]->arguments[call.position];
            argument.counts)
            arguments_.emplace_back() = {argument.datum.get().value, row};
    }
    if (shares_[call.position].decimals != kNoMeasure && !is_coarse_)
        measure_decimals(call, certain);
    if (is_ranked(call) || call.distinct)
        return measure_in_order(call);
    for (const Argument &argument : arguments_)
        add_argument(call, argument.row, amount_of(call, argument));
}

// They make the bases, or for a min or max one more argument.
void Measures::measure_certain_rows(const Call &call, CertainPart &certain) {
    const Share &share = shares_[call.position];
    Measure &measure = window_.measures[share.value];
    const CertainPart::Total &total = certain.total(call);
    if (call.function == Function::Count)
        measure.base = {total.count};
    if (share.count != kNoMeasure)
        window_.measures[share.count].base = {total.count};
    if (total.count == 0)
        return;
    if (call.is_extreme()) {
        arguments_.push_back({certain.extreme(call).value, kCertain});
    } else if (call.is_scaled()) {
        for (const auto &[digits, part] : certain.scaled_totals(call))
            measure.add_to_base(
                {part.sum.number * aggregate::power_of_ten(share.scale - digits.scale)},
                part.count);
    } else if (call.function == Function::Sum) {
        measure.base = total.sum;
    }
}

void Measures::measure_decimals(const Call &call, const CertainPart &certain) {
    const Share &share = shares_[call.position];
    if (!share.decimals_differ)
        return add_term(share.decimals, kCertain, share.digits.written);
    for (const auto &[digits, total] : certain.scaled_totals(call))
        add_term(share.decimals, kCertain, digits.written);
    for (const Argument &argument : arguments_)
        add_term(share.decimals, argument.row,
                 (*rows_)[argument.row]->arguments[call.position].number.digits().written);
}

// For DISTINCT, equal arguments make one term. For an extreme they have the same rank, unless
// something could tell their spellings apart.
void Measures::measure_in_order(const Call &call) {
    const bool by_spelling =
        call.is_extreme() && (call.keeps_spelling || setup_.scan->thresholds().computes_with(call));
    const auto loses = [&](const Argument &a, const Argument &b) {
        const int order = compare_arguments(call, a.datum, b.datum, setup_.scratch);
        return order != 0 || !by_spelling
                   ? order > 0
                   : compare_spellings(a.datum, b.datum, call.argument_length,
                                       call.argument_by_value) < 0;
    };
    paced_sort(arguments_.begin(), arguments_.end(), loses);

    Share &share = shares_[call.position];
    share.ranked.clear();
    const Argument *const end = arguments_.data() + arguments_.size();
    for (const Argument *first = arguments_.data(), *last = first; first != end; first = last) {
        host::poll();
        last = std::find_if(first + 1, end, [&](const Argument &a) { return loses(*first, a); });
        if (!call.is_extreme()) {
            add_argument(call, row_for_any(first, last), amount_of(call, *first));
            continue;
        }
        for (const Argument *argument = first; argument != last; argument++)
            add_argument(call, argument->row, static_cast<int64>(share.ranked.size()));
        share.ranked.push_back(first->datum);
    }
    for (const size_t m : {share.value, share.count}) {
        if (m != kNoMeasure)
            paced_sort(window_.measures[m].terms.begin(), window_.measures[m].terms.end(),
                       [](Measure::Term a, Measure::Term b) { return a.row < b.row; });
    }
}

void Measures::measure_presence(const CertainPart &certain) {
    const size_t m = window_.measures.size() - 1;
    window_.measures[m].clear();
    if (!certain.empty() || !setup_.walk.grouped)
        add_term(m, kCertain, 1);
    for (uint32 row = 0; row < window_.rows.size(); row++)
        add_term(m, row, 1);
}

int64 Measures::amount_of(const Call &call, const Argument &argument) const {
    if (call.function == Function::Count)
        return 1;
    if (!call.is_scaled())
        return static_cast<int64>(oriented(call, call.integer(argument.datum)));
    const FixedPoint &number = (*rows_)[argument.row]->arguments[call.position].number;
    return static_cast<int64>(number.at_scale(shares_[call.position].scale));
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

void Measures::add_argument(const Call &call, uint32 row, int64 amount) {
    const Share &share = shares_[call.position];
    add_term(share.value, row, amount);
    if (share.count != kNoMeasure && !is_coarse_)
        add_term(share.count, row, 1);
}

inline void Measures::add_term(size_t measure, uint32 row, int64 amount) {
    if (row == kCertain || lineage::tag_of(window_.rows[row]) == lineage::Tag::True)
        window_.measures[measure].add_to_base({amount});
    else
        window_.measures[measure].terms.emplace_back() = {row, amount};
}

NullableDatum Measures::datum_of(const Call &call, const Value *values) const {
    const Share &share = shares_[call.position];
    const Value value = values[share.value];
    if (value == kNone)
        return kNull;
    if (is_ranked(call))
        return {share.ranked[static_cast<size_t>(value.number)], false};
    if (call.is_scaled())
        return {scaled_datum(call, values), false};
    if (call.aggref->aggtype == NUMERICOID)
        return {setup_.scratch.ask([&] { return numeric_from_wide(value.number); }), false};
    return {Int64GetDatum(static_cast<int64>(oriented(call, value.number))), false};
}

Datum Measures::scaled_datum(const Call &call, const Value *values) const {
    const Share &share = shares_[call.position];
    const __int128 units = values[share.value].number;
    const bool is_average = call.function == Function::Average;
    // A Mean counts halves.
    if (is_coarse_)
        return is_average ? numeric_of(5 * units, share.scale + 1, kNone)
                          : numeric_of(units, share.scale, kNone);
    if (!is_average)
        return numeric_of(units, share.scale, values[share.decimals]);

    const auto count = static_cast<int64>(values[share.count].number);
    if (call.number == Number::Integer)
        return setup_.scratch.ask([&] { return numeric_mean(units, count); });
    const Datum sum = numeric_of(units, share.scale, values[share.decimals]);
    return setup_.scratch.ask(
        [&] { return DirectFunctionCall2(numeric_div, sum, numeric_from_wide(count)); });
}

// It shows that many decimals, or any if they are kNone.
Datum Measures::numeric_of(__int128 units, int scale, Value decimals) const {
    if (decimals == kNone && units == static_cast<int64>(units))
        return NumericGetDatum(setup_.scratch.ask(
            [&] { return int64_div_fast_to_numeric(static_cast<int64>(units), scale); }));
    text_.clear();
    aggregate::print_fixed_point(units, scale,
                                 decimals == kNone ? 0 : static_cast<int>(decimals.number), text_);
    text_.push_back('\0');
    return setup_.scratch.ask([&] { return numeric_from_text(text_.data()); });
}

}  // namespace tpset::executor
