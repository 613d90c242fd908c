#include "maintain/kept/compare.h"

#include "maintain/kept/effort.h"
#include "maintain/kept/names.h"
#include "maintain/kept/owner.h"
#include "maintain/statement.h"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_operator.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace tpset::maintain {
namespace {

// A region as the parameters of a query. 0 stands for no test.
struct Filter {
    Period period;
    Datum range;
    Datum keys[Shape::kMaxKeys];
};

Filter *filter_for(const Shape &shape, const Region &region) {
    Filter filter = {region.period, 0, {}};
    if (!region.period.is_all_time()) {
        filter.range = shape.scale.range_around(region.period);
        filter.period = shape.scale.period_of(filter.range);
    }
    for (int i = 0; i < shape.key_count; i++) {
        if (region.keys[i] != NIL)
            filter.keys[i] = PointerGetDatum(key_array(shape.keys[i], region.keys[i]));
    }
    return pg::allocated(filter);
}

char *equality_of(Oid type) {
    HeapTuple tuple = SearchSysCache1(
        OPEROID, ObjectIdGetDatum(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr));
    if (tuple == nullptr)
        elog(ERROR, "cache lookup failed for the equality of type %u", type);
    const auto *form = reinterpret_cast<Form_pg_operator>(GETSTRUCT(tuple));
    char *name =
        psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(form->oprnamespace)),
                 NameStr(form->oprname));
    ReleaseSysCache(tuple);
    return name;
}

struct Condition {
    char *text;
    List *types;
    ParamListInfo values;
};

Condition condition_for(const Shape &shape, const Filter &filter) {
    Condition condition = {pstrdup("true"), NIL, makeParamList(Shape::kMaxKeys + 1)};
    const auto add_parameter = [&](Datum value, Oid type) {
        condition.values->params[list_length(condition.types)] = {value, false, PARAM_FLAG_CONST,
                                                                  type};
        condition.types = lappend_oid(condition.types, type);
        return list_length(condition.types);
    };
    if (filter.range != 0)
        condition.text = psprintf("c%d OPERATOR(pg_catalog.&&) $%d", shape.time,
                                  add_parameter(filter.range, shape.scale.range_type()));
    for (int i = 0; i < shape.key_count; i++) {
        const KeyColumn &key = shape.keys[i];
        if (filter.keys[i] == 0)
            continue;
        const bool is_domain = shape.column(key.number).atttypid != key.type;
        condition.text = psprintf(
            "%s AND c%d%s %s ANY ($%d)", condition.text, key.number,
            is_domain ? psprintf("::%s", format_type_extended(
                                             key.type, -1,
                                             FORMAT_TYPE_FORCE_QUALIFY | FORMAT_TYPE_TYPEMOD_GIVEN))
                      : "",
            equality_of(key.type), add_parameter(filter.keys[i], get_array_type(key.type)));
    }
    condition.values->numParams = list_length(condition.types);
    return condition;
}

// The columns go by position, as a table's may have been renamed.
char *alias_for(const Shape &shape) {
    StringInfoData alias;
    initStringInfo(&alias);
    for (int number = 1; number <= shape.columns->natts; number++)
        appendStringInfo(&alias, "%sc%d", number == 1 ? "r(" : ", ", number);
    appendStringInfoChar(&alias, ')');
    return alias.data;
}

bool has_key(const KeyColumn &key, Datum array, Datum value) {
    FmgrInfo *equals = &lookup_type_cache(key.type, TYPECACHE_EQ_OPR_FINFO)->eq_opr_finfo;
    ArrayIterator values = array_create_iterator(DatumGetArrayTypeP(array), 0, nullptr);
    Datum listed = 0;
    bool is_null = false;
    while (array_iterate(values, &listed, &is_null)) {
        if (DatumGetBool(FunctionCall2Coll(equals, key.collation, value, listed)))
            return true;
    }
    return false;
}

bool passes(const Shape &shape, const Filter &filter, const TupleTableSlot *row) {
    if (filter.range != 0 && !shape.scale.overlap(row->tts_values[shape.time - 1], filter.range))
        return false;
    for (int i = 0; i < shape.key_count; i++) {
        const int column = shape.keys[i].number - 1;
        if (filter.keys[i] != 0 &&
            (row->tts_isnull[column] ||
             !has_key(shape.keys[i], filter.keys[i], row->tts_values[column])))
            return false;
    }
    return true;
}

// A long row can lie in several regions, and counts for the first. All but perhaps the first of
// the filters are in the order of time.
bool was_read(const Shape &shape, const List *earlier, const TupleTableSlot *row) {
    if (earlier == NIL)
        return false;
    const int64 start = shape.scale.period_of(row->tts_values[shape.time - 1]).first;
    for (int i = list_length(earlier) - 1;
         i > 0 && pg::nth<Filter>(earlier, i)->period.last >= start; i--) {
        if (passes(shape, *pg::nth<Filter>(earlier, i), row))
            return true;
    }
    return passes(shape, *pg::nth<Filter>(earlier, 0), row);
}

void read_region(Kept &kept, const Filter &filter, const List *earlier, Difference &difference) {
    const Shape &shape = kept.shape;
    const Condition condition = condition_for(shape, filter);
    const int options = condition.types == NIL ? CURSOR_OPT_PARALLEL_OK : 0;
    MemoryContext row_memory = new_memory();
    const auto read = [&](const char *columns, Oid relation, auto add) {
        const char *text = psprintf("SELECT %s FROM ONLY %s AS %s WHERE %s", columns,
                                    qualified_name(relation), alias_for(shape), condition.text);
        for_each_row(statement_of(kept, text, condition.types, options), {condition.values},
                     [&](const TupleTableSlot *row) {
                         MemoryContextReset(row_memory);
                         MemoryContextSwitchTo(row_memory);
                         if (!was_read(shape, earlier, row))
                             (difference.*add)(row);
                     });
    };
    with_names(kept.record.reading, [&] { read("*", kept.record.view, &Difference::add_fresh); });
    without_forced_policies([&] { read("*, ctid", kept.record.table, &Difference::add_stored); });
}

Writes compare_regions(Kept &kept, Regions &regions) {
    const Region everything = {};
    List *waiting =
        regions.is_everything() ? pg::list_of({&everything}) : list_copy(regions.merged());
    Difference difference(kept.shape);
    Effort effort(kept.record);
    MemoryContext scratch = new_memory();
    List *earlier = NIL;
    while (waiting != NIL) {
        Filter *filter = filter_for(kept.shape, *pg::nth<Region>(waiting, 0));
        MemoryContext outer = MemoryContextSwitchTo(scratch);
        read_region(kept, *filter, earlier, difference);
        MemoryContextSwitchTo(outer);
        MemoryContextReset(scratch);
        earlier = lappend(earlier, filter);
        waiting = list_delete_first(waiting);
        if (list_length(waiting) > 1 &&
            effort.one_pass_is_cheaper(list_length(earlier), list_length(waiting)))
            waiting = pg::list_of({united(waiting)});
    }
    return difference.finish();
}

bool may_forbid_overlaps(Oid table) {
    Relation relation = relation_open(table, AccessShareLock);
    bool found = false;
    for (const Oid oid : pg::each<Oid>(RelationGetIndexList(relation))) {
        Relation index = index_open(oid, AccessShareLock);
        found |= index->rd_index->indisexclusion ||
                 (index->rd_index->indisunique && RelationGetIndexExpressions(index) != NIL);
        index_close(index, AccessShareLock);
    }
    relation_close(relation, NoLock);
    return found;
}

// One statement can fire several triggers, as an upsert does. A new row may then reach into a
// region whose trigger is still to come, where a constraint would find the stale rows in its way.
Writes with_room_for_new_rows(Kept &kept, Regions &regions, Writes writes) {
    const Shape &shape = kept.shape;
    Source own = {kept.record.table, {}, {}, true, {}};
    if (shape.scale.is_known()) {
        own.first = {Writes::column_for(shape.time), Edge::Part::Lower, 0};
        own.last = {Writes::column_for(shape.time), Edge::Part::Upper, 0};
    }
    for (int64 covered = 0;
         tuplestore_tuple_count(writes.inserted) > covered && !regions.is_everything();) {
        covered = tuplestore_tuple_count(writes.inserted);
        add_regions(pg::list_of({&own}), shape, writes.columns, writes.inserted, regions);
        writes.end();
        writes = compare_regions(kept, regions);
    }
    return writes;
}

}  // namespace

Writes compare_with_view(Kept &kept, Regions &regions) {
    // The analyzer's notices are for whoever made the view. Compiling never pays for a region.
    const int level = NewGUCNestLevel();
    set_locally("client_min_messages", "warning");
    if (!regions.is_everything())
        set_locally("jit", "off");
    Writes writes = compare_regions(kept, regions);
    if (may_forbid_overlaps(kept.record.table))
        writes = with_room_for_new_rows(kept, regions, writes);
    AtEOXact_GUC(false, level);
    return writes;
}

}  // namespace tpset::maintain
