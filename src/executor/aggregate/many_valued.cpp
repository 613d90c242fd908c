// Aggregates over uncertain rows. In each window the worlds fall into cases (cases.h), and those
// become result rows (open_results.h). They are found from
//
//     CertainPart     the rows whose lineage is true, if the aggregates can be kept running
//     UncertainRows   the others, or in their place
//     RowClasses      if the aggregates only ask whether there is a row of some class
#include "core/aggregate/look_ahead.h"
#include "core/aggregate/truth.h"
#include "executor/aggregate/aggregation.h"
#include "executor/aggregate/by_measures.h"
#include "executor/aggregate/by_worlds.h"
#include "executor/aggregate/open_results.h"
#include "executor/aggregate/row_classes.h"

namespace tpset::executor {
namespace {

class ManyValued final : public Aggregation {
  public:
    explicit ManyValued(const AggregationSetup &setup)
        : setup_(setup),
          domain_(*setup.walk.domain),
          ahead_(*setup.walk.source, domain_),
          certain_(setup_),
          classes_(setup_),
          walker_(reading(setup.walk, ahead_), &certain_),
          values_(setup.calls.size()),
          is_measurable_(are_measurable(setup.calls)),
          by_measures_(setup_, walker_.group(), values_.data()),
          by_worlds_(setup_, walker_, values_.data()),
          results_(setup_, values_.data()),
          ended_values_(setup.shown) {
        for (const Call &call : setup.calls) {
            has_scaled_call_ |= call.is_scaled();
            if (call.expected)
                expectations_.push_back({make_expectation(call, setup.scratch), call.position});
        }
    }

    // A byte for the kind of row, and then its facts or the address of its UncertainRow.
    Bytes payload_of(const Row &row) {
        notice_group();
        payload_.clear();
        const lineage::View formula = lineage_of(row);
        if (formula.empty()) {
            payload_.push_back(kImpossiblePayload);
            return payload_.view();
        }
        if (certain_.is_usable() && formula == lineage::kTrue) {
            payload_.push_back(kCertainPayload);
            payload_.append(row.facts());
            return payload_.view();
        }
        UncertainRow *uncertain = uncertain_.enter();
        const Facts &facts = uncertain->set(row, formula, setup_);
        if (has_classes_)
            classes_.enter(*uncertain, facts);
        if (!expectations_.empty())
            uncertain->probability = probability_if_possible(formula);
        payload_.push_back(kUncertainPayload);
        store(payload_.extend(sizeof uncertain), uncertain);
        return payload_.view();
    }

    void enter(Slot slot, Bytes payload) {
        if (payload.front() == kCertainPayload)
            certain_.add(slot, facts_of(payload));
        tell_expectations(&Accumulator::add, slot, payload);
    }

    void leave(Slot slot, Bytes payload) {
        tell_expectations(&Accumulator::remove, slot, payload);
        if (payload.front() == kCertainPayload)
            certain_.remove(slot, facts_of(payload));
        if (payload.front() != kUncertainPayload)
            return;
        uncertain_.leave(row_of(payload));
        if (has_classes_)
            classes_.leave(*row_of(payload));
    }

    bool next(AggregateResult &result) override {
        const OpenResults::Result *ended = nullptr;
        while ((ended = results_.take_ended()) == nullptr) {
            if (!walker_.advance(*this))
                return false;
            end_stop();
            results_.replace(may_have_result(walker_, setup_) ? &cases_of_window() : nullptr,
                             walker_.position());
        }
        for (size_t i = 0; i < setup_.shown; i++)
            ended_values_[i] = ended->values[i].get();
        result = {&walker_.group(),     ended->lower.get(),    walker_.position(),
                  ended_values_.data(), ended->lineage.view(), ended->probability};
        return true;
    }

  private:
    static constexpr char kUncertainPayload = kCertainPayload + 1;
    static constexpr char kImpossiblePayload = kCertainPayload + 2;
    static constexpr uint64 kNoGroup = UINT64_MAX;
    static constexpr size_t kLeastNotableEffort = 1024;
    static constexpr size_t kLookAhead = 4096;

    struct ExpectedCall {
        std::unique_ptr<Accumulator> accumulator;
        int call;
    };

    static aggregate::Setup reading(aggregate::Setup setup, RowSource &source) {
        setup.source = &source;
        return setup;
    }

    static UncertainRow *row_of(Bytes payload) { return load<UncertainRow *>(payload.data() + 1); }

    // Empty for a row that can be left out. Any two sets of numerics tend to have different sums,
    // so rows that are sure or impossible must not multiply those to be listed.
    lineage::View lineage_of(const Row &row) const {
        if (!has_scaled_call_)
            return row.lineage();
        const aggregate::Truth truth =
            aggregate::truth_of(row.lineage(), settings::probability_bytes());
        return truth == aggregate::Truth::Sometimes ? row.lineage()
               : truth == aggregate::Truth::Always  ? lineage::kTrue
                                                    : lineage::View();
    }

    const Facts &facts_of(Bytes payload) const {
        const UncertainRow *row = payload.front() == kCertainPayload ? nullptr : row_of(payload);
        Facts &facts = setup_.facts->read(row != nullptr ? row->facts.view() : payload.substr(1),
                                          setup_.scratch);
        facts.lineage = row != nullptr ? row->lineage.view() : lineage::kTrue;
        facts.probability = row != nullptr ? row->probability : 1;
        return facts;
    }

    void tell_expectations(void (Accumulator::*step)(Slot, const Facts &), Slot slot,
                           Bytes payload) {
        if (payload.front() == kImpossiblePayload)
            return;
        for (const ExpectedCall &expectation : expectations_) {
            if (const Facts &facts = facts_of(payload); facts.probability >= 0)
                (*expectation.accumulator.*step)(slot, facts);
        }
    }

    void notice_group() {
        const uint64 before = std::exchange(group_serial_, walker_.group().serial);
        if (before == group_serial_)
            return;
        if (before == kNoGroup || setup_.scan->thresholds().read_keys()) {
            can_have_classes_ = classes_.read_thresholds(walker_.group());
            if (is_measurable_)
                by_measures_.read_thresholds(walker_.group());
        }
        has_classes_ = can_have_classes_;
    }

    void end_stop() {
        if (!has_classes_)
            return uncertain_.settle_in_order();
        const auto rewrite = [&] {
            by_measures_.reread_lineages(classes_.list());
            results_.rewrite_lineages(by_measures_);
        };
        if (!classes_.must_dissolve()) {
            uncertain_.settle();
            return classes_.end_stop(rewrite);
        }
        classes_.spell_out(uncertain_.list());
        rewrite();
        uncertain_.settle();
        classes_.dissolve(uncertain_.list());
        uncertain_.sort();
        has_classes_ = false;
    }

    Cases &cases_of_classes() {
        const bool classes_have_changed = classes_.take_change();
        if (certain_.take_change() || classes_have_changed)
            by_measures_.find(classes_.list(), certain_);
        else
            by_measures_.reread_lineages(classes_.list());
        return by_measures_;
    }

    Cases &cases_of_window() {
        notice_group();
        for (const ExpectedCall &expectation : expectations_)
            values_[expectation.call] = expectation.accumulator->value();
        if (has_classes_)
            return cases_of_classes();

        Cases &cases = find_cases(uncertain_.list());
        // HAVING must not see the coming rows with the expected values of this window.
        if (cases.effort() <= notable_effort_ || !certain_.empty() ||
            (!expectations_.empty() && setup_.scan->has_condition()))
            return cases;
        notable_effort_ = 2 * cases.effort();
        try_coming_windows();
        return find_cases(uncertain_.list());
    }

    Cases &find_cases(const UncertainRowList &rows) {
        try {
            if (is_measurable_ && by_measures_.find(rows, certain_) && !worlds_are_plainer(rows))
                return by_measures_;
        } catch (aggregate::TooManyValues &error) {
            if (has_scaled_call_)
                error.hint =
                    "Round its arguments. Or leave all aggregates out of the select list, and in "
                    "HAVING only compare them with constants of a few digits.";
            if (!by_worlds_.can_take(rows))
                throw;
        }
        by_worlds_.find(rows);
        return by_worlds_;
    }

    // Where few combinations of the rows have the same sum, a & !b says more than two thresholds.
    bool worlds_are_plainer(const UncertainRowList &rows) const {
        const size_t all = rows.size() + certain_.size();
        if (!has_scaled_call_ || setup_.shown == 0 || all > aggregate::Combinations::kMaxRows)
            return false;
        const auto is_uncertain = [](const UncertainRow *row) {
            return row->lineage.view() != lineage::kTrue;
        };
        return 4 * by_measures_.size() >=
               size_t{1} << std::count_if(rows.begin(), rows.end(), is_uncertain);
    }

    // Where rows pile up one by one, listing all the windows before the first that is too large
    // could take hours. So when they grow, some that are still to come are tried first.
    void try_coming_windows() {
        Vector<std::unique_ptr<UncertainRow>> coming;
        size_t bytes = 0;
        for (size_t due = 4; coming.size() < kLookAhead && bytes < setup_.walk.memory;) {
            const Row *row = ahead_.peek(coming.size());
            if (row == nullptr || !walker_.is_in_group(*row))
                return;
            bytes += row->size();
            const lineage::View formula = lineage_of(*row);
            coming.emplace_back(std::make_unique<UncertainRow>())->set(*row, formula, setup_);

            const Row *next = ahead_.peek(coming.size());
            if (next != nullptr && walker_.is_in_group(*next) &&
                (coming.size() < due || !domain_.before(row->lower(), next->lower())))
                continue;
            due = 2 * coming.size();
            UncertainRowList valid = uncertain_.list();
            for (const auto &uncertain : coming)
                valid.push_back(uncertain.get());
            const auto is_absent = [&](const UncertainRow *uncertain) {
                return uncertain->lineage.empty() ||
                       !domain_.before(row->lower(), uncertain->upper.get());
            };
            valid.erase(std::remove_if(valid.begin(), valid.end(), is_absent), valid.end());
            find_cases(valid);
        }
    }

    const AggregationSetup setup_;
    sweep::Domain &domain_;
    aggregate::LookAhead ahead_;
    CertainPart certain_;
    RowClasses classes_;
    UncertainRows uncertain_;
    Vector<ExpectedCall> expectations_;
    aggregate::Walker walker_;
    ByteBuffer payload_;
    uint64 group_serial_ = kNoGroup;
    bool can_have_classes_ = false;
    bool has_classes_ = false;  // in what is left of this group

    Vector<NullableDatum> values_;  // of one case
    const bool is_measurable_;
    bool has_scaled_call_ = false;
    ByMeasures by_measures_;
    ByWorlds by_worlds_;
    size_t notable_effort_ = kLeastNotableEffort;
    OpenResults results_;
    Vector<NullableDatum> ended_values_;
};

}  // namespace

std::unique_ptr<Aggregation> make_many_valued(const AggregationSetup &setup) {
    return std::make_unique<ManyValued>(setup);
}

}  // namespace tpset::executor
