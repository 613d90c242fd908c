// Follows a Touch through the expressions that build and move times. Nothing is evaluated on the
// changed row, where it might fail: an expression is either understood, or its time is not known.
#pragma once

#include <optional>

#include "maintain/reach/touch.h"

namespace tpset::maintain {

// Bounds on a distance in a Scale's unit. Months and local days have no one length.
struct Length {
    double least;
    double most;

    double magnitude() const { return Max(std::abs(least), std::abs(most)); }
};

struct Times {
    algebra::Extension extension;
    Scale scale;

    Span span_of(const Touch &touch, const Node *range) const;

    // Nothing unless it is a constant.
    std::optional<Length> length_of(const Node *distance) const;

    // Gives `variable` in `to` what is known of `expression` in `from`.
    void hand_on(const Touch &from, const Node *expression, Touch &to, const Node *variable) const;
};

// Of the intersection of a time with others.
Span clipped(const Span &span);

// The one that says more.
const Span &better(const Span &a, const Span &b);

}  // namespace tpset::maintain
