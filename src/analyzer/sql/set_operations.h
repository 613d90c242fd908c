// UNION, INTERSECT and EXCEPT.
#pragma once

#include "analyzer/sql/bag.h"

namespace tpset::analyzer {

// The outputs must have the same types and collations.
Rows union_all(Sql &sql, const Rows &left, const Rows &right);

// Unless duplicates count, UNION ALL is a UNION.
Rows translate_set_operations(Sql &sql, const Query *query, bool duplicates_count);

}  // namespace tpset::analyzer
