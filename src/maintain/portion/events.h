// Keeps a portion from leaving one event with two probabilities.
//
// What is left of a row keeps its lineage, and so do the parts that earlier portions cut off. A
// statement that gives an event a new probability must therefore reach all rows that have it.
#pragma once

#include "maintain/portion/target.h"

extern "C" {
#include "utils/hsearch.h"
}

namespace tpset::maintain {

struct Chance {
    NullableDatum lineage;
    NullableDatum probability;
};

class ChangedEvents {
  public:
    explicit ChangedEvents(const Target &target) : target_(target), memory_(CurrentMemoryContext) {}

    // Notes the events that a row has kept, but with another probability.
    void compare(const Chance &before, const Chance &after);

    // Fails if a row of the table disagrees with one of those.
    void check_table() const;

  private:
    const Target &target_;
    MemoryContext memory_;
    HTAB *changed_ = nullptr;
};

}  // namespace tpset::maintain
