#include "executor/aggregate/sort_keys.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::executor {

SortKeys *SortKeys::make(const Call &call, const StockAggs &stocks) {
    const Aggref *aggref = call.aggref;
    List *places = NIL;
    List *columns = NIL;
    List *orderings = NIL;
    for (SortGroupClause *clause :
         pg::each<SortGroupClause>(call.distinct ? aggref->aggdistinct : aggref->aggorder)) {
        const Var *var = castNode(Var, get_sortgroupclause_expr(clause, aggref->args));
        const TypeCacheEntry *type =
            lookup_type_cache(var->vartype, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
        if (clause->sortop != type->lt_opr && clause->sortop != type->gt_opr)
            return nullptr;
        places = lappend_int(places, var->varattno - 1);
        columns = lappend_int(columns, stocks.facts->columns()[var->varattno - 1].index + 1);
        orderings = lappend(orderings, pack(Ordering{var->varcollid, clause->sortop != type->lt_opr,
                                                     clause->nulls_first}));
    }

    SortKeys *keys = pg::allocated(SortKeys());
    keys->facts_ = stocks.facts;
    keys->places_ = places;
    keys->codec_.init(stocks.input, columns, orderings);
    keys->rank_ = rank_for(keys->codec_.columns()[0], call.method == Method::Sorted);
    if (keys->rank_ == Rank::Hash)
        keys->codec_.hash_by_value();
    keys->element_type_ = get_element_type(aggref->aggtype);
    keys->element_alignment_ = TupleDescAttr(stocks.input, linitial_int(columns) - 1)->attalign;
    return keys;
}

SortKeys::Rank SortKeys::rank_for(const ColumnCodec::Column &first, bool needs_order) {
    const Oid type = getBaseType(first.type);
    return pg::likeness_of(type, InvalidOid) == pg::Likeness::Integer        ? Rank::Integer
           : type == FLOAT4OID                                               ? Rank::Float4
           : type == FLOAT8OID                                               ? Rank::Float8
           : type == NUMERICOID                                              ? Rank::Numeric
           : !needs_order && pg::is_hashable(type, first.ordering.collation) ? Rank::Hash
                                                                             : Rank::None;
}

Aggref *SortKeys::over_keys(const Call &call) const {
    Aggref *aggref = pg::copy_of(call.aggref);
    int column = 0;
    for (SortGroupClause *clause : pg::each<SortGroupClause>(aggref->aggdistinct))
        castNode(Var, get_sortgroupclause_expr(clause, aggref->args))->varattno =
            static_cast<AttrNumber>(++column);
    aggref->aggdistinct = aggref->aggorder = NIL;
    aggref->aggfilter = nullptr;
    return aggref;
}

SortedArguments::SortedArguments(const Call &call, const AggregationSetup &setup)
    : tally(*this, *setup.walk.files, setup.walk.memory),
      keys_(*call.keys),
      scratch_(setup.scratch),
      fields_(keys_.facts_->count()) {}

int SortedArguments::compare(Bytes a, Bytes b) {
    return scratch_.ask([&] { return keys_.codec_.compare(a, b); });
}

aggregate::SortedTally::Key SortedArguments::key_of(const Facts &facts) {
    const char *from = facts.bytes.data();
    for (size_t i = 0; i < fields_.size(); i++) {
        const char *start = from;
        ColumnCodec::next_field(keys_.facts_->columns()[i], from);
        fields_[i] = {start, static_cast<size_t>(from - start)};
    }
    key_.clear();
    for (const int place : pg::each<int>(keys_.places_))
        key_.append(fields_[place]);
    return {rank_of(key_.view()), key_.view()};
}

int64 SortedArguments::rank_of(Bytes key) const {
    using Rank = SortKeys::Rank;
    if (keys_.rank_ == Rank::Hash)
        return static_cast<int64>(scratch_.ask([&] { return keys_.codec_.hash(key); }));
    const ColumnCodec::Column &column = keys_.codec_.columns()[0];
    const char *from = key.data();
    const ColumnCodec::Field first = ColumnCodec::next_field(column, from);
    if (first.is_null)
        return column.ordering.nulls_first ? PG_INT64_MIN : PG_INT64_MAX;

    const Datum word = column.by_value ? load<Datum>(first.bytes.data()) : 0;
    const int64 rank = keys_.rank_ == Rank::Integer   ? DatumGetInt64(word)
                       : keys_.rank_ == Rank::Float4  ? float_rank(DatumGetFloat4(word))
                       : keys_.rank_ == Rank::Float8  ? float_rank(DatumGetFloat8(word))
                       : keys_.rank_ == Rank::Numeric ? StoredNumeric(first.bytes).rank()
                                                      : 0;
    return column.ordering.descending ? ~rank : rank;
}

NullableDatum SortedArguments::datum_of(Bytes key) const {
    Assert(keys_.codec_.count() == 1);
    const ColumnCodec::Column &column = keys_.codec_.columns()[0];
    if (column.by_value) {
        const char *from = key.data();
        const ColumnCodec::Field field = ColumnCodec::next_field(column, from);
        return field.is_null ? kNull : NullableDatum{load<Datum>(field.bytes.data()), false};
    }
    return scratch_.ask([&] {
        NullableDatum datum = kNull;
        keys_.codec_.read(key, &datum.value, &datum.isnull);
        return datum;
    });
}

}  // namespace tpset::executor
