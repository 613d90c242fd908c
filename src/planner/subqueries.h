// For taking a query out of its statement, and putting another in its place.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// Whether the query reads no column and no WITH query from outside itself.
bool is_self_contained(const Query *query);

// The range table entries of a query and of all queries in it.
List *entries_in(const void *tree);

// A query's columns, as those of the entry `relation` in another query.
List *columns_of(const Query *query, int relation);

// As add_column(), but under a name that no other column has.
int add_named_column(List *&columns, const void *value, const char *name);

// SELECT * FROM (query) AS alias
Query *select_all(Query *query, const char *alias);

// An entry for `query` that has the names of `replaced`, to take its place.
RangeTblEntry *entry_instead_of(const RangeTblEntry *replaced, Query *query);

// SELECT * FROM a table or function of `owner`, with a NULL for each dropped column.
Query *query_over_entry(const Query *owner, int number);

// A query with no FROM, whose range table has every table and view that `queries` name.
Query *tables_of(const List *queries);

// An entry that locks a table or view, and checks no privilege.
RangeTblEntry *unread_table(Oid table);

// One for each table and view among `entries`.
List *entries_to_lock(const List *entries);

// The Vars of an entry, at any depth.
List *vars_of_entry(const Query *owner, int number);

// Whether each Var of that entry is a column of `query`, with the type that it has there.
bool fits_columns(const List *vars, Index number, const Query *query);

// $number, with the type of `model`.
Node *make_parameter(int number, const Node *model);

}  // namespace tpset::planner
