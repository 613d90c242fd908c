#include "analyzer/calls/row_types.h"

extern "C" {
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/xact.h"
#include "storage/lmgr.h"
#include "utils/catcache.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/plancache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace tpset::analyzer {
namespace {

// A catalog row, as invalidation messages name it.
struct Watched {
    int cache;
    uint32 hash;
};

HTAB *watched = nullptr;

// The server has no way to invalidate only some statements, but such changes are rare.
void on_change(Datum /*argument*/, int cache, uint32 hash) {
    const Watched key = {cache, hash};
    if (hash_search(watched, &key, HASH_REMOVE, nullptr) != nullptr)
        ResetPlanCache();
}

void watch(int cache, uint32 hash) {
    if (watched == nullptr) {
        HASHCTL control = {};
        control.keysize = control.entrysize = sizeof(Watched);
        watched = hash_create("tpset row types", 64, &control, HASH_ELEM | HASH_BLOBS);
        CacheRegisterSyscacheCallback(TYPEOID, on_change, 0);
        CacheRegisterSyscacheCallback(ATTNUM, on_change, 0);
    }
    const Watched key = {cache, hash};
    hash_search(watched, &key, HASH_ENTER, nullptr);
}

void watch_row_type(Oid table) {
    Relation relation = relation_open(table, AccessShareLock);
    watch(TYPEOID, GetSysCacheHashValue1(TYPEOID, ObjectIdGetDatum(relation->rd_rel->reltype)));
    // The one after the last is the column that ADD COLUMN would make.
    for (int16 column = 1; column <= RelationGetNumberOfAttributes(relation) + 1; column++)
        watch(ATTNUM,
              GetSysCacheHashValue2(ATTNUM, ObjectIdGetDatum(table), Int16GetDatum(column)));
    relation_close(relation, AccessShareLock);
}

}  // namespace

Oid lock_table_of(Oid type) {
    if (!SearchSysCacheExists1(TYPEOID, ObjectIdGetDatum(type)))
        refuse_stale_statement("An operand's table has been dropped.");
    const Oid table = get_typ_typrelid(getBaseType(type));
    if (!OidIsValid(table))
        return InvalidOid;

    const char *name = get_rel_name(table);
    const Oid schema = get_rel_namespace(table);
    LockRelationOid(table, AccessShareLock);
    if (name == nullptr || get_relname_relid(name, schema) != table)
        refuse_stale_statement("An operand's table has been dropped or renamed.");
    watch_row_type(table);
    return table;
}

void refuse_stale_statement(const char *detail) {
    ResetPlanCache();
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("a table has changed since the statement was parsed"), errdetail("%s", detail),
            errhint("Run the statement again."));
    pg_unreachable();
}

void invalidate_calls(const Extension &extension) {
    const Oid schema = extension.schema();
    Relation catalog = table_open(ProcedureRelationId, AccessShareLock);
    for (const Call &call : known_calls()) {
        CatCList *namesakes = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(call.name));
        for (int i = 0; call.operand_count > 0 && i < namesakes->n_members; i++) {
            HeapTuple function = &namesakes->members[i]->tuple;
            if (reinterpret_cast<Form_pg_proc>(GETSTRUCT(function))->pronamespace == schema)
                CacheInvalidateHeapTuple(catalog, function, nullptr);
        }
        ReleaseSysCacheList(namesakes);
    }
    table_close(catalog, AccessShareLock);

    // As after a real change, so that no message is left pending.
    GetCurrentCommandId(true);
    CommandCounterIncrement();
}

}  // namespace tpset::analyzer
