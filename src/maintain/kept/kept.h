// What a session remembers of each materialized table, until a catalog that bears on it changes.
#pragma once

#include "maintain/kept/record.h"
#include "maintain/kept/source.h"

extern "C" {
#include "utils/plancache.h"
}

namespace tpset::maintain {

struct Kept {
    Extension extension;
    Record record;
    Shape shape;
    List *sources;
    List *below;  // the materialized tables among those

    MemoryContext memory;
    bool is_valid;
    List *watched;     // the tables that `sources_in` knows
    List *sources_in;  // for each of those, a list of Sources
    List *statements;
};

// Nullptr if the table is not a materialized one. It is locked as a reader would, and so is its
// view; its notes as a writer would. The result lasts until the end of the transaction.
Kept *find_kept(const Extension &extension, Oid table);

// Those that rows which are written to this table may belong to, in its terms.
const List *sources_in(Kept &kept, Oid table);

// The statement with this text, prepared once.
CachedPlanSource *statement_of(Kept &kept, const char *text, const List *parameter_types,
                               int cursor_options, QueryEnvironment *environment = nullptr);

// Fails unless the table has the columns of its view.
void check_columns(const Record &record, const Shape &shape);

}  // namespace tpset::maintain
