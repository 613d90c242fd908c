// GROUP BY, aggregates and HAVING.
#pragma once

#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

// The expressions of GROUP BY.
List *group_keys(const Query *query);

// A row for each group of `rows.bag` that passes HAVING, with the outputs over the groups' keys and
// aggregates; or `rows` as they are, if the query has no groups. The outputs keep their subqueries.
Selection group(Sql &sql, const Query *query, const Selection &rows);

// Whether it may stand in expected().
bool has_expectation(const Node *node);

}  // namespace tpset::analyzer
