// The triggers on the tables below a materialized one.
//
// Four triggers for statements hand over the changed rows, and serve all materialized tables. They
// fire only for the table that a statement names, so its partitions, children and parents get them
// too. A *link* says whom they serve: a constraint trigger FROM the materialized table, which the
// server drops with that. It also follows logical replication, row by row.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

// A table's descendants, and all through which rows can be written to one of those.
List *family_of(Oid table);
List *parents_of(Oid table);

// The families of all tables that it reads.
List *watched_tables(const Record &record);

// Adds the triggers that are missing, and removes the links that are no longer needed.
void watch(const Extension &extension, const Record &record);

// Whether all triggers are there and enabled, and no partition is half detached.
bool is_watched(const Extension &extension, const Record &record);

// The materialized tables that a table has links to.
List *linked_tables(const Extension &extension, Oid table);

// Removes a table's triggers if it has no link left.
void tidy_triggers(const Extension &extension, Oid table);

}  // namespace tpset::maintain
