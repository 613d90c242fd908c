// A comparison of a rank with an integer becomes part of the window's operator. That then looks at
// the first rows only, and over uncertain rows has one lineage for all ranks that pass.
//
//     SELECT k FROM (SELECT k, rank() OVER (ORDER BY v) FROM a) x WHERE rank <= 3
//     SELECT k FROM a ORDER BY v FETCH FIRST 3 ROWS WITH TIES
#pragma once

#include "algebra/window.h"

namespace tpset::rewrite {

using namespace algebra;

// Returns whether the filter has no more to say.
bool offer_to_window(Operator &op, const Node *filter);

}  // namespace tpset::rewrite
