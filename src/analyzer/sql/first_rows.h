// DISTINCT ON, LIMIT and OFFSET, each as a test of a rank that nobody sees.
//
//     SELECT DISTINCT ON (k) k, v FROM a ORDER BY k, w       row_number() OVER (PARTITION BY k
//     ORDER BY w, v) = 1 SELECT v FROM a ORDER BY w LIMIT 3                     row_number() OVER
//     (ORDER BY w, v) <= 3 SELECT v FROM a ORDER BY w FETCH FIRST ROW WITH TIES   rank() OVER
//     (ORDER BY w) <= 1
#pragma once

#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

// Whether LIMIT or OFFSET may leave out a row.
bool has_limit(const Query *query);

// In both, `rows` have an output for each entry of the target list.
Selection distinct_on(Sql &sql, const Query *query, const Selection &rows);
Selection limited(Sql &sql, const Query *query, const Selection &rows);

}  // namespace tpset::analyzer
