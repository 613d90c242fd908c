// Window functions at every instant, over a bag of rows that come ordered by key and then by start.
// LIMIT and DISTINCT ON are row numbers that nobody sees.
//
//     rows        |------ 30 ------|
//                        |------- 40 -------|
//     rank of 30  |- 1 --|--- 2 ---|
//     rank of 40         |-------- 1 -------|
//
// The result is a bag of pieces. Each is one input row for a part of its time, with the values that
// the functions have there. Over uncertain rows there is a piece for each value that they can have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "core/aggregate/walker.h"
#include "core/lineage/format.h"

namespace tpset::window {

// Of the rows' facts.
class Order {
  public:
    // Zero only for equal bytes, so that nothing depends on the order in which rows arrive.
    virtual int compare(Bytes a, Bytes b) = 0;

    // A row with a lower abbreviation comes first, and is no peer.
    virtual std::uint64_t abbreviate(Bytes facts) = 0;

    // Whether the rows tie in ORDER BY.
    virtual bool are_peers(Bytes a, Bytes b) = 0;

    // For a window whose PARTITION BY has more than the sweep's keys.
    virtual bool share_partition(Bytes a, Bytes b) = 0;

  protected:
    ~Order() = default;
};

// The rows of one partition at one instant in one world, in order.
class Partition {
  public:
    virtual std::size_t size() const = 0;

    // Valid until the next call.
    virtual Bytes facts(std::size_t row) = 0;

    virtual void set_values(std::size_t row, Bytes values) = 0;

  protected:
    ~Partition() = default;
};

// Any window functions.
class Functions {
  public:
    static constexpr std::size_t kAnyDistance = SIZE_MAX;

    virtual void evaluate(Partition &partition) = 0;

    // How far from a row the rows that decide its values can be: 1 for lag(x).
    virtual std::size_t reach() const = 0;

  protected:
    ~Functions() = default;
};

enum class Numbering { RowNumber, Rank, DenseRank };

constexpr std::int64_t kNoLimit = INT64_MAX;

// Both ends are included.
struct Places {
    std::int64_t first = 1;
    std::int64_t last = kNoLimit;

    bool empty() const { return first > last; }
    bool operator==(const Places &other) const {
        return first == other.first && last == other.last;
    }
};

struct Rank {
    Numbering numbering;
    bool shown;     // it then adds an int64 to a piece's values
    Places places;  // a row with any other is left out
};

// Has either ranks or functions.
struct Window {
    Order *order;
    Span<Rank> ranks;
    Functions *functions;
};

// What the query keeps of the result once its pieces have been merged into facts. It may drop the
// rest, but only for one rank over uncertain rows.
class Demand {
  public:
    double least_probability = 0;
    std::size_t likeliest = 0;     // if not 0, only so many rows
    bool facts_have_rank = false;  // so pieces of different ranks are never merged

    // Rows of one group can become one fact only if this is equal.
    virtual std::uint64_t hash_of_fact(Bytes facts) = 0;

    // Whether a piece with these bounds would be left out.
    virtual bool is_void(Cut lower, Cut upper) = 0;

  protected:
    ~Demand() = default;
};

struct Setup {
    aggregate::Setup walk;  // grouped
    Span<Window> windows;
    Demand *demand;  // or nullptr
    std::size_t probability_memory;
};

inline aggregate::Setup reading(aggregate::Setup setup, RowSource &source) {
    setup.source = &source;
    return setup;
}

// Valid until the next one is asked for.
struct Piece {
    const sweep::Group *group;
    Cut lower;
    Cut upper;
    Bytes facts;
    Bytes values;  // those of one window after another
    lineage::View lineage;
};

class Sweep : public HostAllocated {
  public:
    virtual ~Sweep() = default;

    // Returns false at the end.
    virtual bool next(Piece &piece) = 0;
};

// What `setup` points to must outlive the sweep. This one keeps to the memory limit, and takes one
// window, whose partitions are the groups.
std::unique_ptr<Sweep> sweep_certain_rows(const Setup &setup);

std::unique_ptr<Sweep> sweep_uncertain_rows(const Setup &setup);

}  // namespace tpset::window
