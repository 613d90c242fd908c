// The gap of tp_episodes.
#pragma once

#include "pg/server.h"

namespace tpset::analyzer {

// The user's argument as an expression that LAWA can evaluate, or an error if it is no distance
// between points of the range type. A string is read as one. LAWA checks the value.
Node *typed_gap(Node *gap, Oid range_type);

}  // namespace tpset::analyzer
