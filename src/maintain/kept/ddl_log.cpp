#include "maintain/kept/ddl_log.h"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_rewrite.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

object_access_hook_type next_hook = nullptr;
Oid our_trigger_functions[2];
Touched touched;

// The table of a policy or rule. A row that was just written is visible only to SnapshotSelf.
Oid table_of(Oid catalog_id, Oid index, AttrNumber column, Oid object) {
    Relation catalog = table_open(catalog_id, AccessShareLock);
    ScanKeyData key;
    ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(object));
    SysScanDesc scan = systable_beginscan(catalog, index, true, SnapshotSelf, 1, &key);
    HeapTuple tuple = systable_getnext(scan);
    bool is_null = false;
    const Oid table =
        tuple == nullptr
            ? InvalidOid
            : DatumGetObjectId(heap_getattr(tuple, column, RelationGetDescr(catalog), &is_null));
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return table;
}

void add(List *&list, Oid object) {
    list = lappend_oid(list, object);
}

void log_trigger(ObjectAccessType access, Oid oid) {
    if (access == OAT_POST_CREATE)
        add(touched.new_triggers, oid);
    StoredTrigger *trigger = access == OAT_DROP ? find_trigger(oid) : nullptr;
    if (trigger != nullptr && (trigger->function == our_trigger_functions[0] ||
                               trigger->function == our_trigger_functions[1]))
        touched.dropped_triggers = lappend(touched.dropped_triggers, trigger);
}

void log_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *argument) {
    if (catalog == RelationRelationId && (column != 0 || access == OAT_POST_ALTER)) {
        add(column == 0 ? touched.relations : touched.columns, object);
    } else if (catalog == InheritsRelationId && access == OAT_POST_ALTER) {
        add(touched.children, object);
        add(touched.parents, static_cast<ObjectAccessPostAlter *>(argument)->auxiliary_id);
    } else if (catalog == RewriteRelationId && access == OAT_POST_CREATE) {
        add(touched.views, table_of(catalog, RewriteOidIndexId, Anum_pg_rewrite_ev_class, object));
    } else if (catalog == PolicyRelationId) {
        add(touched.policies, table_of(catalog, PolicyOidIndexId, Anum_pg_policy_polrelid, object));
    } else if (catalog == ProcedureRelationId && access != OAT_DROP) {
        add(touched.functions, object);
    } else if (catalog == TriggerRelationId) {
        log_trigger(access, object);
    }
}

void on_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *argument) {
    if (next_hook != nullptr)
        next_hook(access, catalog, object, column, argument);
    if (access != OAT_POST_CREATE && access != OAT_POST_ALTER && access != OAT_DROP)
        return;
    MemoryContext outer = MemoryContextSwitchTo(TopTransactionContext);
    log_access(access, catalog, object, column, argument);
    MemoryContextSwitchTo(outer);
}

void on_transaction_event(XactEvent event, void * /*argument*/) {
    if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE)
        touched = {};
}

}  // namespace

void start_ddl_log(const Extension &extension) {
    if (!OidIsValid(our_trigger_functions[0])) {
        RegisterXactCallback(on_transaction_event, nullptr);
        next_hook = std::exchange(object_access_hook, on_access);
    }
    our_trigger_functions[0] = follow_function(extension);
    our_trigger_functions[1] = guard_function(extension);
}

Touched take_ddl_log() {
    return std::exchange(touched, {});
}

}  // namespace tpset::maintain
