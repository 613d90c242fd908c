#include "maintain/kept/watch.h"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

struct Watcher {
    int16 event;
    NewTrigger trigger;
};

// They sort before most names, so that a user's triggers find the work done.
constexpr Watcher kWatchers[] = {
    {TRIGGER_TYPE_INSERT, {"_tp_insert", "AFTER INSERT", "REFERENCING NEW TABLE AS new_rows"}},
    {TRIGGER_TYPE_UPDATE,
     {"_tp_update", "AFTER UPDATE", "REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows"}},
    {TRIGGER_TYPE_DELETE, {"_tp_delete", "AFTER DELETE", "REFERENCING OLD TABLE AS old_rows"}},
    {TRIGGER_TYPE_TRUNCATE, {"_tp_truncate", "AFTER TRUNCATE", ""}},
};

template <typename Visit>
void for_each_parent(Oid table, Visit visit) {
    Relation catalog = table_open(InheritsRelationId, AccessShareLock);
    ScanKeyData key;
    ScanKeyInit(&key, Anum_pg_inherits_inhrelid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(table));
    SysScanDesc scan =
        systable_beginscan(catalog, InheritsRelidSeqnoIndexId, true, nullptr, 1, &key);
    while (HeapTuple tuple = systable_getnext(scan))
        visit(*reinterpret_cast<Form_pg_inherits>(GETSTRUCT(tuple)));
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
}

// Queries no longer see such a partition, though DETACH CONCURRENTLY has not ended.
bool has_half_detached_partition(Oid table) {
    bool found = false;
    if (get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE) {
        for (const Oid child : pg::each<Oid>(
                 find_inheritance_children_extended(table, false, NoLock, nullptr, nullptr)))
            for_each_parent(child, [&](const auto &edge) { found |= edge.inhdetachpending; });
    }
    return found;
}

const StoredTrigger *find_watcher(const List *triggers, int16 event) {
    for (const StoredTrigger *trigger : pg::each<StoredTrigger>(triggers)) {
        if (trigger->type == event && trigger->condition == nullptr)
            return trigger;
    }
    return nullptr;
}

const StoredTrigger *find_link(const List *triggers, Oid kept) {
    for (const StoredTrigger *trigger : pg::each<StoredTrigger>(triggers)) {
        if (trigger->referenced == kept)
            return trigger;
    }
    return nullptr;
}

bool is_stray_clone(const StoredTrigger &link) {
    const StoredTrigger *original = OidIsValid(link.parent) ? find_trigger(link.parent) : nullptr;
    return original != nullptr && !list_member_oid(parents_of(link.table), original->table);
}

// Dropping a link drops its clones, so each is looked up again.
void remove_needless_links(const Extension &extension, Oid kept, const List *watched) {
    List *unlinked = NIL;
    for (const StoredTrigger *link :
         pg::each<StoredTrigger>(triggers_that_depend_on(follow_function(extension)))) {
        if (link->referenced != kept || find_trigger(link->oid) == nullptr)
            continue;
        if (OidIsValid(link->parent) ? is_stray_clone(*link)
                                     : !list_member_oid(watched, link->table)) {
            drop_trigger(*link);
            unlinked = list_concat(unlinked, find_all_inheritors(link->table, NoLock, nullptr));
        }
    }
    for (const Oid table : pg::each<Oid>(unlinked))
        tidy_triggers(extension, table);
}

bool lacks_trigger(const List *triggers, Oid kept) {
    bool lacks = find_link(triggers, kept) == nullptr;
    for (const Watcher &watcher : kWatchers)
        lacks |= find_watcher(triggers, watcher.event) == nullptr;
    return lacks;
}

void watch_table(const Extension &extension, Oid table, Oid kept) {
    const Oid function = follow_function(extension);
    if (!lacks_trigger(triggers_on(table, function), kept))
        return;
    LockRelationOid(table, ShareRowExclusiveLock);
    const List *triggers = triggers_on(table, function);
    if (find_link(triggers, kept) == nullptr)
        create_trigger(table, function,
                       {psprintf("_tp_link_%u_%u", kept, table), "AFTER INSERT OR UPDATE OR DELETE",
                        "FOR EACH ROW", kept});
    for (const Watcher &watcher : kWatchers) {
        if (find_watcher(triggers, watcher.event) == nullptr)
            create_trigger(table, function, watcher.trigger);
    }
}

bool all_fire(const List *triggers) {
    for (const StoredTrigger *trigger : pg::each<StoredTrigger>(triggers)) {
        if (!trigger->fires_when_needed())
            return false;
    }
    return true;
}

}  // namespace

List *parents_of(Oid table) {
    List *parents = NIL;
    for_each_parent(table,
                    [&](const auto &edge) { parents = lappend_oid(parents, edge.inhparent); });
    return parents;
}

List *family_of(Oid table) {
    List *family = find_all_inheritors(table, NoLock, nullptr);
    for (int i = 0; i < list_length(family); i++) {
        CHECK_FOR_INTERRUPTS();
        family = list_concat_unique_oid(family, parents_of(list_nth_oid(family, i)));
    }
    return family;
}

List *watched_tables(const Record &record) {
    List *tables = NIL;
    for (const Oid relation : pg::each<Oid>(record.reading.relations)) {
        if (get_rel_relkind(relation) != RELKIND_VIEW)
            tables = list_concat_unique_oid(tables, family_of(relation));
    }
    return tables;
}

void watch(const Extension &extension, const Record &record) {
    const List *tables = watched_tables(record);
    remove_needless_links(extension, record.table, tables);
    // The root's link is cloned to all its partitions, which then need none of their own.
    for (const bool partitions : {false, true}) {
        for (const Oid table : pg::each<Oid>(tables)) {
            if (get_rel_relispartition(table) == partitions)
                watch_table(extension, table, record.table);
        }
    }
}

bool is_watched(const Extension &extension, const Record &record) {
    for (const Oid table : pg::each<Oid>(watched_tables(record))) {
        const List *triggers = triggers_on(table, follow_function(extension));
        if (lacks_trigger(triggers, record.table) || !all_fire(triggers) ||
            has_half_detached_partition(table))
            return false;
    }
    return all_fire(triggers_on(record.table, guard_function(extension)));
}

List *linked_tables(const Extension &extension, Oid table) {
    List *linked = NIL;
    for (const StoredTrigger *trigger :
         pg::each<StoredTrigger>(triggers_on(table, follow_function(extension)))) {
        if (OidIsValid(trigger->referenced))
            linked = list_append_unique_oid(linked, trigger->referenced);
    }
    return linked;
}

void tidy_triggers(const Extension &extension, Oid table) {
    if (linked_tables(extension, table) != NIL)
        return;
    for (const StoredTrigger *trigger :
         pg::each<StoredTrigger>(triggers_on(table, follow_function(extension))))
        drop_trigger(*trigger);
}

}  // namespace tpset::maintain
