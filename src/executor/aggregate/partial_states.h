// An aggregate's support functions, called as a parallel plan would call them. Server side.
//
// A partial state is a flat value: an internal one is serialized. The functions get copies, since
// they may change their arguments.
#pragma once

#include "executor/aggregate/calls.h"

namespace tpset::executor {

class PartialStates {
  public:
    enum class Knowledge {
        NoRows,  // or none that changed the initial state
        Known,
        // Only the transition function can go on. That is so after a state of NULL, which a strict
        // combine function would skip, and where the initial state would count more than once.
        Lost,
    };

    struct State {
        NullableDatum datum;  // NULL unless it is Known
        Knowledge knowledge;
    };

    PartialStates(const Call &call, EState *estate);

    int16 length() const { return length_; }
    bool by_value() const { return by_value_; }

    // Each result is valid until the next call.
    State of_row(const Facts &facts);
    State combine(NullableDatum a, NullableDatum b);
    NullableDatum finish(State state);  // which is not Lost

  private:
    FunctionCallInfo prepare(Oid function, Expr *expression, int argument_count) const;
    template <typename Body>
    auto afresh(Body body);
    NullableDatum copy(NullableDatum state) const;
    NullableDatum thaw(NullableDatum stored);
    State freeze(NullableDatum state);
    bool are_identical(NullableDatum a, NullableDatum b) const;
    State checked(State of_row);

    const Call &call_;
    AggState *caller_;  // what AggCheckCallContext() and its kin look at
    int16 length_ = -1;
    bool by_value_ = false;
    NullableDatum initial_ = {0, true};
    FunctionCallInfo transition_;
    FunctionCallInfo combine_;
    FunctionCallInfo final_ = nullptr;
    FunctionCallInfo serialize_ = nullptr;
    FunctionCallInfo deserialize_ = nullptr;
};

}  // namespace tpset::executor
