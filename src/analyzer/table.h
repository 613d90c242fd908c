// One item in FROM as a bag. A call there, and a view of tp_create_view, are *opened*: they become
// part of the tree, and so every rewrite sees into them.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

struct Table {
    Bag bag;         // with its time and lineage
    Oid time_type;   // invalid if it has none
    List *values;    // a symbol for each of the columns that were asked for
    Operator *scan;  // nullptr if it was opened

    Node *value(int number) const { return pg::nth<Node>(values, number - 1); }
};

// An entry's columns as Vars of relation `number`, under the names that decide their roles.
List *table_columns(const RangeTblEntry *entry, int number);

// Reads the entry `number` of a rewritten query. `columns` are Vars of kOwnTable, and `roles` count
// among those. The caller must have the query's privileges checked if the entry is opened.
Table read_table(Context &context, Query *query, int number, const List *columns,
                 const Roles &roles);

// Makes a range or a multirange one of the bag's times, and returns the type of that time.
Oid add_time(Context &context, Bag &bag, Node *time);

// Refuses a source that has a probability but no lineage.
void check_lineage(const Extension &extension, const List *columns, const Roles &roles,
                   const char *label, const RangeTblEntry *source);

}  // namespace tpset::analyzer
