#include "maintain/kept/difference.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "utils/datum.h"
}

namespace tpset::maintain {
namespace {

enum Column { kPosition, kStart, kHash, kFirstOwn };

// A probability that is carried from one row to the next depends, in its last digits, on where the
// sweep began. That is no change.
constexpr double kProbabilityNoise = 1e-11;

constexpr int64 kWholeHash = -1;
constexpr int64 kIdentityHash = static_cast<int64>(0xFFFFFFFF00000000);

// Two sorts and five stores, though never all full at once.
int memory_share() {
    return Max(work_mem / 4, 64);
}

TupleDesc sorted_columns(const Shape &shape) {
    TupleDesc columns = CreateTemplateTupleDesc(kFirstOwn + shape.columns->natts);
    TupleDescInitEntry(columns, kPosition + 1, "ctid", TIDOID, -1, 0);
    TupleDescInitEntry(columns, kStart + 1, "start", INT8OID, -1, 0);
    TupleDescInitEntry(columns, kHash + 1, "hash", INT8OID, -1, 0);
    for (int i = 1; i <= shape.columns->natts; i++)
        TupleDescInitEntry(columns, kFirstOwn + i, psprintf("c%d", i), shape.column(i).atttypid,
                           shape.column(i).atttypmod, 0);
    return columns;
}

Tuplesortstate *begin_sort(TupleDesc columns) {
    AttrNumber keys[] = {kStart + 1, kHash + 1};
    Oid operators[] = {Int8LessOperator, Int8LessOperator};
    Oid collations[] = {InvalidOid, InvalidOid};
    bool nulls_first[] = {false, false};
    return tuplesort_begin_heap(columns, 2, keys, operators, collations, nulls_first,
                                memory_share(), nullptr, TUPLESORT_NONE);
}

Tuplestorestate *begin_store() {
    return tuplestore_begin_heap(false, false, memory_share());
}

bool is_noisy(const Shape &shape, int column) {
    return shape.column(column).atttypid == FLOAT8OID && bms_is_member(column, shape.chances);
}

uint32 hash_value(const Shape &shape, int column, Datum value) {
    if (is_noisy(shape, column))
        return murmurhash32(static_cast<uint32>(DatumGetInt64(value) >> 32));
    return datum_image_hash(value, shape.column(column).attbyval, shape.column(column).attlen);
}

bool same_value(const Shape &shape, int column, Datum a, Datum b) {
    if (is_noisy(shape, column) && a != b)
        return std::abs(DatumGetFloat8(a) - DatumGetFloat8(b)) <=
               kProbabilityNoise * Min(DatumGetFloat8(a), DatumGetFloat8(b));
    return datum_image_eq(a, b, shape.column(column).attbyval, shape.column(column).attlen);
}

bool same_rows(const Shape &shape, TupleTableSlot *a, TupleTableSlot *b, const Bitmapset *ignored) {
    slot_getallattrs(a);
    slot_getallattrs(b);
    for (int column = 1; column <= shape.columns->natts; column++) {
        const int i = kFirstOwn + column - 1;
        if (!bms_is_member(column, ignored) &&
            (a->tts_isnull[i] != b->tts_isnull[i] ||
             (!a->tts_isnull[i] && !same_value(shape, column, a->tts_values[i], b->tts_values[i]))))
            return false;
    }
    return true;
}

bool next_row(Tuplesortstate *rows, TupleTableSlot *row) {
    return tuplesort_gettupleslot(rows, true, false, row, nullptr);
}

bool next_row(Tuplestorestate *rows, TupleTableSlot *row) {
    return tuplestore_gettupleslot(rows, true, false, row);
}

std::pair<int64, int64> sort_key(TupleTableSlot *row, int64 mask) {
    slot_getsomeattrs(row, kFirstOwn);
    return {DatumGetInt64(row->tts_values[kStart]), DatumGetInt64(row->tts_values[kHash]) & mask};
}

struct Unmatched {
    Tuplestorestate *stored = begin_store();
    Tuplestorestate *fresh = begin_store();
};

// Offers match(stored, fresh) each pair whose keys agree under `mask`, and returns the other rows.
template <typename Rows, typename Match>
Unmatched merge(TupleDesc columns, Rows *stored, Rows *fresh, int64 mask, Match match) {
    const Unmatched rest;
    TupleTableSlot *old_row = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
    TupleTableSlot *new_row = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
    bool has_old = next_row(stored, old_row);
    bool has_new = next_row(fresh, new_row);
    while (has_old || has_new) {
        CHECK_FOR_INTERRUPTS();
        const bool takes_old =
            has_old && (!has_new || sort_key(old_row, mask) <= sort_key(new_row, mask));
        const bool takes_new =
            has_new && (!has_old || sort_key(new_row, mask) <= sort_key(old_row, mask));
        const bool matched = takes_old && takes_new && match(old_row, new_row);
        if (takes_old && !matched)
            tuplestore_puttupleslot(rest.stored, old_row);
        if (takes_new && !matched)
            tuplestore_puttupleslot(rest.fresh, new_row);
        has_old = takes_old ? next_row(stored, old_row) : has_old;
        has_new = takes_new ? next_row(fresh, new_row) : has_new;
    }
    ExecDropSingleTupleTableSlot(old_row);
    ExecDropSingleTupleTableSlot(new_row);
    return rest;
}

}  // namespace

AttrNumber Writes::column_for(AttrNumber of_view) {
    return kFirstOwn + of_view;
}

void Writes::end() const {
    for (Tuplestorestate *rows : {deleted, updated, inserted})
        tuplestore_end(rows);
}

Difference::Difference(const Shape &shape)
    : shape_(shape),
      columns_(sorted_columns(shape)),
      row_(MakeSingleTupleTableSlot(columns_, &TTSOpsVirtual)),
      stored_(begin_sort(columns_)),
      fresh_(begin_sort(columns_)) {}

// By start first, so that rows which lie together in time are written together.
void Difference::add(Tuplesortstate *side, const TupleTableSlot *row, NullableDatum position) {
    ExecClearTuple(row_);
    uint32 hashes[2] = {};
    for (int i = 0; i < shape_.columns->natts; i++) {
        Datum value = row->tts_values[i];
        if (!row->tts_isnull[i] && shape_.column(i + 1).attlen == -1)
            value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(value));
        row_->tts_values[kFirstOwn + i] = value;
        row_->tts_isnull[kFirstOwn + i] = row->tts_isnull[i];
        uint32 &hash = hashes[bms_is_member(i + 1, shape_.chances) ? 1 : 0];
        hash = hash_combine(hash, row->tts_isnull[i] ? 0 : hash_value(shape_, i + 1, value));
    }
    const bool has_start = shape_.scale.is_known() && !row->tts_isnull[shape_.time - 1];
    row_->tts_values[kStart] = Int64GetDatum(
        has_start ? shape_.scale.period_of(row->tts_values[shape_.time - 1]).first : 0);
    row_->tts_values[kHash] = UInt64GetDatum(static_cast<uint64>(hashes[0]) << 32 | hashes[1]);
    row_->tts_values[kPosition] = position.value;
    row_->tts_isnull[kStart] = row_->tts_isnull[kHash] = false;
    row_->tts_isnull[kPosition] = position.isnull;
    tuplesort_puttupleslot(side, ExecStoreVirtualTuple(row_));
}

Writes Difference::finish() {
    tuplesort_performsort(stored_);
    tuplesort_performsort(fresh_);
    const Unmatched changed =
        merge(columns_, stored_, fresh_, kWholeHash, [&](TupleTableSlot *old, TupleTableSlot *now) {
            return same_rows(shape_, old, now, nullptr);
        });
    tuplesort_end(stored_);
    tuplesort_end(fresh_);

    Tuplestorestate *updated = begin_store();
    const auto make_update = [&](TupleTableSlot *old, TupleTableSlot *now) {
        if (!same_rows(shape_, old, now, shape_.chances))
            return false;
        now->tts_values[kPosition] = old->tts_values[kPosition];
        now->tts_isnull[kPosition] = false;
        // Noise may have set the hashes apart.
        if (!same_rows(shape_, old, now, nullptr))
            tuplestore_putvalues(updated, columns_, now->tts_values, now->tts_isnull);
        return true;
    };
    if (tuplestore_tuple_count(changed.stored) == 0 || tuplestore_tuple_count(changed.fresh) == 0)
        return {columns_, changed.stored, updated, changed.fresh};
    const Unmatched rest =
        merge(columns_, changed.stored, changed.fresh, kIdentityHash, make_update);
    tuplestore_end(changed.stored);
    tuplestore_end(changed.fresh);
    return {columns_, rest.stored, updated, rest.fresh};
}

}  // namespace tpset::maintain
