// expected(count(...)) and expected(sum(...)) over uncertain rows. The mean of a sum is the sum of
// the means, whatever events the rows share.
#include "core/base/exact_sum.h"
#include "core/probability/probability.h"
#include "core/sweep/disjunction.h"
#include "executor/aggregate/accumulator.h"
#include "pg/settings.h"

extern "C" {
#include "utils/fmgrprotos.h"
}

namespace tpset::executor {
namespace {

// What a row adds where it holds.
double amount_of(const Call &call, const Facts &facts, const Scratch &scratch) {
    if (call.function == Function::Count)
        return 1;
    const Datum value = facts.values[call.argument];
    switch (call.number) {
        case Number::Integer:
            return static_cast<double>(call.integer(value));
        case Number::Float4:
            return DatumGetFloat4(value);
        case Number::Float8:
            return DatumGetFloat8(value);
        default:
            return DatumGetFloat8(
                scratch.ask([&] { return DirectFunctionCall1(numeric_float8, value); }));
    }
}

// The probability is above 0, also where it is too small for a double.
double weighted(double amount, double probability) {
    return std::isfinite(amount) ? amount * probability + 0.0 : amount;
}

class Expectation final : public Accumulator {
  public:
    Expectation(const Call &call, Scratch scratch) : call_(call), scratch_(scratch) {}

    void add(Slot /*slot*/, const Facts &facts) override { change(facts, 1); }
    void remove(Slot /*slot*/, const Facts &facts) override { change(facts, -1); }
    NullableDatum value() override { return {Float8GetDatum(sum_.value()), false}; }

  private:
    void change(const Facts &facts, int times) {
        if (call_.takes(facts))
            sum_.add(weighted(amount_of(call_, facts, scratch_), facts.probability), times);
    }

    const Call &call_;
    Scratch scratch_;
    ExactSum sum_;
};

// With DISTINCT, each value counts where any of its rows holds.
class DistinctExpectation final : public Accumulator {
  public:
    DistinctExpectation(const Call &call, Scratch scratch)
        : call_(call), scratch_(scratch), values_(Order{&call, scratch}) {}

    void add(Slot /*slot*/, const Facts &facts) override {
        if (call_.takes(facts))
            touch(facts).rows.add(facts.lineage);
    }

    void remove(Slot /*slot*/, const Facts &facts) override {
        if (call_.takes(facts))
            touch(facts).rows.remove(facts.lineage);
    }

    NullableDatum value() override {
        for (const Values::iterator place : touched_) {
            host::poll();
            Value &value = place->second;
            value.touched = false;
            if (value.rows.empty()) {
                values_.erase(place);
                continue;
            }
            value.mean = weighted(value.amount, probability::exact(value.rows.value(),
                                                                   settings::probability_bytes()));
            sum_.add(value.mean, 1);
        }
        touched_.clear();
        return {Float8GetDatum(sum_.value()), false};
    }

  private:
    struct Value {
        HeldDatum datum;
        sweep::Disjunction rows;
        double amount = 0;
        double mean = 0;
        bool touched = false;  // its mean is then not in the sum
    };

    struct Order {
        bool operator()(Datum a, Datum b) const {
            return compare_arguments(*call, a, b, scratch) < 0;
        }

        const Call *call;
        Scratch scratch;
    };
    using Values = Map<Datum, Value, Order>;

    Value &touch(const Facts &facts) {
        auto place = values_.find(facts.values[call_.argument]);
        if (place == values_.end()) {
            HeldDatum datum;
            datum.set({facts.values[call_.argument], false}, call_.argument_length,
                      call_.argument_by_value);
            place = values_.try_emplace(datum.get().value).first;
            place->second.datum = std::move(datum);
            place->second.amount = amount_of(call_, facts, scratch_);
        } else if (place->second.touched) {
            return place->second;
        } else {
            sum_.add(place->second.mean, -1);
        }
        place->second.touched = true;
        touched_.push_back(place);
        return place->second;
    }

    const Call &call_;
    Scratch scratch_;
    Values values_;
    Vector<Values::iterator> touched_;
    ExactSum sum_;
};

}  // namespace

std::unique_ptr<Accumulator> make_expectation(const Call &call, Scratch scratch) {
    if (call.distinct)
        return std::make_unique<DistinctExpectation>(call, scratch);
    return std::make_unique<Expectation>(call, scratch);
}

double probability_if_possible(lineage::View formula) {
    const size_t memory = settings::probability_bytes();
    const double p = probability::exact(formula, memory);
    return p > 0 || probability::possible(formula, memory) ? p : -1;
}

}  // namespace tpset::executor
