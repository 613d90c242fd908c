// Types the arguments that are distances in time, such as the gap of tp_episodes, or points.
#pragma once

#include "pg/server.h"

namespace tpset::pg {

// The user's argument as an expression of a distance's type, or an error if it is no distance
// between points of the range type. A string is read as one. A Duration checks the value.
Node *typed_distance(Node *given, Oid range_type, const char *name);

// The same for a constant that is to be a point.
Node *typed_point(Const *given, Oid point_type, const char *name);

}  // namespace tpset::pg
