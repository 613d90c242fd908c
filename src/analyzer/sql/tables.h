// Which items in FROM are tables, to be read as they are, and which are part of the query.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// The WITH queries of one level, and of those around it.
struct WithScope {
    const List *queries;
    const WithScope *outer;
};

// Whether a query is the same at all times and in all worlds, as it reads no table with time or
// lineage. The server can run such a query as it is.
bool is_plain(const Context &context, const Query *query, const WithScope *outer = nullptr);

// `scope` is that of the level that has the entry.
bool is_table(const Context &context, const RangeTblEntry *entry, const WithScope *scope = nullptr);

// The type of the first time that the query reads, if any.
Oid first_time_type(const Context &context, const Query *query);

// An entry's columns as Vars of relation `number`, under the names that decide their roles.
List *table_columns(const RangeTblEntry *entry, int number);

// Replaces each reference to one of the query's own WITH queries by a subquery.
void inline_with_queries(const Context &context, Query *query);

// The argument if the node is a call of expected(), else nullptr.
Node *inside_expected(const Context &context, const Node *node);

}  // namespace tpset::analyzer
