// The arguments that are distances in time, such as the gap of tp_episodes.
#pragma once

#include "pg/server.h"

namespace tpset::analyzer {

// The user's argument as an expression of a distance's type, or an error if it is no distance
// between points of the range type. A string is read as one. A Duration checks the value.
Node *typed_gap(Node *gap, Oid range_type, const char *name = "gap");

}  // namespace tpset::analyzer
