// Lists of TargetEntries, which count from 1.
#pragma once

#include "pg/nodes.h"

namespace tpset::algebra {

inline TargetEntry *column_at(const List *columns, int number) {
    return pg::nth<TargetEntry>(columns, number - 1);
}

inline Node *expression_at(const List *columns, int number) {
    return pg::as_node(column_at(columns, number)->expr);
}

inline bool has_column(const List *columns, const char *name) {
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (strcmp(column->resname, name) == 0)
            return true;
    }
    return false;
}

// Appends a column and returns its number.
inline int add_column(List *&columns, const void *expression, const char *name) {
    const auto number = static_cast<AttrNumber>(list_length(columns) + 1);
    columns =
        lappend(columns, makeTargetEntry(pg::as_expr(expression), number, pstrdup(name), false));
    return number;
}

}  // namespace tpset::algebra
