#include "maintain/kept/triggers.h"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "parser/parser.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

// Calls visit(catalog, tuple) for the rows of pg_trigger with this OID in the index's first column.
template <typename Visit>
void scan_triggers(Oid index, AttrNumber column, Oid value, LOCKMODE lock, Visit visit) {
    Relation catalog = table_open(TriggerRelationId, lock);
    ScanKeyData key;
    ScanKeyInit(&key, column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(value));
    SysScanDesc scan = systable_beginscan(catalog, index, true, nullptr, 1, &key);
    while (HeapTuple tuple = systable_getnext(scan))
        visit(catalog, tuple);
    systable_endscan(scan);
    table_close(catalog, lock);
}

Form_pg_trigger form_of(HeapTuple tuple) {
    return reinterpret_cast<Form_pg_trigger>(GETSTRUCT(tuple));
}

StoredTrigger *stored_trigger(Relation catalog, HeapTuple tuple) {
    const FormData_pg_trigger *form = form_of(tuple);
    bool is_null = false;
    const Datum condition =
        heap_getattr(tuple, Anum_pg_trigger_tgqual, RelationGetDescr(catalog), &is_null);
    return pg::allocated(StoredTrigger{form->oid, form->tgrelid, form->tgfoid, form->tgconstrrelid,
                                       form->tgparentid, form->tgtype, form->tgenabled,
                                       is_null ? nullptr : TextDatumGetCString(condition)});
}

// A trigger for rows is cloned to the partitions under its name.
const char *free_name(Oid table, const char *wanted) {
    const List *family = find_all_inheritors(table, NoLock, nullptr);
    const char *name = wanted;
    for (int suffix = 1;; suffix++) {
        bool is_taken = false;
        for (int i = 0; i < list_length(family); i++)
            is_taken |= OidIsValid(get_trigger_oid(list_nth_oid(family, i), name, true));
        if (!is_taken)
            return name;
        name = psprintf("%s_%d", wanted, suffix);
    }
}

// The caller has checked the privileges. A partition that is added later must be watched too,
// whoever owns it. Nothing that a user wrote is run.
void define_trigger(const char *verb, Oid table, Oid function, const NewTrigger &trigger) {
    const char *text = psprintf("%s TRIGGER %s %s ON given %s EXECUTE FUNCTION given()", verb,
                                quote_identifier(trigger.name), trigger.events, trigger.rest);
    auto *statement =
        castNode(CreateTrigStmt, pg::nth<RawStmt>(raw_parser(text, RAW_PARSE_DEFAULT), 0)->stmt);
    Oid user = InvalidOid;
    int context = 0;
    GetUserIdAndSecContext(&user, &context);
    SetUserIdAndSecContext(BOOTSTRAP_SUPERUSERID, context | SECURITY_LOCAL_USERID_CHANGE);
    CreateTriggerFiringOn(statement, text, table, trigger.referenced, InvalidOid, InvalidOid,
                          function, InvalidOid, nullptr, false, false,
                          statement->row ? TRIGGER_FIRES_ON_REPLICA : TRIGGER_FIRES_ALWAYS);
    SetUserIdAndSecContext(user, context);
    CommandCounterIncrement();
}

}  // namespace

StoredTrigger *find_trigger(Oid trigger) {
    StoredTrigger *found = nullptr;
    scan_triggers(
        TriggerOidIndexId, Anum_pg_trigger_oid, trigger, AccessShareLock,
        [&](Relation catalog, HeapTuple tuple) { found = stored_trigger(catalog, tuple); });
    return found;
}

List *triggers_on(Oid table, Oid function) {
    List *triggers = NIL;
    scan_triggers(TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid, table, AccessShareLock,
                  [&](Relation catalog, HeapTuple tuple) {
                      if (form_of(tuple)->tgfoid == function)
                          triggers = lappend(triggers, stored_trigger(catalog, tuple));
                  });
    return triggers;
}

List *triggers_that_depend_on(Oid function) {
    Relation catalog = table_open(DependRelationId, AccessShareLock);
    ScanKeyData keys[2];
    ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(ProcedureRelationId));
    ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(function));
    SysScanDesc scan = systable_beginscan(catalog, DependReferenceIndexId, true, nullptr, 2, keys);
    List *triggers = NIL;
    while (HeapTuple tuple = systable_getnext(scan)) {
        const auto *dependency = reinterpret_cast<Form_pg_depend>(GETSTRUCT(tuple));
        if (StoredTrigger *trigger = dependency->classid == TriggerRelationId
                                         ? find_trigger(dependency->objid)
                                         : nullptr)
            triggers = lappend(triggers, trigger);
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return triggers;
}

Oid follow_function(const Extension &extension) {
    return extension.function("tp_follow", {});
}

Oid guard_function(const Extension &extension) {
    return extension.function("tp_guard", {});
}

void create_trigger(Oid table, Oid function, const NewTrigger &trigger) {
    define_trigger(
        OidIsValid(trigger.referenced) ? "CREATE CONSTRAINT" : "CREATE", table, function,
        {free_name(table, trigger.name), trigger.events, trigger.rest, trigger.referenced});
}

void replace_trigger(const StoredTrigger &old, const char *events, const char *rest) {
    const char *name = nullptr;
    scan_triggers(TriggerOidIndexId, Anum_pg_trigger_oid, old.oid, AccessShareLock,
                  [&](Relation /*catalog*/, HeapTuple tuple) {
                      name = pstrdup(NameStr(form_of(tuple)->tgname));
                  });
    if (name == nullptr)
        elog(ERROR, "could not find trigger %u", old.oid);
    define_trigger("CREATE OR REPLACE", old.table, old.function, {name, events, rest});
}

void restore_firing(const StoredTrigger &trigger) {
    scan_triggers(TriggerOidIndexId, Anum_pg_trigger_oid, trigger.oid, RowExclusiveLock,
                  [&](Relation catalog, HeapTuple tuple) {
                      HeapTuple changed = heap_copytuple(tuple);
                      form_of(changed)->tgenabled = trigger.proper_firing();
                      CatalogTupleUpdate(catalog, &changed->t_self, changed);
                  });
    CacheInvalidateRelcacheByRelid(trigger.table);
    CommandCounterIncrement();
}

void drop_trigger(const StoredTrigger &trigger) {
    // A clone cannot be dropped by itself. DETACH PARTITION leaves those with a FROM behind.
    if (OidIsValid(trigger.parent)) {
        deleteDependencyRecordsForClass(TriggerRelationId, trigger.oid, TriggerRelationId,
                                        DEPENDENCY_PARTITION_PRI);
        deleteDependencyRecordsForClass(TriggerRelationId, trigger.oid, RelationRelationId,
                                        DEPENDENCY_PARTITION_SEC);
        CommandCounterIncrement();
    }
    const ObjectAddress address = {TriggerRelationId, trigger.oid, 0};
    performDeletion(&address, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
    CommandCounterIncrement();
}

}  // namespace tpset::maintain
