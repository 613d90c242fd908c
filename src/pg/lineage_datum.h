// A lineage as a Datum: a varlena of one version byte and the formula (lineage/format.h).
#pragma once

#include "pg/boundary.h"

#include "core/lineage/format.h"

namespace tpset::pg {

namespace detail {

// For a value whose version is not the one that this release would give it.
lineage::View foreign_lineage(char version, Bytes formula, bool share);

inline lineage::View lineage_in_datum(Datum datum, bool share) {
    auto *value = reinterpret_cast<varlena *>(DatumGetPointer(datum));
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = pg_detoast_datum_packed(value);
    const char *data = VARDATA_ANY(value);
    const Bytes formula = {data + 1, VARSIZE_ANY_EXHDR(value) - 1};
    if (unlikely(*data != lineage::stored_version(formula)))
        return foreign_lineage(*data, formula, share);
    return formula;
}

}  // namespace detail

// Server side. The view lives as long as the datum, or a copy of it in the current context.
inline lineage::View lineage_from_datum(Datum datum) {
    return detail::lineage_in_datum(datum, true);
}

// The same, but a large value of version 1 stays a tree, and so is perhaps not canonical. That
// will do for comparing, hashing and printing.
inline Bytes stored_lineage(Datum datum) {
    return detail::lineage_in_datum(datum, false);
}

inline size_t lineage_datum_size(lineage::View formula) {
    return VARHDRSZ + 1 + formula.size();
}

// Fills aligned memory of lineage_datum_size() bytes. Neither jumps nor throws.
inline Datum write_lineage_datum(void *memory, lineage::View formula) {
    SET_VARSIZE(memory, lineage_datum_size(formula));
    *VARDATA(memory) = lineage::stored_version(formula);
    copy_bytes(VARDATA(memory) + 1, formula);
    return PointerGetDatum(memory);
}

// Server side: runs `make(ByteBuffer &)` in the core, and returns the formula that it leaves there.
template <typename Make>
Datum make_lineage(Make make, Node *soft_errors = nullptr) {
    return in_core(
        [&] {
            ByteBuffer formula;
            make(formula);
            return write_lineage_datum(host::allocate(lineage_datum_size(formula.view())),
                                       formula.view());
        },
        soft_errors);
}

}  // namespace tpset::pg
