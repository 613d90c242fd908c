#include "analyzer/row_types.h"

extern "C" {
#include "access/relation.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/plancache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace tpset::planner {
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

}  // namespace

void watch_row_type(Oid table) {
    Relation relation = relation_open(table, AccessShareLock);
    watch(TYPEOID, GetSysCacheHashValue1(TYPEOID, ObjectIdGetDatum(relation->rd_rel->reltype)));
    // The one after the last is the column that ADD COLUMN would make.
    for (int16 column = 1; column <= RelationGetNumberOfAttributes(relation) + 1; column++)
        watch(ATTNUM,
              GetSysCacheHashValue2(ATTNUM, ObjectIdGetDatum(table), Int16GetDatum(column)));
    relation_close(relation, AccessShareLock);
}

}  // namespace tpset::planner
