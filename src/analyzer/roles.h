// Which column is the time, the lineage, the probability, and which are the facts.
#pragma once

#include "pg/nodes.h"

namespace tpset::analyzer {

// Columns are TargetEntries and count from 1; 0 is none.
struct Roles {
    List *facts;
    int time;
    int lineage;
    int right_lineage;  // of tp_windows
    int probability;
};

struct RoleRules {
    bool needs_time = true;
    int max_lineages = 1;
    bool prefers_p = false;  // beside "p", a column "probability" is a fact
};

// `owner` names the columns' owner in messages.
Roles find_roles(const List *columns, Oid lineage_type, const char *owner, RoleRules rules = {});

bool has_time_or_lineage(const List *columns, Oid lineage_type);

// 0 if there is none. Without an owner it does not mind a choice of several.
int find_time(const List *columns, const char *owner);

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

}  // namespace tpset::analyzer
