// WITH RECURSIVE over time-bound or uncertain rows. At each instant and in each world, a round has
// the rows that it would have in the server.
#pragma once

#include "algebra/recursion.h"
#include "analyzer/sql/with.h"

namespace tpset::analyzer {

// What the recursive term reads under the query's own name.
struct LastRound {
    const WorkTable *work;
    bool is_flagged;  // it has earlier rounds too, and a last column that is false for those
    bool is_empty = false;
    List *outputs = NIL;  // of the latest reader

    Selection read();
};

Selection translate_recursion(Sql &sql, const With &with, const Demand &demand);

}  // namespace tpset::analyzer
