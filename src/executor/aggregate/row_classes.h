// Where the aggregates only ask whether there is a row of some class, the rows of a class act as
// one whose lineage is the OR of theirs:
//
//     HAVING max(v) > 100     v        20   170   90   300       at most 100   above
//                             lineage  a    b     c    d         a | c         b | d
//
// So a window has a few rows, however many are valid. If nobody reads the lineage, each OR is kept
// as a running probability, as for DISTINCT (core/sweep/summarizer.h).
//
// The lineages must come out as they do from the rows themselves. Those of coarse measures always
// do. Where all values are listed, their form shows which are impossible, so there the classes last
// only while each row is *free*: it may or may not hold, whatever the others do. Core side.
#pragma once

#include <memory>

#include "executor/aggregate/uncertain_rows.h"

namespace tpset::executor {

class RowClasses {
  public:
    explicit RowClasses(const AggregationSetup &setup);

    // Returns whether the group's rows have classes, which may depend on its keys.
    bool read_thresholds(const sweep::Group &group);

    void enter(UncertainRow &row, const Facts &facts);
    void leave(const UncertainRow &row);

    // Whether a row has entered that ends the classes for this group. Instead of end_stop(), call
    // spell_out() with the rows before the stop, which gives list() their true lineages, and then
    // dissolve() with the rows after it.
    bool must_dissolve() const { return must_dissolve_; }
    void spell_out(const UncertainRowList &rows);
    void dissolve(const UncertainRowList &rows);

    // Lets the rows come and go. Before that, calls rewrite() if the rows of the last list() have
    // other lineages that mean the same.
    template <typename Rewrite>
    void end_stop(Rewrite rewrite) {
        bool is_rewritten = false;
        summarizer_.end_stop([&](const sweep::Summarizer::Pool & /*pool*/) {
            if (std::exchange(is_rewritten, true))
                return;
            read_lineages();
            rewrite();
        });
        list_rows();
    }

    // One for each class that has any.
    const UncertainRowList &list() const { return list_; }

    // Whether more than their lineages has changed since the last call.
    bool take_change() { return std::exchange(has_changed_, false); }

  private:
    enum class Status { Absent, Uncertain, Certain };

    struct Class : HostAllocated {
        Class() { pool.is_used_both_ways = true; }

        bool is_used() const { return rows > 0 || !lineages.empty(); }

        uint64 key = 0;
        size_t rows = 0;
        Status status = Status::Absent;  // in the list
        UncertainRow example;            // which may have ended
        sweep::Disjunction lineages;
        sweep::Summarizer::Pool pool{sweep::kLeft, lineages};
    };

    bool is_free(const UncertainRow &row);
    uint64 key_of(const Facts &facts);
    uint64 sides();
    void read_lineages();
    void list_rows();

    const AggregationSetup &setup_;
    const bool by_truth_;  // all aggregates are bool_and or bool_or
    const bool applies_;
    const sweep::Group *group_ = nullptr;
    const bool needs_free_rows_;
    bool must_dissolve_ = false;
    bool has_changed_ = true;
    sweep::Setup sweep_;
    sweep::Summarizer summarizer_;
    Vector<std::unique_ptr<Class>> classes_;
    Vector<Class *> listed_;
    UncertainRowList list_;
    Vector<NullableDatum> values_;
};

}  // namespace tpset::executor
