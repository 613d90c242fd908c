#include "maintain/kept/revise.h"

#include "maintain/kept/kept.h"
#include "maintain/kept/notes.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/stability.h"
#include "maintain/kept/survey.h"
#include "maintain/kept/watch.h"

extern "C" {
#include "catalog/pg_inherits.h"
#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

// A materialized table makes writers wait and fail, as a trigger can, so it takes that privilege.
// Partitions and children go with their table.
void check_may_watch(Oid table) {
    const List *others =
        list_difference_oid(family_of(table), find_all_inheritors(table, NoLock, nullptr));
    for (const Oid watched : pg::each<Oid>(lcons_oid(table, list_copy(others)))) {
        if (pg_class_aclcheck(watched, GetUserId(), ACL_TRIGGER) != ACLCHECK_OK)
            ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("permission denied for table %s", get_rel_name(watched)),
                    errdetail("Following its changes takes the TRIGGER privilege."));
    }
}

void check_no_cycle(const Extension &extension, const Record &record, Oid start) {
    check_stack_depth();
    for (const Record *below : pg::each<Record>(records_below(extension, record))) {
        if (below->table == start)
            refuse_view("It reads a materialized table that depends on this one.", nullptr);
        check_no_cycle(extension, *below, start);
    }
}

// Rows that are written through a parent would pass the guard, and a child's would show as its own.
void check_stands_alone(Oid table) {
    if (list_length(family_of(table)) > 1)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("\"%s\" cannot have a parent or a child table", get_rel_name(table)),
                errdetail("It was made by tp_materialize."));
}

bool is_any_unlogged(const List *tables) {
    for (const Oid table : pg::each<Oid>(tables)) {
        if (get_rel_persistence(table) == RELPERSISTENCE_UNLOGGED)
            return true;
    }
    return false;
}

bool is_same(const Reading &a, const Reading &b) {
    return equal(a.relations, b.relations) && equal(a.functions, b.functions) &&
           equal(a.names, b.names) && equal(a.named, b.named);
}

void revise_as_owner(const Extension &extension, const Record &old, Names names) {
    Record record = old;
    if (names == Names::BindAnew)
        record.reading.names = record.reading.named = NIL;
    const Survey found = survey(extension, record);
    if (names == Names::Keep)
        check_still_bound(old, found);
    record.reading = found.reading;

    const Shape shape = shape_of(record.view, extension.lineage_type());
    check_columns(record, shape);
    check_notes(extension, record, shape);
    check_stands_alone(record.table);
    check_stands_alone(record.notes);
    check_no_cycle(extension, record, record.table);
    for (const Oid relation :
         pg::each<Oid>(list_difference_oid(record.reading.relations, old.reading.relations))) {
        if (get_rel_relkind(relation) != RELKIND_VIEW)
            check_may_watch(relation);
    }

    if (!is_same(record.reading, old.reading))
        store_record(extension, record);
    watch(extension, record);
    set_notes_unlogged(record.notes,
                       is_any_unlogged(lappend_oid(watched_tables(record), record.table)));
}

}  // namespace

void revise(const Extension &extension, const Record &record, Names names) {
    move_notes_along(extension, record);
    as_owner(record, [&] {
        set_locally("client_min_messages", "warning");
        revise_as_owner(extension, record, names);
    });
}

void exclude_writers(const Record &record) {
    LockRelationOid(record.notes, ShareRowExclusiveLock);
    CacheInvalidateRelcacheByRelid(record.table);
}

}  // namespace tpset::maintain
