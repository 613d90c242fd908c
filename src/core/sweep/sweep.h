// An operation over two ordered streams of rows, as a stream of result rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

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
    lineage::View lineage;        // for Windows that of r, empty if it has none
    lineage::View right_lineage;  // for Windows
    Bytes facts[2];               // for joins; empty where a side is padded with NULLs
};

struct Statistics {
    std::uint64_t windows = 0;
    std::uint64_t dropped = 0;  // by the operation's filter, or as impossible
};

struct Setup {
    Operation operation;
    RowSource *sources[2];  // Distinct has no second one
    Domain *domain;
    Statistics *statistics;
    std::size_t probability_memory;
};

// Holds only the rows that are valid at its position. Set operations give their results in the
// order of their input; joins give them group by group.
class Sweep : public HostAllocated {
  public:
    // What `setup` points to must outlive the sweep.
    static std::unique_ptr<Sweep> make(const Setup &setup);

    virtual ~Sweep() = default;

    // Returns false at the end, and from then on.
    virtual bool next(Result &result) = 0;
};

}  // namespace tpset::sweep
