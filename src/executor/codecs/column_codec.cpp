#include "executor/codecs/column_codec.h"

#include "pg/types.h"

extern "C" {
#include "parser/parse_oper.h"
}

namespace tpset::executor {
namespace {

using Column = ColumnCodec::Column;

Datum copy_of(const Column &column, Bytes bytes) {
    if (column.by_value)
        return load<Datum>(bytes.data());
    if (column.length > 0)
        return PointerGetDatum(memcpy(palloc(bytes.size()), bytes.data(), bytes.size()));
    void *value = palloc(VARHDRSZ + bytes.size());
    SET_VARSIZE(value, VARHDRSZ + bytes.size());
    copy_bytes(VARDATA(value), bytes);
    return PointerGetDatum(value);
}

// A short varlena needs no alignment, so it can stay where it is.
Datum view_of(const Column &column, const ColumnCodec::Field &field) {
    if (field.is_null)
        return 0;
    return column.takes_short_header && field.bytes.size() < VARATT_SHORT_MAX
               ? PointerGetDatum(field.bytes.data() - 1)
               : copy_of(column, field.bytes);
}

}  // namespace

void ColumnCodec::init(TupleDesc tuple, const List *columns, const List *orderings) {
    count_ = list_length(columns);
    columns_ = palloc0_array(Column, count_);
    decoded_ = true;
    context_ = CurrentMemoryContext;
    for (int i = 0; i < count_; i++) {
        Column &column = columns_[i];
        column.index = list_nth_int(columns, i) - 1;
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, column.index);
        column.type = attribute->atttypid;
        column.length = attribute->attlen;
        column.by_value = attribute->attbyval;
        column.ordering = orderings != NIL ? unpack<Ordering>(pg::nth<List>(orderings, i))
                                           : Ordering{attribute->attcollation, false, false};
        column.is_opaque =
            pg::likeness_of(column.type, attribute->attcollation) == pg::Likeness::Opaque;
        decoded_ &= !column.is_opaque;
    }
}

void ColumnCodec::hash_by_value() {
    for (Column *column = columns_; column != columns_ + count_; column++) {
        if (column->is_opaque)
            column->hasher = pg::allocated(ValueHash(column->type, column->ordering.collation));
    }
}

bool ColumnCodec::is_dear_to_hash() const {
    return std::any_of(columns_, columns_ + count_, [](const Column &column) {
        return column.hasher != nullptr && column.hasher->calls_the_type() && column.length < 0;
    });
}

uint64 ColumnCodec::hash(Bytes bytes) const {
    const char *from = bytes.data();
    uint64 hash = 0;
    for (const Column &column : columns()) {
        hash = (hash + 1) * kGoldenRatio;
        if (const Field field = next_field(column, from); !field.is_null)
            hash ^= hash_of_value(column, copy_of(column, field.bytes), field.bytes);
    }
    return hash;
}

void ColumnCodec::read(Bytes bytes, Datum *values, bool *nulls) const {
    const char *from = bytes.data();
    for (int i = 0; i < count_; i++) {
        const Field field = bytes.empty() ? Field{true, {}} : next_field(columns_[i], from);
        nulls[i] = field.is_null;
        values[i] = field.is_null ? 0 : copy_of(columns_[i], field.bytes);
    }
}

SortSupport ColumnCodec::order_of(Column &column) const {
    if (likely(column.order != nullptr))
        return column.order;

    MemoryContext outer = MemoryContextSwitchTo(context_);
    Oid less = InvalidOid;
    Oid greater = InvalidOid;
    get_sort_group_operators(column.type, true, false, column.ordering.descending, &less, nullptr,
                             &greater, nullptr);
    SortSupport order = palloc0_object(SortSupportData);
    order->ssup_cxt = context_;
    order->ssup_collation = column.ordering.collation;
    order->ssup_nulls_first = column.ordering.nulls_first;
    PrepareSortSupportFromOrderingOp(column.ordering.descending ? greater : less, order);
    column.takes_short_header =
        column.length < 0 && get_typstorage(column.type) != TYPSTORAGE_PLAIN;
    MemoryContextSwitchTo(outer);
    return column.order = order;
}

int ColumnCodec::compare(Bytes a, Bytes b) const {
    const char *left = a.data();
    const char *right = b.data();
    for (Column *column = columns_; column != columns_ + count_; column++) {
        const Field x = next_field(*column, left);
        const Field y = next_field(*column, right);
        if (x.is_null == y.is_null && same_bytes(x.bytes, y.bytes))
            continue;
        SortSupport order = order_of(*column);
        if (const int result = ApplySortComparator(view_of(*column, x), x.is_null,
                                                   view_of(*column, y), y.is_null, order))
            return result;
    }
    return 0;
}

int ColumnCodec::compare_fields(int column, Bytes a, Bytes b) const {
    SortSupport order = order_of(columns_[column]);
    return order->comparator(copy_of(columns_[column], a), copy_of(columns_[column], b), order);
}

}  // namespace tpset::executor
