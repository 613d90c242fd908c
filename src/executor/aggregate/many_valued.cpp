// Aggregates over uncertain rows. Each window has a list of outcomes, in the order of their values.
// A result row stays open while the next window has an outcome with the same values and lineage.
#include "core/aggregate/look_ahead.h"
#include "core/aggregate/outcomes.h"
#include "core/lineage/order.h"
#include "executor/aggregate/uncertain_rows.h"
#include "pg/settings.h"

namespace tpset::executor {
namespace {

using aggregate::Outcomes;
using aggregate::Value;

class ManyValued final : public Aggregation, private Outcomes::Condition {
  public:
    explicit ManyValued(const AggregationSetup &setup)
        : setup_(setup),
          domain_(*setup.walk.domain),
          ahead_(*setup.walk.source, domain_),
          certain_(setup_),
          walker_(reading(setup.walk, ahead_), &certain_),
          measures_(setup_),
          outcomes_({setup.shown, setup.scan->has_condition() ? this : nullptr,
                     setup.scan->condition_can_fail(), setup.scan->wants_probability(),
                     settings::probability_bytes()}),
          values_(setup.calls.size()) {}

    // A byte for the kind of row, and then its facts or the address of its UncertainRow.
    Bytes payload_of(const Row &row) {
        payload_.clear();
        if (certain_.is_usable() && row.lineage() == lineage::kTrue) {
            payload_.push_back(kCertainPayload);
            payload_.append(row.facts());
            return payload_.view();
        }
        if (spare_rows_.empty())
            spare_rows_.push_back(all_rows_.emplace_back(std::make_unique<UncertainRow>()).get());
        UncertainRow *uncertain = spare_rows_.back();
        spare_rows_.pop_back();
        uncertain->set(row, setup_);
        entered_.push_back(uncertain);
        payload_.push_back(!kCertainPayload);
        store(payload_.extend(sizeof uncertain), uncertain);
        return payload_.view();
    }

    void enter(Slot slot, Bytes payload) {
        if (payload.front() == kCertainPayload)
            certain_.add(slot, payload.substr(1));
    }

    void leave(Slot slot, Bytes payload) {
        if (payload.front() == kCertainPayload)
            certain_.remove(slot, payload.substr(1));
        else
            load<UncertainRow *>(payload.data() + 1)->ended = true;
    }

    bool next(AggregateResult &result) override {
        while (reported_ == ended_.size()) {
            spare_results_.insert(spare_results_.end(), ended_.begin(), ended_.end());
            ended_.clear();
            reported_ = 0;
            if (!walker_.advance(*this))
                return false;
            settle_rows();
            replace_results();
        }
        const OpenResult &ended = *ended_[reported_++];
        for (size_t i = 0; i < setup_.shown; i++)
            values_[i] = ended.values[i].datum.get();
        result = {&walker_.group(), ended.lower.get(),    walker_.position(),
                  values_.data(),   ended.lineage.view(), ended.probability};
        return true;
    }

  private:
    static constexpr size_t kLeastNotableEffort = 1024;
    static constexpr size_t kLookAhead = 4096;

    struct OpenResult : HostAllocated {
        struct Shown {
            Value value;
            HeldDatum datum;
        };

        Vector<Shown> values;
        ByteBuffer lineage;
        sweep::HeldCut lower;
        double probability = 0;
    };

    static aggregate::Setup reading(aggregate::Setup setup, RowSource &source) {
        setup.source = &source;
        return setup;
    }

    bool passes(const Value *values) override {
        setup_.scratch.reset();
        for (size_t i = 0; i < setup_.calls.size(); i++)
            values_[i] = measures_.datum_of(i, values[i]);
        return setup_.scratch.ask(
            [&] { return setup_.scan->passes(walker_.group(), values_.data()); });
    }

    // Keeps the rows in the order of their lineages, so that combining those needs no sort.
    void settle_rows() {
        const auto precedes = [](const UncertainRow *a, const UncertainRow *b) {
            return lineage::compare(a->lineage.view(), b->lineage.view()) < 0;
        };
        size_t kept = 0;
        for (UncertainRow *row : rows_) {
            if (row->ended)
                spare_rows_.push_back(row);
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

    void find_outcomes() {
        if (std::exchange(group_serial_, walker_.group().serial) != walker_.group().serial)
            measures_.start_group(walker_.group());
        outcomes_.find(measures_.measure(rows_, certain_));
        if (outcomes_.effort() > notable_effort_ && certain_.empty()) {
            notable_effort_ = 2 * outcomes_.effort();
            try_coming_windows();
            outcomes_.find(measures_.measure(rows_, certain_));
        }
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
            coming.emplace_back(std::make_unique<UncertainRow>())->set(*row, setup_);

            const Row *next = ahead_.peek(coming.size());
            if (next != nullptr && walker_.is_in_group(*next) &&
                (coming.size() < due || !domain_.before(row->lower(), next->lower())))
                continue;
            due = 2 * coming.size();
            Vector<UncertainRow *> valid = rows_;
            for (const auto &uncertain : coming)
                valid.push_back(uncertain.get());
            const auto has_ended = [&](const UncertainRow *uncertain) {
                return !domain_.before(row->lower(), uncertain->upper.get());
            };
            valid.erase(std::remove_if(valid.begin(), valid.end(), has_ended), valid.end());
            outcomes_.find(measures_.measure(valid, certain_));
        }
    }

    int compare(const OpenResult &open, const Value *values) const {
        for (size_t i = 0; i < setup_.shown; i++) {
            const OpenResult::Shown &shown = open.values[i];
            int order = (values[i] < shown.value) - (shown.value < values[i]);
            if (Measures::is_ranked(setup_.calls[i]) && values[i] != aggregate::kNone &&
                shown.value != aggregate::kNone)
                order = compare_arguments(setup_.calls[i], measures_.datum_of(i, values[i]).value,
                                          shown.datum.get().value, setup_.scratch);
            if (order != 0)
                return order;
        }
        return 0;
    }

    void replace_results() {
        auto old = open_.begin();
        if (walker_.in_window()) {
            find_outcomes();
            for (const Outcomes::Outcome &outcome : outcomes_.all()) {
                setup_.scratch.reset();
                outcomes_.write_lineage(outcome, lineage_);
                int order = 1;
                while (old != open_.end() && (order = compare(**old, outcome.values)) < 0)
                    ended_.push_back(*old++);
                if (order == 0 && same_bytes((*old)->lineage.view(), lineage_.view()))
                    still_open_.push_back(*old++);
                else
                    open_result(outcome);
            }
            setup_.walk.statistics->dropped += still_open_.empty();
        }
        ended_.insert(ended_.end(), old, open_.end());
        open_.swap(still_open_);
        still_open_.clear();
    }

    void open_result(const Outcomes::Outcome &outcome) {
        double probability = 0;
        if (!outcomes_.weigh(outcome, lineage_.view(), probability))
            return;
        if (spare_results_.empty())
            spare_results_.push_back(
                all_results_.emplace_back(std::make_unique<OpenResult>()).get());
        OpenResult &result = *still_open_.emplace_back(spare_results_.back());
        spare_results_.pop_back();
        result.lineage.swap(lineage_);
        result.lower.set(walker_.position(), domain_);
        result.probability = probability;
        result.values.resize(setup_.shown);
        for (size_t i = 0; i < setup_.shown; i++) {
            const Call &call = setup_.calls[i];
            result.values[i].value = outcome.values[i];
            result.values[i].datum.set(measures_.datum_of(i, outcome.values[i]), call.length,
                                       call.by_value);
        }
    }

    const AggregationSetup setup_;
    sweep::Domain &domain_;
    aggregate::LookAhead ahead_;
    CertainPart certain_;
    aggregate::Walker walker_;
    ByteBuffer payload_;

    Vector<std::unique_ptr<UncertainRow>> all_rows_;
    Vector<UncertainRow *> spare_rows_;
    Vector<UncertainRow *> entered_;  // at this stop
    Vector<UncertainRow *> rows_;

    Measures measures_;
    Outcomes outcomes_;
    uint64 group_serial_ = 0;
    size_t notable_effort_ = kLeastNotableEffort;
    ByteBuffer lineage_;
    Vector<NullableDatum> values_;

    Vector<std::unique_ptr<OpenResult>> all_results_;
    Vector<OpenResult *> spare_results_;
    Vector<OpenResult *> open_;
    Vector<OpenResult *> still_open_;
    Vector<OpenResult *> ended_;
    size_t reported_ = 0;
};

}  // namespace

std::unique_ptr<Aggregation> make_many_valued(const AggregationSetup &setup) {
    return std::make_unique<ManyValued>(setup);
}

}  // namespace tpset::executor
