// Views over plain SQL. Such a view holds its query as a subquery, which is never run as one:
//
//     SELECT * FROM tp_view(EXISTS (query)) AS r(facts..., t, lineage, p)
//
// So the server sees to its dependencies, renames, privileges and dump as for any view. pins.h has
// how its tables keep their roles.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Returns the view's OID.
Oid create_view(const Extension &extension, List *name, const char *text, bool replace);

// The call with a pointer to its query for an argument, before the planner makes a subplan of it.
Node *take_stored_query(const FuncExpr *call);

// A copy of any view's query, not rewritten.
Query *view_query(Oid view);

// The entry for tp_view if a view's query is just the above, else nullptr.
const RangeTblEntry *stored_call_of(const Query *definition);

// The query of tp_create_view if the entry reads such a view, else nullptr.
const Query *stored_query_of(const RangeTblEntry *entry);

}  // namespace tpset::analyzer
