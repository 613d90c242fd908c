#include "maintain/portion/portion.h"

#include "analyzer/strings.h"
#include "maintain/portion/events.h"
#include "maintain/portion/leftovers.h"
#include "maintain/portion/locks.h"
#include "maintain/portion/plans.h"

extern "C" {
#include "access/table.h"
#include "access/tableam.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/multirangetypes.h"
#include "utils/snapmgr.h"
#include "utils/typcache.h"
}

namespace tpset::maintain {
namespace {

struct Portion {
    const Target &target;
    Leftovers leftovers;
    ChangedEvents events;

    // The row that was met last. Its memory is reset at the next.
    MemoryContext row_memory;
    TupleTableSlot *row;
    Oid table;
    ItemPointerData position;
};

// As a value of the type of the target's time.
Datum typed_period(const Target &target, const ParamExternData &given) {
    Datum period = given.value;
    const Oid type = getBaseType(given.ptype);
    if (type == UNKNOWNOID || type == TEXTOID || type == VARCHAROID) {
        Oid input = InvalidOid;
        Oid argument = InvalidOid;
        getTypeInputInfo(target.range_type, &input, &argument);
        period = OidInputFunctionCall(
            input, type == UNKNOWNOID ? DatumGetCString(period) : TextDatumGetCString(period),
            argument, -1);
    } else if (type == target.time_type) {
        return period;
    } else if (type != target.range_type) {
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("the period of tp_for_portion has type %s, but the time has type %s",
                       format_type_be(type), format_type_be(target.time_type)),
                errhint("Give a value of type %s.", format_type_be(target.range_type)));
    }
    if (target.time_type == target.range_type)
        return period;
    RangeType *range = DatumGetRangeTypeP(period);
    return MultirangeTypePGetDatum(make_multirange(
        target.time_type, lookup_type_cache(target.range_type, TYPECACHE_RANGE_INFO), 1, &range));
}

ParamListInfo parameters_for(ParamListInfo values, Datum period, Portion *portion) {
    const int count = values->numParams - 1;
    ParamListInfo parameters = makeParamList(count + 2);
    memcpy(parameters->params, values->params + 1, count * sizeof(ParamExternData));
    parameters->params[count] = {period, false, PARAM_FLAG_CONST, portion->target.time_type};
    parameters->params[count + 1] = {PointerGetDatum(portion), false, 0, INTERNALOID};
    return parameters;
}

// A child's row may have columns that its parent does not show.
void add_leftovers_of_child(Portion &portion) {
    if (get_rel_relkind(portion.table) != RELKIND_RELATION)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tp_for_portion cannot reach foreign table \"%s\" through its parent",
                       get_rel_name(portion.table)),
                errhint("Write to it directly."));
    Relation child = table_open(portion.table, NoLock);
    TupleTableSlot *row = table_slot_create(child, nullptr);
    if (!table_tuple_fetch_row_version(child, &portion.position, SnapshotAny, row))
        elog(ERROR, "could not fetch the old version of a row");
    slot_getallattrs(row);
    portion.leftovers.add(portion.table, row);
    ExecDropSingleTupleTableSlot(row);
    table_close(child, NoLock);
}

NullableDatum value_at(const TupleTableSlot *row, int column) {
    return column == 0 ? NullableDatum{0, true}
                       : NullableDatum{row->tts_values[column - 1], row->tts_isnull[column - 1]};
}

// The row that was met last has been written, and `returned` ends with its new lineage and p.
void finish_row(Portion &portion, const TupleTableSlot *returned, bool is_update) {
    Assert(!TupIsNull(portion.row));
    const Target &target = portion.target;
    MemoryContextSwitchTo(portion.row_memory);
    slot_getallattrs(portion.row);
    if (OidIsValid(portion.table) && portion.table != target.relation)
        add_leftovers_of_child(portion);
    else
        portion.leftovers.add(target.relation, portion.row);

    if (const int last = returned->tts_nvalid; is_update && target.lineage != 0)
        portion.events.compare(
            {value_at(portion.row, target.lineage), value_at(portion.row, target.probability)},
            {value_at(returned, last - 1), value_at(returned, last)});
}

uint64 cut(const PortionPlans &plans, ParamListInfo values) {
    const Target &target = plans.narrowing.target;
    const Datum period = typed_period(target, values->params[0]);
    Portion portion = {target,
                       {target, period},
                       ChangedEvents(target),
                       new_memory(),
                       MakeSingleTupleTableSlot(target.columns, &TTSOpsHeapTuple),
                       InvalidOid,
                       {}};
    const bool is_update = IsA(plans.written->stmt, UpdateStmt);
    ParamListInfo parameters = parameters_for(values, period, &portion);

    push_snapshot_with_rows_locked(plans.search, parameters);
    hold_after_triggers();
    const uint64 rows =
        for_each_row(plans.change, {parameters, nullptr, EXEC_FLAG_SKIP_TRIGGERS},
                     [&](TupleTableSlot *returned) { finish_row(portion, returned, is_update); });
    advance_snapshot();
    portion.leftovers.insert(plans.insertion);
    advance_snapshot();
    portion.events.check_table();
    fire_after_triggers();
    PopActiveSnapshot();
    return rows;
}

}  // namespace

uint64 for_portion(const algebra::Extension &extension, const char *text, ParamListInfo values) {
    MemoryContext memory = new_memory();
    MemoryContext outer = MemoryContextSwitchTo(memory);
    List *argument_types = NIL;
    for (int i = 1; i < values->numParams; i++)
        argument_types = lappend_oid(argument_types, values->params[i].ptype);

    analyzer::InsideText inside;
    inside.begin("statement of tp_for_portion", text);
    PortionPlans *plans = borrow_plans(extension, text, argument_types);
    const uint64 rows = cut(*plans, values);
    hand_back(plans);
    inside.end();

    MemoryContextSwitchTo(outer);
    MemoryContextDelete(memory);
    return rows;
}

void meet_row(void *portion, HeapTupleHeader row, Oid table, ItemPointer position) {
    auto &self = *static_cast<Portion *>(portion);
    ExecClearTuple(self.row);
    MemoryContextReset(self.row_memory);
    MemoryContext outer = MemoryContextSwitchTo(self.row_memory);
    HeapTupleData tuple = {HeapTupleHeaderGetDatumLength(row), {}, InvalidOid, row};
    ExecStoreHeapTuple(heap_copytuple(&tuple), self.row, false);
    MemoryContextSwitchTo(outer);
    self.table = table;
    if (position != nullptr)
        self.position = *position;
}

}  // namespace tpset::maintain
