// WITH queries. One that is read twice becomes one node, which is worked out once.
//
// One that reads no time or lineage is a table. It takes the place of each reference to it, or the
// references name its Shared. Any other is part of the query. Its references get a name that means
// the same at every depth, and it is translated when FROM comes to them.
#pragma once

#include "analyzer/sql/reading.h"
#include "analyzer/sql/select.h"

namespace tpset::analyzer {

struct With {
    const CommonTableExpr *definition;
    const WithScope *scope;  // while the query around it is still being parsed
    Place place;
    const char *name = nullptr;  // in its references
    Query *table = nullptr;      // if it is one

    const Shared *shared = nullptr;
    Shared *for_strings = nullptr;
    struct LastRound *last_round = nullptr;  // if it stands for itself, in its recursive term

    Subquery subquery() const {
        return {castNode(Query, definition->ctequery), scope, definition->ctecolnames};
    }
};

// Takes the WITH queries off one level of a query, and lets the strings in it name them.
void lift_with_queries(Sql &sql, Query *query);

// nullptr unless the entry is a reference to a lifted WITH query that is no table.
With *with_behind(const Context &context, const RangeTblEntry *entry);

// Makes the references of a recursive WITH query to itself, in `query`, a copy of its own, name the
// With that is returned.
With &name_work_table(Context &context, const With &with, Query *query);

Selection translate_with(Sql &sql, With &with, const Demand &demand);

// To a string, a WITH query is a table with its facts, t and, if it is uncertain, lineage. These
// give such tables to the parser, and tie the names in a parsed string to them.
With *find_with_query(const Context &context, const char *name);
List *with_queries_as_tables(Context &context);
void bind_with_names(Context &context, Query *query);

// Refuses calls that are not opened, if a string of theirs might name a WITH query.
void check_no_with_names(const Context &context, const List *functions);

}  // namespace tpset::analyzer
