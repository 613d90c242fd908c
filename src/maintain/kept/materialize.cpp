#include "maintain/kept/materialize.h"

#include "maintain/kept/advice.h"
#include "maintain/kept/names.h"
#include "maintain/kept/notes.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/revise.h"
#include "maintain/statement.h"

extern "C" {
#include "access/xact.h"
#include "catalog/namespace.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

void lock_view(Oid view) {
    LockRelationOid(view, AccessShareLock);
    const char kind = get_rel_relkind(view);
    if (kind == '\0')
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", view));
    if (kind != RELKIND_VIEW)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not a view", get_rel_name(view)),
                errhint("Make one with tp_create_view."));
}

// With the whole row as its identity, a publication can have it.
Oid create_table(Oid view, List *name) {
    RangeVar *table = makeRangeVarFromNameList(name);
    if (table->schemaname == nullptr && get_rel_persistence(view) == RELPERSISTENCE_TEMP)
        table->relpersistence = RELPERSISTENCE_TEMP;
    const Oid schema = RangeVarGetCreationNamespace(table);
    const char *qualified =
        quote_qualified_identifier(get_namespace_name_or_temp(schema), table->relname);
    run_utility(psprintf("CREATE TABLE %s (LIKE %s)", qualified, qualified_name(view)));
    run_utility(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL", qualified));
    return get_relname_relid(table->relname, schema);
}

// Making the triggers has waited for all writers. The snapshot must see what they committed,
// however old the transaction's own is.
void fill(Kept &kept) {
    PushCopiedSnapshot(GetLatestSnapshot());
    advance_snapshot();
    Regions all(kept.shape);
    take_notes(kept.record, kept.shape, all);
    as_owner(kept.record, [&] {
        set_locally("client_min_messages", "warning");
        with_names(kept.record.reading, [&] {
            execute(prepare(psprintf("INSERT INTO %s SELECT * FROM %s",
                                     qualified_name(kept.record.table),
                                     qualified_name(kept.record.view)),
                            NIL, 0),
                    {});
        });
    });
    PopActiveSnapshot();
}

// Each refresh looks for the stored rows around a period.
void index_time(const Kept &kept) {
    bool is_useful = false;
    for (const Source *source : pg::each<Source>(kept.sources))
        is_useful |= source->first.column != 0 || source->last.column != 0;
    if (is_useful)
        run_utility(
            psprintf("CREATE INDEX ON %s USING gist (%s)", qualified_name(kept.record.table),
                     quote_identifier(NameStr(kept.shape.column(kept.shape.time).attname))));
}

}  // namespace

Oid materialize(const Extension &extension, Oid view, List *name, bool deferred) {
    lock_view(view);
    const Oid table = create_table(view, name);
    const Oid notes = create_notes(extension, table, shape_of(view, extension.lineage_type()));
    revise(extension, {table, view, notes, deferred, current_settings(), {}}, Names::BindAnew);

    Kept *kept = find_kept(extension, table);
    Assert(kept != nullptr);
    fill(*kept);
    index_time(*kept);
    create_trigger(table, guard_function(extension),
                   {"tp_guard", "BEFORE INSERT OR UPDATE OR DELETE", ""});
    create_trigger(table, guard_function(extension),
                   {"tp_guard_replica", "AFTER INSERT OR UPDATE OR DELETE", "FOR EACH ROW"});
    run_utility(psprintf("ANALYZE %s", qualified_name(table)));
    advise_indexes(*kept);
    return table;
}

}  // namespace tpset::maintain
