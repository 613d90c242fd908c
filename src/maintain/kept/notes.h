// The table beside each materialized one, with a row for each region that waits for a refresh.
//
// One more row, the seal, has no period. Each transaction that refreshes the table rewrites it, and
// so a transaction with an older snapshot can tell that it has missed something. Without a seal,
// as in an unlogged table after a crash, nothing is known and everything is stale.
#pragma once

#include "maintain/kept/record.h"
#include "maintain/kept/regions.h"

namespace tpset::maintain {

// For `table`, in its schema. It has no seal yet.
Oid create_notes(const Extension &extension, Oid table, const Shape &shape);

// Fails unless they are this table's, and as they were made. Rows are written without the
// executor, so no privilege or constraint would stop a forged record.
void check_notes(const Extension &extension, const Record &record, const Shape &shape);

// Gives them the table's owner and schema.
void move_notes_along(const Extension &extension, const Record &record);

// A crash empties unlogged tables, and must then take the seal too.
void set_notes_unlogged(Oid notes, bool unlogged);

void write_notes(Oid notes, const Shape &shape, Regions &regions);
void note_everything(const Extension &extension, const Record &record);

// Moves what the active snapshot sees into `regions`, and renews the seal. Only for the one
// transaction that has the table's turn.
void take_notes(const Record &record, const Shape &shape, Regions &regions);

// By the active snapshot.
bool has_notes(Oid notes);

}  // namespace tpset::maintain
