// UNION, INTERSECT and EXCEPT.
#pragma once

#include "analyzer/sql/select.h"

namespace tpset::analyzer {

// Unless duplicates count, UNION ALL is a UNION.
Selection translate_set_operations(Sql &sql, const Query *query, const Demand &demand);

}  // namespace tpset::analyzer
