// The contenders that run in the server. Each is timed under an aggregate that reads the time, the
// lineage and the probability of every result row. The hand-written ones count on operands being
// duplicate-free, which tpset does not.
#pragma once

#include "database.h"

namespace bench {

std::string work_mem(const std::string &size);

// Any call in FROM whose result has t, lineage and p.
Query over_call(const std::string &call, bool timestamps = false);

// Any query with the columns ts, te, lineage (text, or NULL) and p.
Query over_sql(const std::string &query);

Query with_tpset(Operation operation, const Shape &shape);
Query with_tpset_when_certain(Operation operation);  // what multiranges answer
Query bare_scan();
Query window_sweep(Operation operation);
Query multiranges(Operation operation);

// Intersection only. The first is for a GiST plan, after overlap_index(); the second is a hash
// join on the fact.
Query overlap_join();
Query overlap_hash_join();
std::string overlap_index(const Shape &shape);

// Our re-implementations, from the paper's descriptions. TPDB has no difference.
Query norm(Operation operation);
Query tpdb(Operation operation);

}  // namespace bench
