// Functions that only the rewrites and the planner put into a query.
#include "functions/arguments.h"

#include "core/probability/probability.h"
#include "pg/settings.h"

extern "C" {
#include "executor/executor.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

using namespace tpset;

namespace {

// How the values of an argument's type are stored.
struct Storage {
    int16 length;
    bool by_value;

    static const Storage &of(FunctionCallInfo fcinfo, int argument) {
        FmgrInfo *info = fcinfo->flinfo;
        if (info->fn_extra == nullptr) {
            auto *storage =
                static_cast<Storage *>(MemoryContextAlloc(info->fn_mcxt, sizeof(Storage)));
            get_typlenbyval(get_fn_expr_argtype(info, argument), &storage->length,
                            &storage->by_value);
            info->fn_extra = storage;
        }
        return *static_cast<Storage *>(info->fn_extra);
    }
};

// The bytes of the first argument, without a header.
bytea *image_of_argument(FunctionCallInfo fcinfo) {
    const auto [length, by_value] = Storage::of(fcinfo, 0);
    const Datum value = PG_GETARG_DATUM(0);
    if (length == -1)
        return PG_DETOAST_DATUM_PACKED(value);

    alignas(Datum) char word[sizeof(Datum)];
    if (by_value)
        store_att_byval(word, value, length);
    return cstring_to_text_with_len(by_value ? word : DatumGetPointer(value),
                                    static_cast<int>(datumGetSize(value, by_value, length)));
}

}  // namespace

TPSET_FUNCTION(tp_image) {
    PG_RETURN_BYTEA_P(image_of_argument(fcinfo));
}

TPSET_FUNCTION(tp_spelling) {
    const bytea *image = image_of_argument(fcinfo);
    const size_t size = VARHDRSZ + 2 * VARSIZE_ANY_EXHDR(image);
    text *digits = static_cast<text *>(palloc(size));
    SET_VARSIZE(digits, size);
    hex_encode(VARDATA_ANY(image), VARSIZE_ANY_EXHDR(image), VARDATA(digits));
    PG_RETURN_TEXT_P(digits);
}

// It trusts its argument, so it has one of type internal, which keeps SQL from calling it.
TPSET_FUNCTION(tp_spelt) {
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    const auto [length, by_value] = Storage::of(fcinfo, 1);
    const text *digits = PG_GETARG_TEXT_PP(0);
    const size_t header = length == -1 ? VARHDRSZ : 0;
    const size_t size = header + VARSIZE_ANY_EXHDR(digits) / 2;
    char *value = static_cast<char *>(palloc(size));
    hex_decode(VARDATA_ANY(digits), VARSIZE_ANY_EXHDR(digits), value + header);
    if (length == -1)
        SET_VARSIZE(value, size);
    return fetch_att(value, by_value, length);
}

TPSET_FUNCTION(tp_field) {
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();
    HeapTupleHeader row = PG_GETARG_HEAPTUPLEHEADER(0);
    const int number = PG_GETARG_INT32(1);
    TupleDesc fields =
        lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(row), HeapTupleHeaderGetTypMod(row));
    const bool fits =
        number >= 1 && number <= fields->natts &&
        TupleDescAttr(fields, number - 1)->atttypid == get_fn_expr_argtype(fcinfo->flinfo, 2);
    ReleaseTupleDesc(fields);
    if (!fits)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("record has no field %d of type %s", number,
                       format_type_be(get_fn_expr_argtype(fcinfo->flinfo, 2))));
    return GetAttributeByNum(row, static_cast<AttrNumber>(number), &fcinfo->isnull);
}

TPSET_FUNCTION(tp_possible) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    PG_RETURN_BOOL(
        pg::in_core([&] { return probability::possible(formula, settings::probability_bytes()); }));
}
