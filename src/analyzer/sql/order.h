// The order of a query's rows, which matters only to a LIMIT, a window or an ARRAY.
#pragma once

#include "algebra/window.h"
#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

// SortKeys for these SortGroupClauses. `outputs` has a value for each entry of the target list.
List *sort_keys(const List *clauses, const Query *query, const List *outputs);

// Whether the query would take an order from its FROM, which is then one item. `is_asked` if the
// query above wants to know its order.
bool inherits_order(const Query *query, bool is_asked);

// Whether it has an ORDER BY, or could take one from a subquery.
bool may_have_order(const Query *query);

// Gives the query and its outputs a junk column for each of these SortKeys, and returns their
// clauses. They become its ORDER BY if it has none.
List *inherit_order(Query *query, List *&outputs, const List *keys);

// Whether a value is the time of one of a row's tables or comes from it, as lower(t) does. The
// length of that time does not count, and nor does a test of it.
bool reads_own_time(const Bag &bag, const Node *value);

}  // namespace tpset::analyzer
