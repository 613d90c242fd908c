// Which column is the time, the lineage, the probability, and which are the facts.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner {

// Columns are TargetEntries and count from 1; 0 is none.
struct Roles {
    List *facts;
    int time;
    int lineage;
    int right_lineage;  // of tp_windows
    int probability;
};

// `owner` names the columns' owner in messages.
Roles find_roles(const List *columns, Oid lineage_type, int max_lineages, const char *owner);

inline TargetEntry *column_at(const List *columns, int number) {
    return pg::nth<TargetEntry>(columns, number - 1);
}

inline Node *expression_at(const List *columns, int number) {
    return pg::as_node(column_at(columns, number)->expr);
}

// Appends a column and returns its number.
inline int add_column(List *&columns, const void *expression, const char *name) {
    const auto number = static_cast<AttrNumber>(list_length(columns) + 1);
    columns =
        lappend(columns, makeTargetEntry(pg::as_expr(expression), number, pstrdup(name), false));
    return number;
}

}  // namespace tpset::planner
