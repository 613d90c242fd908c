// Some columns of a tuple as one string of bytes, and back, in the very spelling that they had.
//
// Each column is a byte that is 1 for NULL, and if that is 0, the value: eight bytes if passed by
// value, whatever its width; its fixed bytes; or a varlena's detoasted data, after a short header
// or else after a zero and a length. So for types that pg::likeness_of() knows, equal values make
// equal strings.
#pragma once

#include "pg/nodes.h"

#include <algorithm>

#include "core/base/span.h"
#include "executor/codecs/value_hash.h"
#include "executor/nodes/sort_spec.h"

extern "C" {
#include "executor/tuptable.h"
#include "utils/sortsupport.h"
}

namespace tpset::executor {

class ColumnCodec {
  public:
    struct Column {
        int index;
        Oid type;
        int16 length;
        bool by_value;
        bool is_opaque;
        Ordering ordering;
        ValueHash *hasher;  // if it is opaque, and hashed by value

        // Set up when two values are first compared. Facts that are only carried need no order.
        SortSupport order;
        bool takes_short_header;

        // Of the tuple that was taken last.
        bool is_null;
        Datum value;
    };

    // A column's part of the string. `bytes` have no header.
    struct Field {
        bool is_null;
        Bytes bytes;
    };

    // `columns` count from 1. `orderings` are NIL, or a packed Ordering for each.
    void init(TupleDesc tuple, const List *columns, const List *orderings = NIL);

    // Makes hash() the same for all spellings of a value. The types must be hashable.
    void hash_by_value();

    // Whether that is best done once for each spelling.
    bool is_dear_to_hash() const;

    int count() const { return count_; }
    Span<Column> columns() const { return {columns_, static_cast<size_t>(count_)}; }

    // Whether bytes decide equality.
    bool is_decoded() const { return decoded_; }

    // Takes the values from a deformed slot, detoasting into the current context. Gives the size.
    size_t take(const TupleTableSlot *slot) {
        size_t size = count_;
        for (Column *column = columns_; column != columns_ + count_; column++) {
            column->is_null = slot->tts_isnull[column->index];
            if (column->is_null)
                continue;
            column->value = slot->tts_values[column->index];
            if (column->length > 0) {
                size += column->by_value ? sizeof(int64) : column->length;
            } else {
                if (VARATT_IS_COMPRESSED(pointer(*column)) || VARATT_IS_EXTERNAL(pointer(*column)))
                    column->value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(column->value));
                const size_t data = VARSIZE_ANY_EXHDR(pointer(*column));
                size += 1 + (data < VARATT_SHORT_MAX ? 0 : sizeof(uint32)) + data;
            }
        }
        return size;
    }

    // Of what take() took. Leaves garbage in the current context.
    uint64 hash() const {
        uint64 hash = 0;
        for (const Column *column = columns_; column != columns_ + count_; column++) {
            hash = (hash + 1) * kGoldenRatio;
            if (!column->is_null)
                hash ^= hash_of_value(*column, column->value, bytes_of(*column));
        }
        return hash;
    }

    // The same for what write() wrote.
    uint64 hash(Bytes bytes) const;

    // Writes what take() took.
    void write(char *to) const {
        for (const Column *column = columns_; column != columns_ + count_; column++) {
            *to++ = static_cast<char>(column->is_null);
            if (column->is_null)
                continue;
            if (column->by_value) {
                to = store(to, widened(column->value, column->length));
                continue;
            }
            const Bytes value = bytes_of(*column);
            if (column->length < 0)
                to = write_header(to, value.size());
            to = copy_bytes(to, value);
        }
    }

    // Values by reference go into the current context. No bytes at all read as all NULL.
    void read(Bytes bytes, Datum *values, bool *nulls) const;

    // By each column's Ordering. Leaves garbage in the current context.
    int compare(Bytes a, Bytes b) const;
    int compare_fields(int column, Bytes a, Bytes b) const;

    // Moves `from` past the field. Neither jumps nor throws.
    static Field next_field(const Column &column, const char *&from) {
        if (*from++ != 0)
            return {true, {}};
        size_t size = column.by_value ? sizeof(int64) : column.length;
        if (column.length < 0) {
            size = *from != 0 ? VARSIZE_SHORT(from) - 1 : load<uint32>(from + 1);
            from += *from != 0 ? 1 : 1 + sizeof(uint32);
        }
        from += size;
        return {false, {from - size, size}};
    }

    static int64 widened(Datum value, int length) {
        const int unused_bits = 64 - 8 * length;
        return static_cast<int64>(value << unused_bits) >> unused_bits;
    }

  private:
    static const char *pointer(const Column &column) { return DatumGetPointer(column.value); }

    static Bytes bytes_of(const Column &column) {
        if (column.length > 0)
            return column.by_value ? Bytes() : Bytes(pointer(column), column.length);
        return {VARDATA_ANY(pointer(column)), VARSIZE_ANY_EXHDR(pointer(column))};
    }

    static uint64 hash_of_value(const Column &column, Datum value, Bytes bytes) {
        return column.hasher != nullptr ? column.hasher->of(value, bytes)
               : column.by_value        ? hash_word(widened(value, column.length))
                                        : hash_of(bytes);
    }

    static char *write_header(char *to, size_t size) {
        if (size >= VARATT_SHORT_MAX)
            return store(store(to, '\0'), static_cast<uint32>(size));
        SET_VARSIZE_SHORT(to, size + 1);
        return to + 1;
    }

    SortSupport order_of(Column &column) const;

    Column *columns_;
    int count_;
    bool decoded_;
    MemoryContext context_;
};

}  // namespace tpset::executor
