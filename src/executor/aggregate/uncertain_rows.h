// The valid rows that are mentioned in lineages. Core side.
#pragma once

#include <memory>

#include "core/aggregate/fixed_point.h"
#include "core/sweep/summarizer.h"
#include "executor/aggregate/setup.h"

namespace tpset::executor {

struct UncertainRow : HostAllocated {
    // What a measurable call makes of the row.
    struct Argument {
        bool counts;
        HeldDatum datum;
        aggregate::FixedPoint number;  // if the call is_scaled()
    };

    // Leaves the row's facts in the FactReader.
    const Facts &set(const Row &row, lineage::View formula, const AggregationSetup &setup);

    void copy_arguments(const UncertainRow &other, Calls calls);

    ByteBuffer lineage;
    ByteBuffer facts;
    sweep::HeldCut upper;
    Vector<Argument> arguments;  // for each call
    double probability = 0;      // for expected()

    // For RowClasses.
    sweep::Summarizer::Term *term = nullptr;
    size_t class_number = 0;

    // For UncertainRows.
    bool ended = false;
    size_t place = 0;  // in a list that has no order
};

using UncertainRowList = Vector<UncertainRow *>;

aggregate::FixedPoint fixed_point_of(const Call &call, Datum argument, const Scratch &scratch);

class UncertainRows {
  public:
    // One to set(). It is valid until the stop at which it leaves has been settled.
    UncertainRow *enter();
    void leave(UncertainRow *row);

    // Each brings the list up to date, at the end of a stop. The first keeps it in the order of the
    // lineages, so that combining those needs no sort. The second takes no time for rows that stay,
    // and may be used for as long as the list has not been ordered since it was last empty.
    void settle_in_order();
    void settle();
    void sort();

    const UncertainRowList &list() const { return rows_; }

  private:
    Vector<std::unique_ptr<UncertainRow>> all_;
    UncertainRowList spare_;
    UncertainRowList entered_;  // at this stop
    UncertainRowList left_;
    UncertainRowList rows_;
};

}  // namespace tpset::executor
