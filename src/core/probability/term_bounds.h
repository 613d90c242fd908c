// Bounds on the chance that none of many terms holds, a term being an AND of variables and their
// negations. They are tight where the exact method is lost: many terms, each unlikely.
//
// The chance is the product, over the terms, of P(not this term | none of the earlier ones). Such
// a term's probability is a product over its variables. A variable's odds are its own, times the
// chance that the terms that it would help to satisfy all fail anyway, divided by the same for its
// negation. That is the first question again, one step further away (Weitz's recursion). Far terms
// matter little, so the recursion stops at them with a crude interval, which is what makes the
// result a bound. A smaller threshold looks further.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/probability/circuit.h"
#include "core/probability/probability.h"

namespace tpset::probability {

using Term = Vector<Literal>;

// Each step is paid for with one byte of `effort`.
Enclosure bound_none_of(const Circuit &circuit, const Vector<Term> &terms, double threshold,
                        Budget &effort);

}  // namespace tpset::probability
