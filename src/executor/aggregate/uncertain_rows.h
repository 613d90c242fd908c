// The valid rows that are mentioned in lineages. Core side.
#pragma once

#include <memory>

#include "core/aggregate/fixed_point.h"
#include "executor/aggregate/setup.h"

namespace tpset::executor {

struct UncertainRow : HostAllocated {
    // What a measurable call makes of the row.
    struct Argument {
        bool counts;
        HeldDatum datum;
        aggregate::FixedPoint number;  // if the call is_scaled()
    };

    void set(const Row &row, const AggregationSetup &setup);

    ByteBuffer lineage;
    ByteBuffer facts;
    sweep::HeldCut upper;
    Vector<Argument> arguments;  // for each call
    double probability = 0;      // for expected()
    bool ended = false;
};

using UncertainRowList = Vector<UncertainRow *>;

// Whether the call's arguments are measured in units that each window chooses.
inline bool is_scaled(const Call &call) {
    return call.function == Function::Average ||
           (call.function == Function::Sum && call.number == Number::Numeric);
}

aggregate::FixedPoint fixed_point_of(const Call &call, Datum argument, const Scratch &scratch);

// They are kept in the order of their lineages, so that combining those needs no sort.
class UncertainRows {
  public:
    // The row is valid until the stop at which `ended` is set has been settled.
    UncertainRow *enter(const Row &row, const AggregationSetup &setup);

    // Brings the list up to date, at the end of a stop.
    void settle();

    const UncertainRowList &list() const { return rows_; }

  private:
    Vector<std::unique_ptr<UncertainRow>> all_;
    UncertainRowList spare_;
    UncertainRowList entered_;  // at this stop
    UncertainRowList rows_;
};

}  // namespace tpset::executor
