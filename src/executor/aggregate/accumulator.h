// One aggregate over rows that come and go. Core side.
#pragma once

#include <memory>

#include "core/aggregate/valid_rows.h"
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

class PartialStates;

// For a call with Method::Inverse over certain rows.
std::unique_ptr<Accumulator> make_inverse(const Call &call, Scratch scratch);

// For a call with Method::Tree. Only some need `states`.
bool needs_states(const Call &call);
std::unique_ptr<Accumulator> make_tree(const Call &call, PartialStates *states);

// For expected() over uncertain rows, none of which is impossible.
std::unique_ptr<Accumulator> make_expectation(const Call &call, Scratch scratch);

// Server side.
Datum numeric_from_wide(__int128 value);

}  // namespace tpset::executor
