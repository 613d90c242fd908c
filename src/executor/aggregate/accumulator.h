// One aggregate over rows that come and go. Core side.
#pragma once

#include <memory>

#include "core/aggregate/walker.h"
#include "executor/aggregate/values.h"

namespace tpset::executor {

using aggregate::Slot;

class Accumulator : public HostAllocated {
  public:
    virtual ~Accumulator() = default;

    // With Method::Tree, a slot may get several rows, and removing one removes them all.
    virtual void add(Slot slot, const Facts &facts) = 0;
    virtual void remove(Slot slot, const Facts &facts) = 0;

    // Flat, and valid until the next change or the reset of the scratch memory.
    virtual NullableDatum value() = 0;
};

// For a call with Method::Inverse over certain rows.
std::unique_ptr<Accumulator> make_inverse(const Call &call, Scratch scratch,
                                          const aggregate::Setup &setup);

// For a call with Method::Tree.
std::unique_ptr<Accumulator> make_tree(const Call &call);

// For expected() over uncertain rows, none of which is impossible.
std::unique_ptr<Accumulator> make_expectation(const Call &call, Scratch scratch);

}  // namespace tpset::executor
