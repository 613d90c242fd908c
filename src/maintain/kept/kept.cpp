#include "maintain/kept/kept.h"

#include "maintain/kept/notes.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/watch.h"
#include "maintain/reach/reach.h"
#include "maintain/statement.h"

extern "C" {
#include "access/relation.h"
#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace tpset::maintain {
namespace {

List *remembered = NIL;

// While a Kept is being made, nobody can mark it.
uint64 catalog_changes = 0;

void on_relation_change(Datum /*argument*/, Oid relation) {
    for (Kept *kept : pg::each<Kept>(remembered)) {
        if (!OidIsValid(relation) || relation == kept->record.table ||
            relation == kept->record.notes || list_member_oid(kept->watched, relation) ||
            list_member_oid(kept->record.reading.relations, relation))
            kept->is_valid = false;
    }
}

// A new function or schema can change what a string means, and a role which policies apply.
void on_other_change(Datum argument, int /*cache*/, uint32 /*hash*/) {
    catalog_changes++;
    on_relation_change(argument, InvalidOid);
}

void listen_for_changes() {
    static bool is_listening = false;
    if (std::exchange(is_listening, true))
        return;
    CacheRegisterRelcacheCallback(on_relation_change, 0);
    for (const int cache : {PROCOID, OPEROID, NAMESPACEOID, AUTHOID, AUTHMEMROLEMEM})
        CacheRegisterSyscacheCallback(cache, on_other_change, 0);
}

// A caller further up may still be using them.
void forget_invalid() {
    for (int i = list_length(remembered) - 1; i >= 0; i--) {
        if (const auto *kept = pg::nth<Kept>(remembered, i); !kept->is_valid) {
            MemoryContextSetParent(kept->memory, TopTransactionContext);
            remembered = list_delete_nth_cell(remembered, i);
        }
    }
}

void remember(Kept *kept) {
    MemoryContext outer = MemoryContextSwitchTo(CacheMemoryContext);
    remembered = lappend(remembered, kept);
    MemoryContextSwitchTo(outer);
    MemoryContextSetParent(kept->memory, CacheMemoryContext);
}

// DDL that changes a record waits for the lock on the notes, and so for all who have used it.
void lock(const Record &record) {
    LockRelationOid(record.notes, RowExclusiveLock);
    LockRelationOid(record.view, AccessShareLock);
}

// The analysis leaves far more behind than is needed.
void analyze(Kept &kept) {
    MemoryContextSwitchTo(new_memory());
    List *sources = NIL;
    as_owner(kept.record, [&] {
        set_locally("client_min_messages", "warning");
        Survey found = survey(kept.extension, kept.record);
        check_still_bound(kept.record, found);
        sources = find_sources(kept.extension, found, kept.shape);
    });
    MemoryContext scratch = MemoryContextSwitchTo(kept.memory);
    for (const Source *source : pg::each<Source>(sources))
        kept.sources = lappend(kept.sources, pg::allocated(*source));
    MemoryContextDelete(scratch);
}

Kept *make_kept(const Extension &extension, Oid table) {
    const Record *unlocked = record_of(extension, table);
    if (unlocked == nullptr)
        return nullptr;
    lock(*unlocked);

    MemoryContext outer = MemoryContextSwitchTo(new_memory());
    const uint64 changes_before = catalog_changes;
    const Record *record = record_of(extension, table);
    Kept *kept = nullptr;
    if (record != nullptr) {
        kept =
            pg::allocated(Kept{extension, *record, shape_of(record->view, extension.lineage_type()),
                               NIL, NIL, CurrentMemoryContext, false, NIL, NIL, NIL});
        check_columns(kept->record, kept->shape);
        check_notes(extension, kept->record, kept->shape);
        analyze(*kept);
        for (const Record *below : pg::each<Record>(records_below(extension, *record)))
            kept->below = lappend_oid(kept->below, below->table);
        kept->is_valid = catalog_changes == changes_before;
        remember(kept);
    }
    MemoryContextSwitchTo(outer);
    return kept;
}

}  // namespace

Kept *find_kept(const Extension &extension, Oid table) {
    listen_for_changes();
    LockRelationOid(table, AccessShareLock);
    for (Kept *kept : pg::each<Kept>(remembered)) {
        if (kept->record.table == table && kept->is_valid) {
            lock(kept->record);
            if (kept->is_valid)
                return kept;
        }
    }
    forget_invalid();
    return make_kept(extension, table);
}

const List *sources_in(Kept &kept, Oid table) {
    for (int i = 0; i < list_length(kept.watched); i++) {
        if (list_nth_oid(kept.watched, i) == table)
            return pg::nth<List>(kept.sources_in, i);
    }
    MemoryContext outer = MemoryContextSwitchTo(kept.memory);
    const List *family = family_of(table);
    List *sources = NIL;
    for (const Source *source : pg::each<Source>(kept.sources)) {
        if (list_member_oid(family, source->table))
            sources = lappend(sources, pg::allocated(in_terms_of(*source, table)));
    }
    kept.sources_in = lappend(kept.sources_in, sources);
    kept.watched = lappend_oid(kept.watched, table);
    MemoryContextSwitchTo(outer);
    return sources;
}

CachedPlanSource *statement_of(Kept &kept, const char *text, const List *parameter_types,
                               int cursor_options, QueryEnvironment *environment) {
    for (CachedPlanSource *statement : pg::each<CachedPlanSource>(kept.statements)) {
        if (statement->cursor_options == cursor_options &&
            strcmp(statement->query_string, text) == 0)
            return statement;
    }
    MemoryContext outer = MemoryContextSwitchTo(kept.memory);
    CachedPlanSource *statement = prepare(text, parameter_types, cursor_options, environment);
    kept.statements = lappend(kept.statements, statement);
    MemoryContextSwitchTo(outer);
    return statement;
}

void check_columns(const Record &record, const Shape &shape) {
    Relation table = relation_open(record.table, AccessShareLock);
    bool agree = RelationGetNumberOfAttributes(table) == shape.columns->natts;
    for (int number = 1; agree && number <= shape.columns->natts; number++) {
        const FormData_pg_attribute *own = TupleDescAttr(RelationGetDescr(table), number - 1);
        const FormData_pg_attribute &wanted = shape.column(number);
        agree = own->atttypid == wanted.atttypid && own->atttypmod == wanted.atttypmod &&
                own->attcollation == wanted.attcollation;
    }
    relation_close(table, NoLock);
    if (!agree)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("materialized table \"%s\" must have the columns of view \"%s\"",
                       get_rel_name(record.table), get_rel_name(record.view)),
                errhint("Drop the table, change the view, and call tp_materialize again."));
}

}  // namespace tpset::maintain
