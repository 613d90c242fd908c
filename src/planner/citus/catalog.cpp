#include "planner/citus/catalog.h"

#include "planner/subqueries.h"

extern "C" {
#include "access/genam.h"
#include "access/table.h"
#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_namespace.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/rel.h"
}

namespace tpset::planner::citus {
namespace {

// A row of one of Citus's catalogs, by the first columns of an index, which are OIDs.
class CatalogRow {
  public:
    CatalogRow(const char *name, const char *index, std::initializer_list<Oid> values)
        : catalog_(get_relname_relid(name, PG_CATALOG_NAMESPACE)) {
        // Not every database has the extension.
        if (!OidIsValid(catalog_))
            return;
        auto *keys = palloc_array(ScanKeyData, values.size());
        AttrNumber count = 0;
        for (const Oid value : values) {
            ScanKeyInit(&keys[count], static_cast<AttrNumber>(count + 1), BTEqualStrategyNumber,
                        F_OIDEQ, ObjectIdGetDatum(value));
            count++;
        }
        Relation relation = table_open(catalog_, AccessShareLock);
        const Oid index_id = get_relname_relid(index, PG_CATALOG_NAMESPACE);
        SysScanDesc scan =
            systable_beginscan(relation, index_id, OidIsValid(index_id), nullptr, count, keys);
        row_ = heap_copytuple(systable_getnext(scan));
        columns_ = CreateTupleDescCopy(RelationGetDescr(relation));
        systable_endscan(scan);
        table_close(relation, AccessShareLock);
    }

    bool exists() const { return row_ != nullptr; }

    // For a column that is not NULL.
    Datum operator[](const char *column) const {
        bool is_null = false;
        const AttrNumber number = get_attnum(catalog_, column);
        const Datum value = number > 0 ? heap_getattr(row_, number, columns_, &is_null) : 0;
        if (number <= 0 || is_null)
            elog(ERROR, "Citus's catalog \"%s\" has no %s", get_rel_name(catalog_), column);
        return value;
    }

  private:
    Oid catalog_;
    HeapTuple row_ = nullptr;
    TupleDesc columns_ = nullptr;
};

bool is_distributed_object(Oid catalog, Oid object) {
    return CatalogRow("pg_dist_object", "pg_dist_object_pkey", {catalog, object}).exists();
}

}  // namespace

bool is_loaded() {
    // Anyone can set a placeholder of that name, but it has no flags to show.
    static const bool loaded =
        GetConfigOption("citus.version", true, false) != nullptr &&
        (GetConfigOptionFlags("citus.version", true) & GUC_CUSTOM_PLACEHOLDER) == 0;
    return loaded;
}

bool is_in_use() {
    return is_loaded() && OidIsValid(get_relname_relid("pg_dist_partition", PG_CATALOG_NAMESPACE));
}

std::optional<Table> table_of(const RangeTblEntry *entry) {
    if (entry->rtekind != RTE_RELATION || entry->relid < FirstNormalObjectId || !is_loaded())
        return std::nullopt;
    const CatalogRow row("pg_dist_partition", "pg_dist_partition_logical_relid_index",
                         {entry->relid});
    if (!row.exists())
        return std::nullopt;

    const char method = DatumGetChar(row["partmethod"]);
    const int colocation = DatumGetInt32(row["colocationid"]);
    if (method == 'n' && DatumGetChar(row["repmodel"]) == 't')
        return Table{Table::Reference, 0, 0};
    if (colocation == 0 || (method != 'n' && method != 'h'))
        return Table{method == 'n' ? Table::Local : Table::Other, 0, 0};
    if (method == 'n')
        return Table{Table::SingleShard, colocation, 0};
    const auto *key = static_cast<Var *>(stringToNode(TextDatumGetCString(row["partkey"])));
    return Table{Table::Hashed, colocation, key->varattno};
}

bool has_table(const void *tree) {
    for (const RangeTblEntry *entry :
         pg::each<RangeTblEntry>(is_loaded() ? entries_in(tree) : NIL)) {
        if (table_of(entry))
            return true;
    }
    return false;
}

bool is_on_workers(Oid catalog, Oid object) {
    if (catalog == TypeRelationId && type_is_array(object))
        object = get_element_type(object);
    if (object < FirstNormalObjectId || is_distributed_object(catalog, object))
        return true;
    const Oid extension = getExtensionOfObject(catalog, object);
    return OidIsValid(extension) && is_distributed_object(ExtensionRelationId, extension);
}

}  // namespace tpset::planner::citus
