// One level of a query, clause by clause.
#pragma once

#include "analyzer/sql/reading.h"
#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

// The numbers of the outputs that are wanted, from 1. As for a whole row, 0 stands for all.
inline const Bitmapset *all_outputs() {
    return bms_make_singleton(0);
}

// What is asked of a query.
struct Demand {
    const Bitmapset *outputs;
    bool duplicates_count = true;
    RoleColumns roles = {};  // those that it may build, as a subquery in FROM
    List **order = nullptr;  // if it matters: gets the query's SortKeys, over the rows' bag
};

// The query must have symbols in the place of any outer query's columns.
Selection translate_select(Sql &sql, const Query *query, const Demand &demand);

}  // namespace tpset::analyzer
