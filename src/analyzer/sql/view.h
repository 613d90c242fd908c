// Views over plain SQL. Such a view holds its query as a subquery, which is never run as one:
//
//     SELECT * FROM tp_view(EXISTS (query)) AS r(facts..., t, lineage, p)
//
// So the server sees to its dependencies, renames, privileges and dump as for any view. The query
// reads its tables' times, lineages and probabilities without naming them. A *pin* for each table,
// WHERE tp_roles(a.t, a.lineage, a.p), names them, so that they too can be renamed but not dropped.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Returns the view's OID.
Oid create_view(const Extension &extension, List *name, const char *text, bool replace);

// The call with a pointer to its query for an argument, before the planner makes a subplan of it.
Node *take_stored_query(const FuncExpr *call);

// Removes the pins from one level of a query, and returns their Vars.
List *take_pins(const Context &context, Query *query);

// Gives the pinned columns of a relation the names of their roles.
void apply_pins(const List *pins, int relation, const List *columns);

}  // namespace tpset::analyzer
