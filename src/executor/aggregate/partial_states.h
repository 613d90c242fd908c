// An aggregate's support functions, called as a parallel plan would call them. Server side.
//
// A partial state is a flat value: an internal one is serialized. The functions get copies, since
// they may change their arguments.
#pragma once

#include "executor/aggregate/calls.h"

namespace tpset::executor {

class PartialStates {
  public:
    // `absent` stands for no rows, which a state of NULL need not.
    struct State {
        NullableDatum datum;
        bool absent;
    };

    PartialStates(const Call &call, EState *estate);

    int16 length() const { return length_; }
    bool by_value() const { return by_value_; }

    // If not, it would count once for each row instead of once in all.
    bool start_is_neutral();

    // Each result is valid until the next call.
    State of_row(const Facts &facts);
    State combine(NullableDatum a, NullableDatum b);
    NullableDatum finish(State state);

  private:
    FunctionCallInfo prepare(Oid function, Expr *expression, int argument_count) const;
    template <typename Body>
    auto afresh(Body body);
    NullableDatum copy(NullableDatum state) const;
    NullableDatum thaw(NullableDatum stored);
    State freeze(NullableDatum state);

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
