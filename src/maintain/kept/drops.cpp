#include "maintain/kept/drops.h"

#include "maintain/kept/notes.h"
#include "maintain/kept/watch.h"

extern "C" {
#include "access/xact.h"
#include "catalog/dependency.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

bool exists(Oid relation) {
    return get_rel_relkind(relation) != '\0';
}

void drop_table(Oid table) {
    LockRelationOid(table, AccessExclusiveLock);
    const ObjectAddress address = {RelationRelationId, table, 0};
    if (exists(table))
        performDeletion(&address, DROP_CASCADE, 0);
    CommandCounterIncrement();
}

// Changes will go unseen, until the next refresh puts the trigger back.
void note_loss(const Extension &extension, const StoredTrigger &trigger) {
    for (const Oid table :
         pg::each<Oid>(lappend_oid(linked_tables(extension, trigger.table), trigger.referenced))) {
        if (const Record *record = record_of(extension, table))
            note_everything(extension, *record);
    }
}

void follow_drop(const Extension &extension, const StoredTrigger &trigger) {
    const bool has_lost_master = OidIsValid(trigger.referenced) && !exists(trigger.referenced);
    if (trigger.function == follow_function(extension)) {
        if (has_lost_master)
            tidy_triggers(extension, trigger.table);
    } else if (has_lost_master) {
        drop_table(trigger.table);
    } else if (record_in(extension, trigger) != nullptr) {
        ereport(NOTICE,
                errmsg("drop cascades to materialized table %s", get_rel_name(trigger.table)));
        drop_table(trigger.table);
    }
}

}  // namespace

List *follow_drops(const Extension &extension, const List *triggers, bool by_name) {
    List *shrunk = NIL;
    for (const StoredTrigger *trigger : pg::each<StoredTrigger>(triggers)) {
        const bool is_follower = trigger->function == follow_function(extension);
        if (find_trigger(trigger->oid) != nullptr)
            continue;
        if (!exists(trigger->table)) {
            if (is_follower && OidIsValid(trigger->referenced))
                shrunk = list_append_unique_oid(shrunk, trigger->referenced);
        } else if (!by_name) {
            follow_drop(extension, *trigger);
        } else if (is_follower) {
            note_loss(extension, *trigger);
        }
    }
    return shrunk;
}

}  // namespace tpset::maintain
