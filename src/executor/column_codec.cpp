#include "executor/column_codec.h"

#include <utility>

#include "pg/types.h"

extern "C" {
#include "utils/typcache.h"
}

namespace tpset::executor {

void ColumnCodec::init(TupleDesc tuple, const List *columns) {
    count_ = list_length(columns);
    columns_ = palloc0_array(Column, count_);
    decoded_ = true;
    for (int i = 0; i < count_; i++) {
        Column &column = columns_[i];
        column.index = list_nth_int(columns, i) - 1;
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, column.index);
        column.length = attribute->attlen;
        column.by_value = attribute->attbyval;
        decoded_ &=
            pg::likeness_of(attribute->atttypid, attribute->attcollation) != pg::Likeness::Opaque;

        // The facts of a bag are only carried, and need no order.
        const Oid less = lookup_type_cache(attribute->atttypid, TYPECACHE_LT_OPR)->lt_opr;
        if (!OidIsValid(less) ||
            (type_is_collatable(attribute->atttypid) && !OidIsValid(attribute->attcollation)))
            continue;
        column.order = palloc0_object(SortSupportData);
        column.order->ssup_cxt = CurrentMemoryContext;
        column.order->ssup_collation = attribute->attcollation;
        PrepareSortSupportFromOrderingOp(less, column.order);
    }
}

Datum ColumnCodec::read_column(const Column &column, const char *&from, bool &is_null) {
    is_null = *from++ != 0;
    if (is_null)
        return 0;
    if (column.by_value)
        return load<Datum>(std::exchange(from, from + sizeof(Datum)));
    if (column.length > 0) {
        void *value = memcpy(palloc(column.length), from, column.length);
        from += column.length;
        return PointerGetDatum(value);
    }
    const auto size = load<uint32>(from);
    void *value = palloc(VARHDRSZ + size);
    SET_VARSIZE(value, VARHDRSZ + size);
    copy_bytes(VARDATA(value), {from + sizeof size, size});
    from += sizeof size + size;
    return PointerGetDatum(value);
}

void ColumnCodec::read(Bytes bytes, Datum *values, bool *nulls) const {
    const char *from = bytes.data();
    for (int i = 0; i < count_; i++) {
        nulls[i] = true;
        values[i] = bytes.empty() ? 0 : read_column(columns_[i], from, nulls[i]);
    }
}

int ColumnCodec::compare(Bytes a, Bytes b) const {
    const char *left = a.data();
    const char *right = b.data();
    for (int i = 0; i < count_; i++) {
        bool x_is_null = false;
        bool y_is_null = false;
        const Datum x = read_column(columns_[i], left, x_is_null);
        const Datum y = read_column(columns_[i], right, y_is_null);
        if (const int order = ApplySortComparator(x, x_is_null, y, y_is_null, columns_[i].order))
            return order;
    }
    return 0;
}

}  // namespace tpset::executor
