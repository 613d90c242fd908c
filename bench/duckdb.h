#pragma once

#include <map>

#include "in_memory.h"

namespace bench {

// Runs duckdb.cjs. Gives nothing where node or @duckdb/node-api is not installed.
std::map<Operation, Timed> run_duckdb(const Shape &shape, int runs,
                                      const std::vector<Operation> &operations);

}  // namespace bench
