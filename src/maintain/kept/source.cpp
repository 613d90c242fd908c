#include "maintain/kept/source.h"

#include <optional>

#include "maintain/statement.h"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/multirangetypes.h"
}

namespace tpset::maintain {
namespace {

// A parent may lack it.
AttrNumber column_in(Oid relative, Oid table, AttrNumber column) {
    const AttrNumber namesake =
        column == 0 ? 0 : get_attnum(relative, get_attname(table, column, false));
    return namesake > 0 && get_atttype(relative, namesake) == get_atttype(table, column) ? namesake
                                                                                         : 0;
}

// The bounds of a range, or those around a multirange. False if it is empty.
bool read_bounds(const Scale &scale, Datum time, RangeBound &lower, RangeBound &upper) {
    TypeCacheEntry *type = lookup_type_cache(scale.range_type(), TYPECACHE_RANGE_INFO);
    const RangeType *range = DatumGetRangeTypeP(time);
    bool is_empty = false;
    if (RangeTypeGetOid(range) == scale.range_type()) {
        range_deserialize(type, range, &lower, &upper, &is_empty);
        return !is_empty;
    }
    const auto *ranges = reinterpret_cast<const MultirangeType *>(range);
    if (MultirangeIsEmpty(ranges))
        return false;
    RangeBound inner;
    multirange_get_bounds(type, ranges, 0, &lower, &inner);
    multirange_get_bounds(type, ranges, ranges->rangeCount - 1, &inner, &upper);
    return true;
}

// Nothing where SQL gives NULL, which leaves a range open.
std::optional<Datum> point_at(const Edge &edge, const Scale &scale, TupleTableSlot *row,
                              bool &is_empty) {
    bool is_null = true;
    const Datum value = edge.column == 0 ? 0 : slot_getattr(row, edge.column, &is_null);
    if (is_null)
        return std::nullopt;
    if (edge.part == Edge::Part::Point)
        return value;
    RangeBound lower;
    RangeBound upper;
    is_empty = !read_bounds(scale, value, lower, upper);
    const RangeBound &bound = edge.part == Edge::Part::Lower ? lower : upper;
    return is_empty || bound.infinite ? std::nullopt : std::optional(bound.val);
}

void add_region(const Source &source, const Shape &shape, TupleTableSlot *row, Regions &regions) {
    Region region = {};
    bool is_empty = false;
    if (const std::optional<Datum> point = point_at(source.first, shape.scale, row, is_empty))
        region.period.first = shape.scale.first_of(*point, source.first.offset);
    if (is_empty && source.ignores_empty)
        return;
    if (const std::optional<Datum> point = point_at(source.last, shape.scale, row, is_empty))
        region.period.last = shape.scale.last_of(*point, source.last.offset);
    if (region.period.first > region.period.last)
        std::swap(region.period.first, region.period.last);

    for (int i = 0; i < shape.key_count && regions.wants_keys(); i++) {
        bool is_null = true;
        const Datum key = source.keys[i] == 0 ? 0 : slot_getattr(row, source.keys[i], &is_null);
        if (!is_null)
            region.keys[i] = list_make1(DatumGetPointer(key));
    }
    regions.add(region);
}

}  // namespace

Source in_terms_of(const Source &source, Oid relative) {
    Source same = source;
    same.table = relative;
    same.first.column = column_in(relative, source.table, source.first.column);
    same.last.column = column_in(relative, source.table, source.last.column);
    for (AttrNumber &key : same.keys)
        key = column_in(relative, source.table, key);
    return same;
}

void add_regions(const List *sources, const Shape &shape, TupleTableSlot *row, Regions &regions) {
    for (const Source *source : pg::each<Source>(sources))
        add_region(*source, shape, row, regions);
}

void add_regions(const List *sources, const Shape &shape, TupleDesc columns, Tuplestorestate *rows,
                 Regions &regions) {
    TupleTableSlot *row = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
    tuplestore_select_read_pointer(rows, tuplestore_alloc_read_pointer(rows, EXEC_FLAG_REWIND));
    tuplestore_rescan(rows);
    MemoryContext scratch = new_memory();
    while (!regions.is_everything() && tuplestore_gettupleslot(rows, true, false, row)) {
        CHECK_FOR_INTERRUPTS();
        MemoryContext outer = MemoryContextSwitchTo(scratch);
        add_regions(sources, shape, row, regions);
        MemoryContextSwitchTo(outer);
        MemoryContextReset(scratch);
    }
    MemoryContextDelete(scratch);
    ExecDropSingleTupleTableSlot(row);
}

}  // namespace tpset::maintain
