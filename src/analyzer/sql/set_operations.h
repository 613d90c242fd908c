// UNION, INTERSECT and EXCEPT.
#pragma once

#include "analyzer/sql/select.h"

namespace tpset::analyzer {

// Unless duplicates count, UNION ALL is a UNION.
Selection translate_set_operations(Sql &sql, const Query *query, const Demand &demand);

// One side of an operation in the query, with the types that the operation has chosen.
Selection translate_branch(Sql &sql, const Query *query, const SetOperationStmt *operation,
                           const Node *branch, const Demand &demand);

}  // namespace tpset::analyzer
