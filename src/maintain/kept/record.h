// What is stored about a materialized table: the arguments of a call in its TRUNCATE trigger.
//
//     WHEN (tp_keeps(view, notes, deferred, settings, relations, functions, names, named))
//
// The server makes the trigger depend on each object there, and writes its name into a dump.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

// What a view's result depends on.
struct Reading {
    List *relations;  // tables and views, however far below
    List *functions;  // that are neither the server's nor tpset's
    List *names;      // of tables in strings, as Strings
    List *named;      // what each of those meant when it was bound
};

struct Record {
    Oid table;
    Oid view;
    Oid notes;
    bool deferred;
    List *settings;  // "name=value", as Strings
    Reading reading;
};

// Nullptr for any other trigger, and for any other table.
Record *record_in(const Extension &extension, const StoredTrigger &trigger);
Record *record_of(const Extension &extension, Oid table);

List *all_records(const Extension &extension);

// The records of the materialized tables that this one reads directly.
List *records_below(const Extension &extension, const Record &record);

void store_record(const Extension &extension, const Record &record);

}  // namespace tpset::maintain
