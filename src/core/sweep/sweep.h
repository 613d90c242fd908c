// An operation over two ordered streams of rows, as a stream of result rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "core/base/memory.h"
#include "core/sweep/operation.h"

namespace tpset::sweep {

// The key that the sweep is at.
struct Group {
    std::uint64_t serial = 0;  // changes whenever the key does
    std::uint64_t code = 0;
    ByteBuffer key;
    bool unmatchable = false;
};

// Valid until the sweep is next called.
struct Result {
    const Group *group;
    Cut lower;
    Cut upper;
    lineage::View lineage;              // for Windows that of r, empty if it has none
    lineage::View right_lineage;        // for Windows
    Bytes facts[2];                     // for joins; empty where a side is padded with NULLs
    std::optional<double> probability;  // if the sweep had a short way to it
};

struct Statistics {
    std::uint64_t windows = 0;
    std::uint64_t dropped = 0;       // by the operation's filter, or as impossible
    std::uint64_t summarized = 0;    // served by a running state
    std::uint64_t empty_ranges = 0;  // that the operands had, as counted by whoever reads them
};

// What the operations that look across time must ask about it. "The distance" is the operation's
// argument, such as the gap of episodes. Only the cuts' points are measured, not their edges.
class TimeArithmetic {
  public:
    // Whether nothing but an infinity lies between the cuts.
    virtual bool is_void(Cut lower, Cut upper) = 0;

    // Whether `start`, which is not before `end`, is at most the distance after it.
    virtual bool within_gap(Cut end, Cut start) = 0;

    // Whether the distance keeps points in their order. A month does not: it takes the evening of
    // 30 January past the morning of the 31st.
    virtual bool keeps_order() const = 0;

    // The cut plus the distance, valid until the next call. None if the type has no such point.
    virtual std::optional<Cut> later(Cut cut) = 0;

    // Throws the error for a cut that later() could not give.
    virtual void refuse_overflow() = 0;

    // Below, at or above 0 as the first stretch is shorter than the second, as long, or longer.
    virtual int compare_lengths(Cut lower, Cut upper, Cut other_lower, Cut other_upper) = 0;

  protected:
    ~TimeArithmetic() = default;
};

// For a sweep whose stand-ins go on to another.
class EventCheck {
  public:
    // Whether no event occurs twice in all rows of the operands.
    virtual bool events_are_unique() = 0;

  protected:
    ~EventCheck() = default;
};

struct Setup {
    Operation operation;
    RowSource *sources[2];  // as many as the operation has operands
    Domain *domain;
    Statistics *statistics;
    std::size_t probability_memory;
    bool keeps_duplicates = false;  // a join of bags: each row is a fact of its own
    TimeArithmetic *arithmetic = nullptr;
    bool has_distance = true;  // States may have none

    // Without these two, the sweep takes the plain path.
    bool may_hide_lineage = false;  // nobody reads it, so it may have stand-ins (summarizer.h)
    bool may_evaluate = false;      // probabilities are read
    std::size_t least_to_summarize = 12;  // rows for which a stand-in pays
    EventCheck *hands_on = nullptr;  // must pass first, if the lineage goes on to another sweep
};

// Results come group by group, and within a group by their start. Only those of join.cpp and
// states.cpp come by their end.
class Sweep : public HostAllocated {
  public:
    // What `setup` points to must outlive the sweep.
    static std::unique_ptr<Sweep> make(const Setup &setup);

    virtual ~Sweep() = default;

    // Returns false at the end, and from then on.
    virtual bool next(Result &result) = 0;
};

// Whether the sweep has a use for stand-ins.
constexpr bool can_summarize(Operation operation, bool has_condition) {
    return operation != Operation::Windows && !looks_across_time(operation) &&
           !meaning_of(operation).pairs && !has_condition;
}

// A Kind<true> if the points are decoded, else a Kind<false>.
template <template <bool> class Kind>
std::unique_ptr<Sweep> make_for_points(const Setup &setup) {
    if (setup.domain->points_decoded)
        return std::make_unique<Kind<true>>(setup);
    return std::make_unique<Kind<false>>(setup);
}

}  // namespace tpset::sweep
