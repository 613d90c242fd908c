// Brings materialized tables up to date.
//
// One transaction at a time has a table's *turn*, from its first refresh to its end. It reads with
// a snapshot that it takes after that, and so sees all that earlier turns have committed, besides
// its own changes. Whoever has changed a table below meanwhile has its turn later.
//
// Writing one table may make others stale. They join the same *round*, which takes the lowest
// first, so that none is worked out from a table that is itself stale.
#pragma once

#include "maintain/kept/kept.h"

namespace tpset::maintain {

// Runs gather(argument), which calls due_regions(), and then the refreshes. Within another round
// it leaves those to that.
void run_round(const Extension &extension, void (*gather)(void *), void *argument);

template <typename Gather>
void in_round(const Extension &extension, Gather gather) {
    run_round(
        extension, [](void *argument) { (*static_cast<Gather *>(argument))(); }, &gather);
}

// The table will be refreshed in these, and in those of its notes.
Regions &due_regions(const Kept &kept);

// Refreshes a table, after those below it that its owner may refresh. Returns the rows written.
uint64 refresh(const Extension &extension, Oid table, bool whole);

// Whether this table is being refreshed by this session.
bool is_being_refreshed(Oid table);

}  // namespace tpset::maintain
