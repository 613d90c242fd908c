#include "maintain/kept/refresh.h"

#include "maintain/kept/apply.h"
#include "maintain/kept/compare.h"
#include "maintain/kept/notes.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/pending.h"
#include "maintain/kept/revise.h"
#include "maintain/kept/watch.h"
#include "maintain/statement.h"

extern "C" {
#include "access/xact.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

// A trigger on a materialized table may write below it, but not for ever.
constexpr int kMaxPasses = 1000;

struct Job {
    Oid table;
    Regions *due;  // or nullptr
    int passes;
    uint64 written;
};

struct Round {
    Extension extension;
    MemoryContext memory;
    List *jobs;
    Oid refreshing;
};

Round *current = nullptr;

Job &job_for(Oid table) {
    for (Job *job : pg::each<Job>(current->jobs)) {
        if (job->table == table)
            return *job;
    }
    MemoryContext outer = MemoryContextSwitchTo(current->memory);
    Job *job = pg::allocated(Job{table, nullptr, 0, 0});
    current->jobs = lappend(current->jobs, job);
    MemoryContextSwitchTo(outer);
    return *job;
}

// Unlike a lock on the relation, this one is in the way of neither readers nor VACUUM.
void take_turn(Oid table) {
    LockDatabaseObject(RelationRelationId, table, 0, ExclusiveLock);
}

void push_latest_snapshot() {
    PushCopiedSnapshot(GetLatestSnapshot());
    advance_snapshot();
}

// Where everything is stale, the reason may be a change that no event trigger could act on.
Kept *revised(const Kept &kept) {
    revise(kept.extension, kept.record, Names::Keep);
    CommandCounterIncrement();
    return find_kept(kept.extension, kept.record.table);
}

uint64 refresh_regions(Kept *kept, Regions &regions) {
    push_latest_snapshot();
    take_notes(kept->record, kept->shape, regions);
    if (regions.is_everything()) {
        // Writers that had no trigger yet have committed since the snapshot was taken.
        kept = revised(*kept);
        PopActiveSnapshot();
        push_latest_snapshot();
        if (!is_watched(kept->extension, kept->record))
            note_everything(kept->extension, kept->record);
    }
    uint64 written = 0;
    if (!regions.is_empty())
        as_owner(kept->record,
                 [&] { written = apply_writes(*kept, compare_with_view(*kept, regions)); });
    PopActiveSnapshot();
    CommandCounterIncrement();
    return written;
}

void run_job(Job &job) {
    CHECK_FOR_INTERRUPTS();
    if (++job.passes > kMaxPasses)
        ereport(ERROR, errcode(ERRCODE_STATEMENT_TOO_COMPLEX),
                errmsg("materialized table \"%s\" does not settle", get_rel_name(job.table)),
                errdetail("A trigger keeps changing the tables below it."));
    Regions *regions = std::exchange(job.due, nullptr);
    MemoryContext outer = MemoryContextSwitchTo(new_memory());
    // DDL takes the lock on the notes before the turn, and so must we.
    if (find_kept(current->extension, job.table) != nullptr) {
        take_turn(job.table);
        current->refreshing = job.table;
        job.written += refresh_regions(find_kept(current->extension, job.table), *regions);
        current->refreshing = InvalidOid;
    }
    MemoryContextDelete(MemoryContextSwitchTo(outer));
}

// The number of materialized tables on the longest way down.
int height_of(Oid table) {
    check_stack_depth();
    const Kept *kept = find_kept(current->extension, table);
    int height = 0;
    for (const Oid below : pg::each<Oid>(kept == nullptr ? NIL : kept->below))
        height = Max(height, height_of(below) + 1);
    return height;
}

// All sessions take their turns in this order, which spares them most deadlocks.
Job *next_job() {
    Job *next = nullptr;
    for (Job *job : pg::each<Job>(current->jobs)) {
        if (job->due != nullptr &&
            (next == nullptr || std::pair(height_of(job->table), job->table) <
                                    std::pair(height_of(next->table), next->table)))
            next = job;
    }
    return next;
}

void run_jobs() {
    while (Job *job = next_job())
        run_job(*job);
}

void ask_for_those_below(const Kept &kept) {
    check_stack_depth();
    for (const Oid table : pg::each<Oid>(kept.below)) {
        const Record *record = record_of(kept.extension, table);
        if (record == nullptr || !is_pending(kept.extension, *record) ||
            !has_privs_of_role(GetUserId(), owner_of(table)))
            continue;
        if (const Kept *below = find_kept(kept.extension, table)) {
            due_regions(*below);
            ask_for_those_below(*below);
        }
    }
}

}  // namespace

void run_round(const Extension &extension, void (*gather)(void *), void *argument) {
    if (current != nullptr) {
        gather(argument);
        return;
    }
    Round own = {extension, new_memory(), NIL, InvalidOid};
    MemoryContext outer = MemoryContextSwitchTo(own.memory);
    current = &own;
    PG_TRY();
    {
        gather(argument);
        run_jobs();
    }
    PG_FINALLY();
    { current = nullptr; }
    PG_END_TRY();
    MemoryContextDelete(MemoryContextSwitchTo(outer));
}

Regions &due_regions(const Kept &kept) {
    Assert(current != nullptr);
    Job &job = job_for(kept.record.table);
    if (job.due == nullptr) {
        MemoryContext outer = MemoryContextSwitchTo(current->memory);
        job.due = pg::allocated(Regions(kept.shape));
        MemoryContextSwitchTo(outer);
    }
    return *job.due;
}

uint64 refresh(const Extension &extension, Oid table, bool whole) {
    if (current != nullptr)
        ereport(ERROR, errcode(ERRCODE_OBJECT_IN_USE),
                errmsg("tp_refresh cannot be called while a materialized table is being written"));
    uint64 written = 0;
    in_round(extension, [&] {
        const Kept *kept = find_kept(extension, table);
        if (kept == nullptr)
            ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                    errmsg("\"%s\" was not made by tp_materialize", get_rel_name(table)));
        ask_for_those_below(*kept);
        Regions &regions = due_regions(*kept);
        if (whole)
            regions.add_everything();
        run_jobs();
        written = job_for(table).written;
    });
    return written;
}

bool is_being_refreshed(Oid table) {
    return current != nullptr && current->refreshing == table;
}

}  // namespace tpset::maintain
