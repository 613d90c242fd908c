// Arguments of type "any" that are distances or points. They are typed as a call's are, but at run
// time, and again only when the value changes.
#pragma once

#include "executor/time/duration.h"

extern "C" {
#include "utils/datum.h"
}

namespace tpset::executor {

// The latest value of an argument, with memory for what is made of it.
class LatestValue {
  public:
    void init(Oid type);

    bool is_same(NullableDatum given) const {
        return constant_ != nullptr && !given.isnull &&
               datum_image_eq(given.value, constant_->constvalue, by_value_, length_);
    }

    // Calls take(Const *) with a copy, in a context that lasts until the next change.
    template <typename Take>
    void change(NullableDatum given, Take take) {
        MemoryContext outer = MemoryContextSwitchTo(context_);
        Const *copy = start_over(given);
        take(copy);
        constant_ = given.isnull ? nullptr : copy;
        MemoryContextSwitchTo(outer);
    }

  private:
    Const *start_over(NullableDatum given);

    Oid type_;
    int16 length_;
    bool by_value_;
    MemoryContext context_;
    Const *constant_;  // nullptr until one has been accepted
};

class DurationArgument {
  public:
    void init(Oid range_type, Oid given_type, const char *name, Duration::Use use);

    // Returns whether the value has changed.
    bool update(NullableDatum given) {
        if (latest_.is_same(given))
            return false;
        change(given);
        return true;
    }

    Duration &operator*() { return duration_; }
    Duration *operator->() { return &duration_; }

  private:
    void change(NullableDatum given);

    Oid range_type_;
    const char *name_;
    LatestValue latest_;
    Duration duration_;
};

// The value of an expression without variables, in the current context.
Const *evaluated(Node *expression);

}  // namespace tpset::executor
