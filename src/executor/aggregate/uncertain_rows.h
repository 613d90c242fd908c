// Turns the rows that are valid together into the measures of core/aggregate, and the values of
// those back into Datums. Core side.
#pragma once

#include "core/aggregate/candidates.h"
#include "executor/aggregate/aggregation.h"

namespace tpset::executor {

// A row that is mentioned in lineages.
struct UncertainRow : HostAllocated {
    struct Argument {
        HeldDatum datum;
        bool counts;
    };

    void set(const Row &row, const AggregationSetup &setup);

    ByteBuffer lineage;
    sweep::HeldCut upper;
    Vector<Argument> arguments;  // for each call
    bool ended = false;
};

// The first byte of a certain row's payload, which its facts follow.
constexpr char kCertainPayload = 1;

// The aggregates over the certain rows among uncertain ones, which need not be looked at again for
// each window.
class CertainPart final : public aggregate::ValidRows::Mover {
  public:
    explicit CertainPart(const AggregationSetup &setup);

    // If not, certain rows must be treated like the others.
    bool is_usable() const { return usable_; }

    bool empty() const { return rows_ == 0; }
    void add(Slot slot, Bytes facts) { change(slot, facts, 1); }
    void remove(Slot slot, Bytes facts) { change(slot, facts, -1); }
    void move(Slot from, Slot to, Bytes payload) override;

    aggregate::Value total(size_t call) const;
    NullableDatum extreme(size_t call);

  private:
    struct Part {
        std::unique_ptr<Accumulator> extreme;  // made when it is needed
        int64 count = 0;
        aggregate::Value sum = {0};
    };

    void change(Slot slot, Bytes bytes, int times);

    const AggregationSetup &setup_;
    bool usable_;
    size_t rows_ = 0;
    Vector<Part> parts_;
};

class Measures {
  public:
    explicit Measures(const AggregationSetup &setup);

    // Reads the thresholds of HAVING, which may be keys.
    void start_group(const sweep::Group &group);

    // The rows must stay as they are while the window is used.
    const aggregate::Window &measure(const Vector<UncertainRow *> &rows, CertainPart &certain);

    // Whether a call's values are only ranks within the window.
    static bool is_ranked(const Call &call) {
        return call.function != Function::Count && call.number != Number::Integer;
    }

    // Valid until the next window or the reset of the scratch memory.
    NullableDatum datum_of(size_t call, aggregate::Value value) const;

  private:
    static constexpr uint32 kCertain = UINT32_MAX;

    struct Argument {
        Datum datum;
        uint32 row;  // or kCertain
    };

    void measure_plainly(size_t call);
    void measure_in_order(size_t call);
    uint32 row_for_any(const Argument *first, const Argument *last);
    void add_term(aggregate::Measure &measure, uint32 row, int64 amount) const;

    const AggregationSetup &setup_;
    aggregate::Window window_;
    Vector<Argument> arguments_;
    Vector<Vector<Datum>> ranked_;  // for each call
    Vector<ByteBuffer> disjunctions_;
    Vector<lineage::View> terms_;
};

}  // namespace tpset::executor
