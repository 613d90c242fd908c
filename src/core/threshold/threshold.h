// The semi or anti join of a bag r with certain rows s, on equal keys and one inequality.
//
// Both sides' valid rows are kept in order, those that match most readily first. Only the first of
// s counts, and the rows of r that match it come before a boundary. So when s changes, the sweep
// touches only the rows that the boundary passes. For r.v > s.v:
//
//     s    4  6  9
//     r    8  7  5 | 4  1
#pragma once

#include "core/sweep/sweep.h"

namespace tpset::threshold {

// The values that the inequality compares.
class Order {
  public:
    // Only asked for a row that is valid together with one of the other side, since it may fail.
    virtual void evaluate(sweep::Side side, Bytes facts, ByteBuffer &value) = 0;

    // If so, a row with `a` matches all that one with `b` does.
    virtual bool before(sweep::Side side, Bytes a, Bytes b) = 0;

  protected:
    ~Order() = default;
};

// A row of r comes once for each longest stretch in which it passes, with its own lineage. A
// LeftJoin is a semi join in which s has a row of NULLs whenever it has no other.
std::unique_ptr<sweep::Sweep> make_join(const sweep::Setup &setup, Order &order);

}  // namespace tpset::threshold
