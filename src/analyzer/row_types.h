// A prepared statement that says NULL::a has a's row type built in, yet the server does not know
// that it depends on the table. After ALTER or DROP it would be planned again, but not parsed
// again.
#pragma once

#include "pg/server.h"

namespace tpset::planner {

// From now on, a change to this table's name or columns makes cached statements be parsed anew.
void watch_row_type(Oid table);

}  // namespace tpset::planner
