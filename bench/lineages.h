// What the experiments on lineages share.
#pragma once

#include "experiments.h"

namespace bench {

// Fills the table "stored" (l lineage) from a query, with no compression.
void store_lineage(Bench &bench, const std::string &query);

// A query for the OR over the edges of a 3-regular bipartite graph with `size` vertices a side.
std::string bipartite_lineage(int size);

}  // namespace bench
