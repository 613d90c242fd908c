// A running probability below the top node. Where a projection reads a sweep and nobody reads the
// projection's lineage, the sweep may hand it stand-ins (core/sweep/summarizer.h):
//
//     LAWA  Distinct                       gives only p
//       ->  LAWA  Anti Join                r & !stand-in, and not r & !(s1 | s2 | ... | s4000)
//
// The projection combines rows of different keys, and could not tell that a stand-in hides an event
// that it meets elsewhere. So no event may occur twice in the sweep's inputs. That is checked when
// the first stand-in would pay.
#pragma once

#include "core/sweep/sweep.h"
#include "executor/nodes/input.h"

namespace tpset::executor {

// The LAWA node whose lineages the input reads and nothing else does, or nullptr.
PlanState *only_source_of_lineage(const Input &input);

class UniqueEvents final : public sweep::EventCheck {
  public:
    explicit UniqueEvents(Span<Input> inputs) : inputs_(inputs) {}

    // False also if the inputs are not sorted here, or have too many events to tell.
    bool events_are_unique() override;

  private:
    Span<Input> inputs_;
};

}  // namespace tpset::executor
