// Aggregates that have one value in each window. A result row stays open while those that are
// shown stay the same and HAVING holds.
#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/aggregation.h"

namespace tpset::executor {
namespace {

class SingleValued final : public Aggregation, private aggregate::ValidRows::Mover {
  public:
    explicit SingleValued(const AggregationSetup &setup)
        : setup_(setup),
          walker_(setup.walk, has_trees(setup.calls) ? this : nullptr),
          values_(setup.calls.size()),
          open_(setup.shown),
          ended_(setup.shown),
          ended_values_(setup.shown) {
        for (size_t i = 0; i < setup.calls.size(); i++) {
            const Call &call = setup.calls[i];
            keeps_lineage_ |= setup.uncertain && call.distinct;
            if (call.expected && !setup.uncertain)
                conversions_.push_back(i);
            if (call.method != Method::Rescan)
                running_.push_back({accumulator_for(call), i});
        }
    }

    // A certain row's payload is its facts. An uncertain one's opens with a Preface, and may end
    // with its lineage.
    Bytes payload_of(const Row &row) {
        if (!setup_.uncertain)
            return row.facts();
        const Preface preface = {probability_if_possible(row.lineage()), row.facts_size};
        payload_.clear();
        store(payload_.extend(sizeof preface), preface);
        payload_.append(row.facts());
        if (keeps_lineage_)
            payload_.append(row.lineage());
        return payload_.view();
    }

    void enter(Slot slot, Bytes payload) {
        const Facts &facts = facts_of(payload);
        if (facts.probability < 0)
            return;
        possible_rows_++;
        for (const Running &running : running_)
            running.accumulator->add(slot, facts);
    }

    void leave(Slot slot, Bytes payload) {
        const Facts &facts = facts_of(payload);
        if (facts.probability < 0)
            return;
        possible_rows_--;
        for (const Running &running : running_)
            running.accumulator->remove(slot, facts);
    }

    bool next(AggregateResult &result) override {
        while (walker_.advance(*this)) {
            const bool holds = may_have_result(walker_, setup_) && evaluate();
            if (holds ? is_open_ && is_unchanged() : !is_open_)
                continue;

            const bool was_open = std::exchange(is_open_, holds);
            open_.swap(ended_);
            ended_lower_ = std::move(lower_);
            if (holds)
                open_row();
            if (!was_open)
                continue;
            for (size_t i = 0; i < setup_.shown; i++)
                ended_values_[i] = ended_[i].get();
            result = {&walker_.group(),     ended_lower_.get(), walker_.position(),
                      ended_values_.data(), lineage::kTrue,     1};
            return true;
        }
        return false;
    }

  private:
    struct Running {
        std::unique_ptr<Accumulator> accumulator;
        size_t call;
    };

    struct [[gnu::packed]] Preface {
        double probability;  // -1 if the row is impossible
        uint32 facts_size;
    };

    static bool has_trees(Calls calls) {
        return std::any_of(calls.begin(), calls.end(),
                           [](const Call &call) { return call.method == Method::Tree; });
    }

    std::unique_ptr<Accumulator> accumulator_for(const Call &call) const {
        if (setup_.uncertain)
            return make_expectation(call, setup_.scratch);
        if (call.method == Method::Tree)
            return make_tree(call, setup_, &walker_.valid());
        if (call.distinct)
            return make_distinct(call, setup_);
        return call.method == Method::Sorted ? make_ordered_set(call, setup_)
                                             : make_inverse(call, setup_.scratch);
    }

    const Facts &facts_of(Bytes payload) const {
        if (!setup_.uncertain)
            return setup_.facts->read(payload, setup_.scratch);
        const auto preface = load<Preface>(payload.data());
        payload.remove_prefix(sizeof preface);
        Facts &facts = setup_.facts->read({payload.data(), preface.facts_size}, setup_.scratch);
        facts.lineage = {payload.data() + preface.facts_size, payload.size() - preface.facts_size};
        facts.probability = preface.probability;
        return facts;
    }

    void move(Slot from, Slot to, Bytes payload) override {
        const Facts &facts = facts_of(payload);
        for (const Running &running : running_) {
            if (setup_.calls[running.call].method != Method::Tree)
                continue;
            running.accumulator->remove(from, facts);
            running.accumulator->add(to, facts);
        }
    }

    // Works out the window's values, and returns whether it has a row.
    bool evaluate() {
        if (possible_rows_ == 0 && setup_.walk.grouped)
            return drop();
        if (setup_.scan->has_direct_arguments())
            pg::in_server([&] { setup_.scan->evaluate_direct_arguments(walker_.group()); });
        for (const Running &running : running_)
            values_[running.call] = running.accumulator->value();
        if (setup_.stock != nullptr)
            rescan();
        if (conversions_.empty() && !setup_.scan->has_condition())
            return true;
        return setup_.scratch.ask([&] { return finish_values(); }) || drop();
    }

    void rescan() {
        RowsOf<aggregate::ValidRows::Reader> rows(walker_.valid());
        setup_.scratch.ask(
            [&] { setup_.stock->run(rows, setup_.scan->direct_arguments(), values_.data()); });
    }

    // Server side.
    bool finish_values() {
        for (const size_t i : conversions_) {
            NullableDatum &value = values_[i];
            if (value.isnull)
                value = {Float8GetDatum(0), false};
            else if (setup_.calls[i].to_float8 != nullptr)
                value.value = FunctionCall1(setup_.calls[i].to_float8, value.value);
        }
        return setup_.scan->passes(walker_.group(), values_.data());
    }

    bool drop() const {
        setup_.walk.statistics->dropped++;
        return false;
    }

    bool is_unchanged() const {
        for (size_t i = 0; i < setup_.shown; i++) {
            if (!is_same_result(setup_.calls[i], open_[i], values_[i], setup_.scratch))
                return false;
        }
        return true;
    }

    void open_row() {
        lower_.set(walker_.position(), *setup_.walk.domain);
        for (size_t i = 0; i < setup_.shown; i++)
            open_[i].set(values_[i], setup_.calls[i].length, setup_.calls[i].by_value);
    }

    const AggregationSetup setup_;
    aggregate::Walker walker_;
    Vector<Running> running_;
    Vector<size_t> conversions_;  // the calls whose value becomes an expected one
    bool keeps_lineage_ = false;
    ByteBuffer payload_;
    size_t possible_rows_ = 0;
    Vector<NullableDatum> values_;

    bool is_open_ = false;
    sweep::HeldCut lower_;
    Vector<HeldDatum> open_;
    sweep::HeldCut ended_lower_;
    Vector<HeldDatum> ended_;
    Vector<NullableDatum> ended_values_;
};

}  // namespace

std::unique_ptr<Aggregation> make_single_valued(const AggregationSetup &setup) {
    return std::make_unique<SingleValued>(setup);
}

}  // namespace tpset::executor
