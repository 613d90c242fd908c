// What each operator of the algebra makes of a Touch in one of its inputs. Of a kind that does not
// say how it treats facts and time, and that is not named here, nothing is known.
#pragma once

#include "maintain/reach/walk.h"

namespace tpset::maintain {

// `touch` is over the symbols of the input's bag, whose rows' time has the span `time`.
Touch through_operator(const Walk &walk, const algebra::Operator &op, int input, const Touch &touch,
                       const Span &time);

}  // namespace tpset::maintain
