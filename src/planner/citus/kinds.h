// What a worker needs to know of each operation, to make an operator of its name.
#pragma once

#include <optional>

#include "algebra/tree.h"

namespace tpset::planner::citus {

std::optional<sweep::Operation> operation_named(const char *name);

// nullptr if the operation cannot be sent to the shards.
const algebra::Kind *kind_for(sweep::Operation operation);

// Types the operator's arguments as distances. False if its operation takes another number of them.
bool type_distances(algebra::Operator &op);

}  // namespace tpset::planner::citus
