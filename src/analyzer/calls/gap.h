// The gap of tp_episodes.
#pragma once

#include "pg/distance_argument.h"

namespace tpset::analyzer {

inline Node *typed_gap(Node *gap, Oid range_type) {
    return pg::typed_distance(gap, range_type, "gap");
}

}  // namespace tpset::analyzer
