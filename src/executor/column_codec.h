// Some columns of a tuple as one string of bytes, and back.
//
// Each column is a byte that is 1 for NULL, and if that is 0, the value: eight bytes if passed by
// value, whatever its width; a length and the detoasted data for a varlena; or its fixed bytes.
// So for types that pg::likeness_of() knows, equal values make equal strings.
#pragma once

#include "pg/nodes.h"

#include <algorithm>

#include "core/base/hash.h"

extern "C" {
#include "executor/tuptable.h"
#include "utils/sortsupport.h"
}

namespace tpset::executor {

class ColumnCodec {
  public:
    // `columns` count from 1.
    void init(TupleDesc tuple, const List *columns);

    int count() const { return count_; }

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
                continue;
            }
            if (VARATT_IS_COMPRESSED(pointer(*column)) || VARATT_IS_EXTERNAL(pointer(*column)))
                column->value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(column->value));
            size += sizeof(uint32) + VARSIZE_ANY_EXHDR(pointer(*column));
        }
        return size;
    }

    // Writes what take() took, and returns its hash.
    uint64 write(char *to) const {
        uint64 hash = 0;
        for (const Column *column = columns_; column != columns_ + count_; column++) {
            hash = (hash + 1) * kGoldenRatio;
            *to++ = static_cast<char>(column->is_null);
            if (column->is_null)
                continue;
            if (column->by_value) {
                const int64 value = widened(column->value, column->length);
                to = store(to, value);
                hash = hash_word(hash ^ value);
                continue;
            }
            Bytes value(pointer(*column), std::max<int>(column->length, 0));
            if (column->length < 0) {
                value = {VARDATA_ANY(pointer(*column)), VARSIZE_ANY_EXHDR(pointer(*column))};
                to = store(to, static_cast<uint32>(value.size()));
            }
            to = copy_bytes(to, value);
            // Reading the copy back so soon would stall on the stores.
            hash ^= hash_of(value);
        }
        return hash;
    }

    // Values by reference go into the current context. No bytes at all read as all NULL.
    void read(Bytes bytes, Datum *values, bool *nulls) const;

    // In the types' own order, NULLs last. Leaves garbage in the current context.
    int compare(Bytes a, Bytes b) const;

    static int64 widened(Datum value, int length) {
        const int unused_bits = 64 - 8 * length;
        return static_cast<int64>(value << unused_bits) >> unused_bits;
    }

  private:
    struct Column {
        int index;
        int16 length;
        bool by_value;
        bool is_null;
        Datum value;
        SortSupport order;
    };

    static const char *pointer(const Column &column) { return DatumGetPointer(column.value); }
    static Datum read_column(const Column &column, const char *&from, bool &is_null);

    Column *columns_;
    int count_;
    bool decoded_;
};

}  // namespace tpset::executor
