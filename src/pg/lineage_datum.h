// A lineage as a Datum: a varlena of one version byte and the formula (lineage/format.h).
#pragma once

#include "pg/boundary.h"

#include "core/lineage/format.h"

namespace tpset::pg {

// Server side. The view lives as long as the datum, or its detoasted copy in the current context.
inline lineage::View lineage_from_datum(Datum datum) {
    auto *value = reinterpret_cast<varlena *>(DatumGetPointer(datum));
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = pg_detoast_datum_packed(value);
    const char *data = VARDATA_ANY(value);
    if (unlikely(*data != lineage::kFormatVersion))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("unsupported lineage format version %d", *data),
                errhint("Install the release of tpset that wrote this value, or a later one."));
    return {data + 1, VARSIZE_ANY_EXHDR(value) - 1};
}

inline size_t lineage_datum_size(lineage::View formula) {
    return VARHDRSZ + 1 + formula.size();
}

// Fills aligned memory of lineage_datum_size() bytes. Neither jumps nor throws.
inline Datum write_lineage_datum(void *memory, lineage::View formula) {
    SET_VARSIZE(memory, lineage_datum_size(formula));
    *VARDATA(memory) = lineage::kFormatVersion;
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
