// Aggregates with DISTINCT, for which only the first row that has a value matters, and the last.
#include "core/aggregate/tally.h"
#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/sort_keys.h"

namespace tpset::executor {
namespace {

// Passes those rows on. Bytes must decide which values are equal.
class DistinctBytes final : public Accumulator {
  public:
    DistinctBytes(const Call &call, const AggregationSetup &setup)
        : call_(call),
          of_values_(make_inverse(call, setup.scratch)),
          tally_(*setup.walk.files, setup.walk.memory) {}

    void add(Slot slot, const Facts &facts) override {
        if (call_.takes(facts) && tally_.add(bytes_of(facts.values[call_.argument])))
            of_values_->add(slot, facts);
    }

    void remove(Slot slot, const Facts &facts) override {
        if (call_.takes(facts) && tally_.remove(bytes_of(facts.values[call_.argument])))
            of_values_->remove(slot, facts);
    }

    NullableDatum value() override { return of_values_->value(); }

  private:
    Bytes bytes_of(const Datum &value) const {
        return call_.argument_by_value ? Bytes(reinterpret_cast<const char *>(&value), sizeof value)
                                       : image_of(value, call_.argument_length);
    }

    const Call &call_;
    std::unique_ptr<Accumulator> of_values_;
    aggregate::Tally tally_;
};

// The same for other types. When 1.0 ends and 1.00 stays, the one is exchanged for the other.
class DistinctValues final : public Accumulator {
  public:
    DistinctValues(const Call &call, const AggregationSetup &setup)
        : call_(call), of_values_(make_inverse(call, setup.scratch)), values_(call, setup) {}

    void add(Slot slot, const Facts &facts) override {
        if (call_.takes(facts))
            pass_on(values_.add(facts), slot, facts, &Accumulator::add, &Accumulator::remove);
    }

    void remove(Slot slot, const Facts &facts) override {
        if (call_.takes(facts))
            pass_on(values_.remove(facts), slot, facts, &Accumulator::remove, &Accumulator::add);
    }

    NullableDatum value() override { return of_values_->value(); }

  private:
    using Step = void (Accumulator::*)(Slot, const Facts &);

    void pass_on(SortedArguments::Change change, Slot slot, const Facts &facts, Step step,
                 Step opposite) {
        if (!change.happened)
            return;
        (*of_values_.*step)(slot, facts);
        if (change.replaced.empty())
            return;
        Datum &argument = facts.values[call_.argument];
        const Datum own = std::exchange(argument, values_.datum_of(change.replaced).value);
        (*of_values_.*opposite)(slot, facts);
        argument = own;
    }

    const Call &call_;
    std::unique_ptr<Accumulator> of_values_;
    SortedArguments values_;
};

// Without an inverse, the aggregate reads the different values again whenever they have changed.
class DistinctRescan final : public Accumulator {
    using Reader = aggregate::SortedTally::Reader;

  public:
    DistinctRescan(const Call &call, const AggregationSetup &setup)
        : call_(call),
          scratch_(setup.scratch),
          values_(call, setup),
          results_(setup.calls.size()) {}

    void add(Slot /*slot*/, const Facts &facts) override {
        is_stale_ |= call_.passes_filter(facts) && values_.add(facts).happened;
    }

    void remove(Slot /*slot*/, const Facts &facts) override {
        is_stale_ |= call_.passes_filter(facts) && values_.remove(facts).happened;
    }

    NullableDatum value() override {
        if (std::exchange(is_stale_, false))
            result_.set(by_stock(), call_.length, call_.by_value);
        return result_.get();
    }

  private:
    NullableDatum by_stock() {
        RowsOf<Reader> rows(values_.tally);
        return scratch_.ask([&] {
            call_.stock->run(rows, nullptr, results_.data());
            return results_[call_.position];
        });
    }

    const Call &call_;
    Scratch scratch_;
    SortedArguments values_;
    bool is_stale_ = true;
    HeldDatum result_;
    Vector<NullableDatum> results_;
};

}  // namespace

std::unique_ptr<Accumulator> make_distinct(const Call &call, const AggregationSetup &setup) {
    if (call.aggref->aggfnoid == F_ARRAY_AGG_ANYNONARRAY)
        return make_distinct_array(call, setup);
    if (call.method == Method::Sorted)
        return std::make_unique<DistinctRescan>(call, setup);
    if (call.keys != nullptr)
        return std::make_unique<DistinctValues>(call, setup);
    return std::make_unique<DistinctBytes>(call, setup);
}

}  // namespace tpset::executor
