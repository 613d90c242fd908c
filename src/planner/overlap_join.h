// The sweep as one of the server's join methods. The inner joins of plain SQL are ordinary joins
// on their conditions and tp_overlaps(), which the server orders by cost. A hash join is best where
// a key has few rows, and is quadratic where it has many, or where there is no key.
#pragma once

#include "pg/server.h"

namespace tpset::planner {

void install_join_hook();

// The support function of tp_overlaps().
Node *support_overlaps(Node *request);

}  // namespace tpset::planner
