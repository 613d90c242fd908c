#include "maintain/portion/leftovers.h"

extern "C" {
#include "catalog/objectaddress.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/multirangetypes.h"
#include "utils/typcache.h"
}

namespace tpset::maintain {
namespace {

constexpr const char *kName = "leftovers";

// Calls visit(range) for the parts of `time` before and after `period`, which overlaps it.
template <typename Visit>
void for_each_part_outside(Oid range_type, Datum time, Datum period, Visit visit) {
    TypeCacheEntry *type = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    RangeBound lower;
    RangeBound upper;
    RangeBound from;
    RangeBound to;
    bool is_empty = false;
    range_deserialize(type, DatumGetRangeTypeP(time), &lower, &upper, &is_empty);
    range_deserialize(type, DatumGetRangeTypeP(period), &from, &to, &is_empty);

    const auto visit_part = [&](RangeBound start, RangeBound end) {
        RangeType *part = make_range(type, &start, &end, false, nullptr);
        if (!RangeIsEmpty(part))
            visit(RangeTypePGetDatum(part));
    };
    if (range_cmp_bounds(type, &lower, &from) < 0)
        visit_part(lower, {from.val, false, !from.inclusive, false});
    if (range_cmp_bounds(type, &upper, &to) > 0)
        visit_part({to.val, false, !to.inclusive, true}, upper);
}

MultirangeType *multirange_outside(Oid multirange_type, Datum time, Datum period) {
    TypeCacheEntry *type = lookup_type_cache(multirange_type, TYPECACHE_MULTIRANGE_INFO)->rngtype;
    int32 counts[2];
    RangeType **ranges[2];
    multirange_deserialize(type, DatumGetMultirangeTypeP(time), &counts[0], &ranges[0]);
    multirange_deserialize(type, DatumGetMultirangeTypeP(period), &counts[1], &ranges[1]);
    return multirange_minus_internal(multirange_type, type, counts[0], ranges[0], counts[1],
                                     ranges[1]);
}

QueryEnvironment *environment_with(Oid table, Tuplestorestate *rows) {
    QueryEnvironment *environment = create_queryEnv();
    name_rows(environment, kName, rows, table);
    return environment;
}

}  // namespace

CachedPlanSource *prepare_insertion(Oid table) {
    StringInfoData names;
    initStringInfo(&names);
    for (const int column : pg::each<int>(copied_columns(table)))
        appendStringInfo(&names, "%s%s", names.len == 0 ? "" : ", ",
                         quote_identifier(get_attname(table, column, false)));
    Tuplestorestate *none = tuplestore_begin_heap(false, false, work_mem);
    CachedPlanSource *insertion =
        prepare(psprintf("INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE SELECT %s FROM %s",
                         qualified_name(table), names.data, names.data, kName),
                NIL, 0, environment_with(table, none));
    tuplestore_end(none);
    return insertion;
}

void check_insert_privilege(Oid table) {
    if (pg_class_aclcheck(table, GetUserId(), ACL_INSERT) == ACLCHECK_OK)
        return;
    for (const int column : pg::each<int>(copied_columns(table))) {
        if (pg_attribute_aclcheck(table, column, GetUserId(), ACL_INSERT) != ACLCHECK_OK)
            aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(get_rel_relkind(table)),
                           get_rel_name(table));
    }
}

const Leftovers::OfTable &Leftovers::of_table(Oid table) {
    for (const OfTable *known : pg::each<OfTable>(tables_)) {
        if (known->table == table)
            return *known;
    }
    MemoryContext outer = MemoryContextSwitchTo(memory_);
    OfTable *added = pg::allocated(OfTable{table, get_attnum(table, target_.name_of(target_.time)),
                                           tuplestore_begin_heap(false, false, work_mem)});
    tables_ = lappend(tables_, added);
    MemoryContextSwitchTo(outer);
    return *added;
}

void Leftovers::add_part(const OfTable &to, TupleTableSlot *row, Datum time) {
    if (const Oid type = target_.type_of(target_.time); type != target_.time_type)
        domain_check(time, false, type, &domain_cache_, memory_);
    const Datum whole = std::exchange(row->tts_values[to.time - 1], time);
    tuplestore_putvalues(to.rows, row->tts_tupleDescriptor, row->tts_values, row->tts_isnull);
    row->tts_values[to.time - 1] = whole;
}

void Leftovers::add(Oid table, TupleTableSlot *row) {
    const OfTable &to = of_table(table);
    Assert(!row->tts_isnull[to.time - 1]);
    const Datum time = row->tts_values[to.time - 1];
    if (target_.time_type == target_.range_type) {
        for_each_part_outside(target_.range_type, time, period_,
                              [&](Datum part) { add_part(to, row, part); });
    } else if (MultirangeType *rest = multirange_outside(target_.time_type, time, period_);
               !MultirangeIsEmpty(rest)) {
        add_part(to, row, MultirangeTypePGetDatum(rest));
    }
}

void Leftovers::insert(CachedPlanSource *own_insertion) const {
    for (const OfTable *of : pg::each<OfTable>(tables_)) {
        if (tuplestore_tuple_count(of->rows) > 0)
            execute(of->table == target_.relation ? own_insertion : prepare_insertion(of->table),
                    {nullptr, environment_with(of->table, of->rows), EXEC_FLAG_SKIP_TRIGGERS});
        tuplestore_end(of->rows);
    }
}

}  // namespace tpset::maintain
