#include "maintain/kept/notes.h"

#include "maintain/kept/owner.h"
#include "maintain/statement.h"

extern "C" {
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_am.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "commands/tablecmds.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

enum Column { kFirst, kLast, kFirstKey };

bool belong_together(const Extension &extension, const Record &record) {
    for (const StoredTrigger *guard :
         pg::each<StoredTrigger>(triggers_on(record.notes, guard_function(extension)))) {
        if (guard->referenced == record.table)
            return true;
    }
    return false;
}

bool has_layout(Relation notes, const Shape *shape) {
    const TupleDesc columns = RelationGetDescr(notes);
    if (notes->rd_rel->relkind != RELKIND_RELATION || notes->rd_rel->relam != HEAP_TABLE_AM_OID ||
        RelationGetIndexList(notes) != NIL || columns->natts < kFirstKey ||
        (shape != nullptr && columns->natts != kFirstKey + shape->key_count))
        return false;
    for (int i = 0; i < (shape == nullptr ? kFirstKey : columns->natts); i++) {
        if (TupleDescAttr(columns, i)->atttypid !=
            (i < kFirstKey ? INT8OID : get_array_type(shape->keys[i - kFirstKey].type)))
            return false;
    }
    return true;
}

bool are_sound(const Extension &extension, const Record &record, const Shape *shape) {
    if (!belong_together(extension, record))
        return false;
    Relation notes = relation_open(record.notes, RowExclusiveLock);
    const bool sound = has_layout(notes, shape);
    relation_close(notes, NoLock);
    return sound;
}

// All NULL, which is a seal.
TupleTableSlot *blank_row(Relation notes) {
    return ExecStoreAllNullTuple(MakeSingleTupleTableSlot(RelationGetDescr(notes), &TTSOpsVirtual));
}

void set_value(TupleTableSlot *row, int column, Datum value) {
    row->tts_values[column] = value;
    row->tts_isnull[column] = false;
}

void insert_note(Oid table, const Region &region, const Shape *shape) {
    Relation notes = table_open(table, RowExclusiveLock);
    TupleTableSlot *row = blank_row(notes);
    set_value(row, kFirst, Int64GetDatum(region.period.first));
    set_value(row, kLast, Int64GetDatum(region.period.last));
    for (int i = 0; i < Shape::kMaxKeys; i++) {
        if (region.keys[i] != NIL)
            set_value(row, kFirstKey + i,
                      PointerGetDatum(key_array(shape->keys[i], region.keys[i])));
    }
    simple_table_tuple_insert(notes, row);
    ExecDropSingleTupleTableSlot(row);
    table_close(notes, NoLock);
}

List *values_in(const KeyColumn &column, Datum array) {
    Datum *values = nullptr;
    int count = 0;
    deconstruct_array(DatumGetArrayTypeP(array), column.type, column.length, column.by_value,
                      column.alignment, &values, nullptr, &count);
    List *list = NIL;
    for (int i = 0; i < count; i++)
        list = lappend(list, DatumGetPointer(values[i]));
    return list;
}

Region region_in(TupleTableSlot *note, const Shape &shape) {
    slot_getallattrs(note);
    Region region = {};
    const Period period = {DatumGetInt64(note->tts_values[kFirst]),
                           DatumGetInt64(note->tts_values[kLast])};
    if (shape.scale.is_known() && !note->tts_isnull[kLast] && period.first <= period.last)
        region.period = period;
    for (int i = 0; i < shape.key_count; i++) {
        if (!note->tts_isnull[kFirstKey + i])
            region.keys[i] = values_in(shape.keys[i], note->tts_values[kFirstKey + i]);
    }
    return region;
}

bool is_seal(TupleTableSlot *row) {
    return slot_attisnull(row, kFirst + 1);
}

// In place, which needs no VACUUM. Only the call for catalogs is the same in all versions.
void renew_seal(Relation notes, TupleTableSlot *seal) {
    bool is_null = false;
    if (TransactionIdIsCurrentTransactionId(DatumGetTransactionId(
            slot_getsysattr(seal, MinTransactionIdAttributeNumber, &is_null))))
        return;
    TupleTableSlot *renewed = blank_row(notes);
    CatalogTupleUpdate(notes, &seal->tts_tid, ExecCopySlotHeapTuple(renewed));
    ExecDropSingleTupleTableSlot(renewed);
}

// The refresh would write rows that follow from changes which the transaction cannot see.
void check_visible(const Record &record, Relation notes, TupleTableSlot *row) {
    if (IsolationUsesXactSnapshot() &&
        !table_tuple_satisfies_snapshot(notes, row, GetTransactionSnapshot()))
        ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                errmsg("could not serialize access due to a concurrent change below "
                       "materialized table \"%s\"",
                       get_rel_name(record.table)));
}

// Calls visit(row) until that returns false.
template <typename Visit>
void scan_notes(Relation notes, Visit visit) {
    Snapshot snapshot = RegisterSnapshot(GetActiveSnapshot());
    TableScanDesc scan = table_beginscan(notes, snapshot, 0, nullptr);
    TupleTableSlot *row = table_slot_create(notes, nullptr);
    while (table_scan_getnextslot(scan, ForwardScanDirection, row) && visit(row))
        CHECK_FOR_INTERRUPTS();
    ExecDropSingleTupleTableSlot(row);
    table_endscan(scan);
    UnregisterSnapshot(snapshot);
}

}  // namespace

Oid create_notes(const Extension &extension, Oid table, const Shape &shape) {
    const Oid schema = get_rel_namespace(table);
    const char *name = ChooseRelationName(get_rel_name(table), nullptr, "tp_notes", schema, false);
    const char *qualified = quote_qualified_identifier(get_namespace_name_or_temp(schema), name);
    StringInfoData keys;
    initStringInfo(&keys);
    for (int i = 0; i < shape.key_count; i++)
        appendStringInfo(&keys, ", key_%d %s", shape.keys[i].number,
                         format_type_be_qualified(get_array_type(shape.keys[i].type)));
    run_utility(
        psprintf("CREATE TABLE %s (first bigint, last bigint%s) USING heap", qualified, keys.data));
    run_utility(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL", qualified));
    run_utility(
        psprintf("COMMENT ON TABLE %s IS 'for tpset: what waits for tp_refresh'", qualified));

    const Oid notes = get_relname_relid(name, schema);
    create_trigger(notes, guard_function(extension),
                   {"tp_guard_replica", "AFTER INSERT OR UPDATE OR DELETE", "FOR EACH ROW", table});
    create_trigger(notes, guard_function(extension),
                   {"tp_guard", "BEFORE INSERT OR UPDATE OR DELETE", ""});
    return notes;
}

void check_notes(const Extension &extension, const Record &record, const Shape &shape) {
    if (!are_sound(extension, record, &shape))
        ereport(
            ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("table \"%s\" must stay as tp_materialize made it", get_rel_name(record.notes)),
            errhint("Undo the change, or drop \"%s\" and make it anew.",
                    get_rel_name(record.table)));
}

void move_notes_along(const Extension &extension, const Record &record) {
    if (!belong_together(extension, record))
        return;
    if (const Oid owner = owner_of(record.table); owner != owner_of(record.notes))
        ATExecChangeOwner(record.notes, owner, true, AccessExclusiveLock);
    CommandCounterIncrement();
    if (const Oid schema = get_rel_namespace(record.table);
        schema != get_rel_namespace(record.notes)) {
        Relation notes = relation_open(record.notes, AccessExclusiveLock);
        AlterTableNamespaceInternal(notes, RelationGetNamespace(notes), schema,
                                    new_object_addresses());
        relation_close(notes, NoLock);
    }
    CommandCounterIncrement();
}

void set_notes_unlogged(Oid notes, bool unlogged) {
    const char persistence = get_rel_persistence(notes);
    if (persistence != RELPERSISTENCE_TEMP && unlogged != (persistence == RELPERSISTENCE_UNLOGGED))
        run_utility(psprintf("ALTER TABLE %s SET %s", qualified_name(notes),
                             unlogged ? "UNLOGGED" : "LOGGED"));
}

void write_notes(Oid notes, const Shape &shape, Regions &regions) {
    if (regions.is_everything()) {
        insert_note(notes, {}, nullptr);
        return;
    }
    for (const Region *region : pg::each<Region>(regions.merged()))
        insert_note(notes, *region, &shape);
}

void note_everything(const Extension &extension, const Record &record) {
    if (are_sound(extension, record, nullptr))
        insert_note(record.notes, {}, nullptr);
}

void take_notes(const Record &record, const Shape &shape, Regions &regions) {
    Relation notes = table_open(record.notes, RowExclusiveLock);
    MemoryContext scratch = new_memory();
    bool is_sealed = false;
    scan_notes(notes, [&](TupleTableSlot *row) {
        check_visible(record, notes, row);
        if (is_seal(row) && !is_sealed) {
            renew_seal(notes, row);
            is_sealed = true;
            return true;
        }
        MemoryContext outer = MemoryContextSwitchTo(scratch);
        regions.add(is_seal(row) ? Region{} : region_in(row, shape));
        MemoryContextSwitchTo(outer);
        MemoryContextReset(scratch);
        simple_table_tuple_delete(notes, &row->tts_tid, GetActiveSnapshot());
        return true;
    });
    if (!is_sealed) {
        regions.add_everything();
        TupleTableSlot *seal = blank_row(notes);
        simple_table_tuple_insert(notes, seal);
        ExecDropSingleTupleTableSlot(seal);
    }
    MemoryContextDelete(scratch);
    table_close(notes, NoLock);
}

bool has_notes(Oid table) {
    Relation notes = try_relation_open(table, AccessShareLock);
    if (notes == nullptr)
        return true;
    int seals = 0;
    bool has_others = !has_layout(notes, nullptr) || RELATION_IS_OTHER_TEMP(notes) ||
                      (RecoveryInProgress() && !RelationIsPermanent(notes));
    if (!has_others) {
        scan_notes(notes, [&](TupleTableSlot *row) {
            has_others = !is_seal(row) || ++seals > 1;
            return !has_others;
        });
    }
    relation_close(notes, AccessShareLock);
    return has_others || seals == 0;
}

}  // namespace tpset::maintain
