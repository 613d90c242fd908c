#include "executor/aggregate/row_classes.h"

#include "core/aggregate/truth.h"
#include "core/lineage/combine.h"
#include "pg/settings.h"

namespace tpset::executor {
namespace {

// A key has two bits for each call, and one for each of the thresholds' tests.
constexpr size_t kMaxCalls = 8;
constexpr int kMaxTests = 32;

bool is_truth(const Call &call) {
    return call.is_extreme() && call.aggref->aggtype == BOOLOID;
}

// A class's example stands for rows with other values, so no result may show them and HAVING must
// not tell them apart.
bool classes_apply(const AggregationSetup &setup, bool by_truth) {
    if (!settings::enable_running_state || setup.calls.empty() || setup.calls.size() > kMaxCalls)
        return false;
    if (by_truth)
        return true;
    const Thresholds &thresholds = setup.scan->thresholds();
    const auto asks_for_any_row = [](const Call &call) {
        return call.is_extreme() ||
               (call.function == Function::Count && !call.distinct && !call.expected);
    };
    if (setup.shown > 0 || !thresholds.only_compares() || thresholds.test_count() > kMaxTests ||
        !std::all_of(setup.calls.begin(), setup.calls.end(), asks_for_any_row))
        return false;
    // Where all values are listed, the form of a lineage shows which go together in two aggregates.
    return thresholds.suffice() || setup.calls.size() == 1;
}

sweep::Setup as_for_distinct(const AggregationSetup &setup) {
    sweep::Setup sweep = {};
    sweep.operation = sweep::Operation::Distinct;
    sweep.domain = setup.walk.domain;
    sweep.statistics = setup.walk.statistics;
    sweep.probability_memory = settings::probability_bytes();
    sweep.may_hide_lineage = !setup.scan->wants_lineage();
    sweep.may_evaluate = setup.scan->wants_probability();
    return sweep;
}

}  // namespace

RowClasses::RowClasses(const AggregationSetup &setup)
    : setup_(setup),
      by_truth_(std::all_of(setup.calls.begin(), setup.calls.end(), is_truth)),
      applies_(classes_apply(setup, by_truth_)),
      needs_free_rows_(by_truth_ || !setup.scan->thresholds().suffice()),
      sweep_(as_for_distinct(setup)),
      summarizer_(sweep_),
      values_(setup.calls.size(), kNull) {}

// One class of rows gives a count of 1, so no threshold may lie above that.
bool RowClasses::read_thresholds(const sweep::Group &group) {
    group_ = &group;
    has_changed_ = true;
    const auto is_count = [](const Call &call) { return call.function == Function::Count; };
    if (!applies_ || std::none_of(setup_.calls.begin(), setup_.calls.end(), is_count))
        return applies_;
    const auto sides_of_count = [&](int64 count) {
        for (const Call &call : setup_.calls)
            values_[call.position] = {Int64GetDatum(count), !is_count(call)};
        return sides();
    };
    return sides_of_count(1) == sides_of_count(PG_INT64_MAX);
}

uint64 RowClasses::sides() {
    return setup_.scratch.ask([&] {
        return setup_.scan->thresholds().sides(setup_.scan->with_values(*group_, values_.data()));
    });
}

// What the aggregates make of this row alone.
uint64 RowClasses::key_of(const Facts &facts) {
    uint64 key = 0;
    for (const Call &call : setup_.calls) {
        NullableDatum &value = values_[call.position];
        const bool counts = call.takes(facts);
        value =
            counts && call.is_extreme() ? NullableDatum{facts.values[call.argument], false} : kNull;
        key = 4 * key + (!counts ? 0 : by_truth_ && DatumGetBool(value.value) ? 2 : 1);
    }
    return by_truth_ ? key : key << kMaxTests | sides();
}

void RowClasses::enter(UncertainRow &row, const Facts &facts) {
    const uint64 key = key_of(facts);
    auto place = std::find_if(classes_.begin(), classes_.end(), [&](const auto &other) {
        return other->key == key && other->is_used();
    });
    if (place == classes_.end()) {
        place = std::find_if(classes_.begin(), classes_.end(),
                             [](const auto &other) { return !other->is_used(); });
        if (place == classes_.end())
            place = classes_.insert(place, std::make_unique<Class>());
        (*place)->key = key;
        (*place)->example.copy_arguments(row, setup_.calls);
    }
    (*place)->rows++;
    row.class_number = place - classes_.begin();
    row.term = summarizer_.enter((*place)->pool, row.lineage.view());
    must_dissolve_ = must_dissolve_ || (needs_free_rows_ && !is_free(row));
}

// A row whose lineage is true is part of the measures' bases, and so does no harm.
bool RowClasses::is_free(const UncertainRow &row) {
    const lineage::View formula = row.lineage.view();
    if (!sweep::shares_no_event(*row.term))
        return formula == lineage::kTrue;
    return aggregate::truth_of(formula, sweep_.probability_memory) == aggregate::Truth::Sometimes;
}

void RowClasses::leave(const UncertainRow &row) {
    classes_[row.class_number]->rows--;
    summarizer_.leave(row.term);
}

void RowClasses::spell_out(const UncertainRowList &rows) {
    Vector<lineage::View> terms;
    for (Class *listed : listed_) {
        terms.clear();
        for (const UncertainRow *row : rows) {
            if (classes_[row->class_number].get() == listed)
                terms.push_back(row->lineage.view());
        }
        lineage::disjoin_all(terms.data(), terms.size(), listed->example.lineage);
    }
}

void RowClasses::dissolve(const UncertainRowList &rows) {
    end_stop([] {});
    for (const UncertainRow *row : rows)
        leave(*row);
    end_stop([] {});
    must_dissolve_ = false;
    has_changed_ = true;
}

void RowClasses::read_lineages() {
    for (Class *listed : listed_)
        listed->example.lineage.assign(listed->lineages.value());
}

void RowClasses::list_rows() {
    listed_.clear();
    list_.clear();
    for (const std::unique_ptr<Class> &each : classes_) {
        const lineage::View formula = each->lineages.value();
        const Status status = formula.empty()             ? Status::Absent
                              : formula == lineage::kTrue ? Status::Certain
                                                          : Status::Uncertain;
        has_changed_ |= std::exchange(each->status, status) != status;
        if (status == Status::Absent)
            continue;
        each->example.lineage.assign(formula);
        listed_.push_back(each.get());
        list_.push_back(&each->example);
    }
}

}  // namespace tpset::executor
