// Arithmetic on chances that can remember its steps. Played backwards, they give the derivative
// of the result by every input at once, which is every event's influence.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/base/pacer.h"
#include "core/probability/chance.h"

namespace tpset::probability {

// A chance, and its place on the tape. Place 0 is for constants.
struct Value {
    WideChance chance;
    std::uint32_t place;
};

constexpr Value kCertain = {{1, 0}, 0};

class Tape {
  public:
    explicit Tape(bool recording) : recording_(recording) {}

    bool recording() const { return recording_; }

    Value fresh(WideChance chance) { return {chance, recording_ ? places_++ : 0}; }

    // Notes the partial derivative of `result` by `input`.
    void depends(Value result, Value input, double derivative) {
        if (recording_)
            steps_.push_back({result.place, input.place, derivative});
    }

    Value negation(Value a) {
        const Value result = fresh(!a.chance);
        depends(result, a, -1);
        return result;
    }

    Value both(Value a, Value b) {
        const Value result = fresh(probability::both(a.chance, b.chance));
        if (recording_) {
            depends(result, a, static_cast<double>(b.chance.p));
            depends(result, b, static_cast<double>(a.chance.p));
        }
        return result;
    }

    Value mix(Value condition, Value if_true, Value if_false) {
        const Value result =
            fresh(probability::mix(condition.chance, if_true.chance, if_false.chance));
        depends(result, condition,
                difference(chance_in<double>(if_true.chance), chance_in<double>(if_false.chance)));
        depends(result, if_true, static_cast<double>(condition.chance.p));
        depends(result, if_false, static_cast<double>(condition.chance.q));
        return result;
    }

    // The derivatives of `result`, by place.
    Vector<double> derivatives(Value result) const {
        Vector<double> by_place(places_);
        by_place[result.place] = 1;
        Pacer pacer;
        for (auto step = steps_.rbegin(); step != steps_.rend(); ++step, pacer.step())
            by_place[step->input] += by_place[step->result] * step->derivative;
        return by_place;
    }

  private:
    struct Step {
        std::uint32_t result;
        std::uint32_t input;
        double derivative;
    };

    bool recording_;
    std::uint32_t places_ = 1;
    Vector<Step> steps_;
};

}  // namespace tpset::probability
