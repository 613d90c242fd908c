#include "executor/window/fact_order.h"

#include "executor/codecs/column_comparer.h"
#include "executor/codecs/number_codec.h"
#include "pg/types.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

constexpr uint64 kSignBit = uint64{1} << 63;

bool is_null(Bytes field) {
    return field.front() != 0;
}

// To a row number, the keys that break ties are like any other.
bool has_peers(const WindowSpec &window) {
    return list_length(window.ranks) != 1 ||
           unpack<RankSpec>(pg::nth<List>(window.ranks, 0)).numbering !=
               window::Numbering::RowNumber;
}

void prepare_support(SortSupport support, const FactKey &key) {
    support->ssup_cxt = CurrentMemoryContext;
    support->ssup_collation = key.collation;
    support->ssup_nulls_first = key.nulls_first;
    if (OidIsValid(key.less))
        PrepareSortSupportFromOrderingOp(key.less, support);
}

}  // namespace

FactOrder::FactOrder(const WindowSpec &window, const ColumnCodec &facts, const List *columns,
                     TupleDesc tuple)
    : facts_(facts),
      keys_(palloc0_array(Key, list_length(window.keys))),
      key_count_(list_length(window.keys)),
      partition_keys_(window.partition_keys),
      peer_keys_(has_peers(window) ? window.partition_keys + window.order_keys : key_count_),
      scratch_(
          AllocSetContextCreate(CurrentMemoryContext, "TPWindow order", ALLOCSET_SMALL_SIZES)) {
    for (int i = 0; i < key_count_; i++) {
        const auto spec = unpack<FactKey>(pg::nth<List>(window.keys, i));
        Key &key = keys_[i];
        key.fact = spec.fact;
        key.codec.init(tuple, lappend_int(NIL, list_nth_int(columns, spec.fact)));
        key.kind = kind_of(spec, getBaseType(key.codec.columns()[0].type));
        prepare_support(&key.support, spec);
        key.descending = key.support.ssup_reverse;
        if (i == 0 && key.kind == Kind::Other)
            prepare_abbreviation(spec);
    }
}

FactOrder::Kind FactOrder::kind_of(const FactKey &key, Oid type) {
    if (!OidIsValid(key.less))
        return Kind::Bytes;
    // ORDER BY ... USING may name an order of the user's own.
    const TypeCacheEntry *usual = lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
    if (key.less != usual->lt_opr && key.less != usual->gt_opr)
        return Kind::Other;
    return pg::likeness_of(type, key.collation) == pg::Likeness::Integer ? Kind::Integer
           : type == FLOAT4OID                                           ? Kind::Float4
           : type == FLOAT8OID                                           ? Kind::Float8
           : type == NUMERICOID                                          ? Kind::Numeric
                                                                         : Kind::Other;
}

void FactOrder::prepare_abbreviation(const FactKey &key) {
    SortSupport support = palloc0_object(SortSupportData);
    support->abbreviate = true;
    prepare_support(support, key);
    if (support->abbrev_converter != nullptr && support->comparator == ssup_datum_unsigned_cmp)
        abbreviation_ = support;
}

// With the byte that says whether it is NULL.
Bytes FactOrder::field_of(const Key &key, Bytes facts) const {
    const char *start = facts.data();
    for (int i = 0; i < key.fact; i++)
        ColumnCodec::next_field(facts_.columns()[i], start);
    const char *end = start;
    ColumnCodec::next_field(facts_.columns()[key.fact], end);
    return {start, static_cast<size_t>(end - start)};
}

Bytes FactOrder::value_in(const Key &key, Bytes field) {
    const char *start = field.data();
    return ColumnCodec::next_field(key.codec.columns()[0], start).bytes;
}

// Server side.
Datum FactOrder::datum_in(const Key &key, Bytes field) {
    NullableDatum datum;
    key.codec.read(field, &datum.value, &datum.isnull);
    return datum.value;
}

// Of a number. It decides the order, but for numerics that have the same.
int64 FactOrder::rank_of(const Key &key, Bytes field) {
    if (key.kind == Kind::Numeric)
        return StoredNumeric(value_in(key, field)).rank();
    const auto value = load<Datum>(field.data() + 1);
    return key.kind == Kind::Integer  ? DatumGetInt64(value)
           : key.kind == Kind::Float8 ? float_rank(DatumGetFloat8(value))
                                      : float_rank(DatumGetFloat4(value));
}

uint64 FactOrder::abbreviate(Bytes facts) {
    if (peer_keys_ == 0)
        return 0;
    const Key &key = keys_[0];
    const Bytes field = field_of(key, facts);
    if (is_null(field))
        return key.support.ssup_nulls_first ? 0 : UINT64_MAX;
    uint64 ascending = 0;
    if (abbreviation_ != nullptr)
        ascending = ask_server(scratch_, [&] {
            return abbreviation_->abbrev_converter(datum_in(key, field), abbreviation_);
        });
    else if (key.kind != Kind::Bytes && key.kind != Kind::Other)
        ascending = static_cast<uint64>(rank_of(key, field)) ^ kSignBit;
    return key.descending ? ~ascending : ascending;
}

int FactOrder::compare(Bytes a, Bytes b) {
    if (same_bytes(a, b))
        return 0;
    const int order = compare_by(key_count_, a, b);
    return order != 0 ? order : a.compare(b);
}

int FactOrder::compare_by(int key_count, Bytes a, Bytes b) {
    for (Key *key = keys_; key != keys_ + key_count; key++) {
        if (const int order = compare_fields(*key, field_of(*key, a), field_of(*key, b)))
            return order;
    }
    return 0;
}

int FactOrder::compare_fields(Key &key, Bytes a, Bytes b) {
    if (is_null(a) || is_null(b))
        return ApplySortComparator(0, is_null(a), 0, is_null(b), &key.support);
    if (key.kind == Kind::Bytes)
        return value_in(key, a).compare(value_in(key, b));
    if (key.kind != Kind::Other) {
        const int64 x = rank_of(key, a);
        const int64 y = rank_of(key, b);
        if (x != y)
            return (x < y) != key.descending ? -1 : 1;
        if (key.kind != Kind::Numeric)
            return 0;
    }
    if (same_bytes(a, b))
        return 0;
    return ask_server(scratch_, [&] {
        return ApplySortComparator(datum_in(key, a), false, datum_in(key, b), false, &key.support);
    });
}

}  // namespace tpset::executor
