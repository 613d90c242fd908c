// Turns the rows that are valid together into the measures of core/aggregate, and the values of
// those back into Datums. Core side.
//
//     count, sum of integers     a sum
//     min, max                   the greatest integer, or the greatest rank within the window
//     sum of numeric             a sum at the window's scale, and the most decimals that a row
//     shows avg                        a count and those; a mean if HAVING only compares it
#pragma once

#include "core/aggregate/candidates.h"
#include "executor/aggregate/certain_part.h"

namespace tpset::executor {

class Measures {
  public:
    explicit Measures(const AggregationSetup &setup);

    // The first so many measures decide the results that are shown.
    size_t shown() const { return shown_; }

    // Reads the thresholds of HAVING, which may be keys.
    void read_thresholds(const sweep::Group &group);

    // Returns false if the numbers have too many digits, or are not finite. The rows must stay as
    // they are while the window is used.
    bool measure(const UncertainRowList &rows, CertainPart &certain);
    const aggregate::Window &window() const { return window_; }

    // For when the last rows have other lineages.
    void reread_lineages(const UncertainRowList &rows);

    // Valid until the next window or the reset of the scratch memory.
    NullableDatum datum_of(const Call &call, const aggregate::Value *values) const;

  private:
    static constexpr uint32 kCertain = UINT32_MAX;
    static constexpr size_t kNoMeasure = SIZE_MAX;

    struct Argument {
        Datum datum;
        uint32 row;  // or kCertain
    };

    // What a call has.
    struct Share {
        size_t value = kNoMeasure;
        size_t count = kNoMeasure;
        size_t decimals = kNoMeasure;
        Vector<aggregate::FixedPoint> thresholds;

        // In this window.
        aggregate::Digits digits;
        bool decimals_differ = false;
        int scale = 0;
        Vector<Datum> ranked;
    };

    void add_measures(bool shown);
    bool survey(const Call &call, const CertainPart &certain);
    bool rounding_is_harmless(const Call &call, const CertainPart &certain) const;
    void set_steps(const Call &call);
    void measure_certain_rows(const Call &call, CertainPart &certain);
    void measure_call(const Call &call, CertainPart &certain);
    void measure_decimals(const Call &call, const CertainPart &certain);
    void measure_in_order(const Call &call);
    void measure_presence(const CertainPart &certain);
    int64 amount_of(const Call &call, const Argument &argument) const;
    uint32 row_for_any(const Argument *first, const Argument *last);
    void add_argument(const Call &call, uint32 row, int64 amount);
    void add_term(size_t measure, uint32 row, int64 amount);
    Datum scaled_datum(const Call &call, const aggregate::Value *values) const;
    Datum numeric_of(__int128 units, int scale, aggregate::Value decimals) const;

    const AggregationSetup &setup_;
    Vector<Share> shares_;  // for each call
    size_t shown_ = 0;
    bool thresholds_suffice_ = false;  // in this group
    bool is_coarse_ = false;           // in this window

    const UncertainRowList *rows_ = nullptr;
    aggregate::Window window_;
    Vector<Argument> arguments_;
    Vector<ByteBuffer> disjunctions_;
    Vector<lineage::View> terms_;
    mutable ByteBuffer text_;
};

}  // namespace tpset::executor
