#include "pg/encoding.h"

#include "core/base/error.h"
#include "core/base/host.h"

extern "C" {
#include "catalog/namespace.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
}

namespace tpset::pg {
namespace {

Bytes converted(Bytes original, const char *result) {
    return result == original.data() ? original : Bytes(result);
}

bool has_characters(int encoding, Bytes utf8) {
    if (encoding == PG_UTF8)
        return true;
    const Oid conversion = FindDefaultConversionProc(PG_UTF8, encoding);
    if (!OidIsValid(conversion))
        return false;
    const int size = static_cast<int>(utf8.size());
    const int room = size * MAX_CONVERSION_GROWTH + 1;
    auto *source = reinterpret_cast<unsigned char *>(const_cast<char *>(utf8.data()));
    return pg_do_encoding_conversion_buf(conversion, PG_UTF8, encoding, source, size,
                                         static_cast<unsigned char *>(palloc(room)), room,
                                         true) == size;
}

}  // namespace

Bytes to_utf8(Bytes native) {
    if (GetDatabaseEncoding() == PG_SQL_ASCII)
        return native;
    return converted(native,
                     pg_server_to_any(native.data(), static_cast<int>(native.size()), PG_UTF8));
}

Bytes from_utf8(Bytes utf8) {
    if (GetDatabaseEncoding() == PG_SQL_ASCII)
        return utf8;
    return converted(utf8, pg_any_to_server(utf8.data(), static_cast<int>(utf8.size()), PG_UTF8));
}

Bytes utf8_of_text(Datum datum) {
    const text *value = DatumGetTextPP(datum);
    return to_utf8({VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)});
}

Datum text_of_utf8(Bytes utf8) {
    const Bytes native = from_utf8(utf8);
    return PointerGetDatum(
        cstring_to_text_with_len(native.data(), static_cast<int>(native.size())));
}

bool can_display(Bytes utf8) {
    const int client = pg_get_client_encoding();
    return has_characters(GetDatabaseEncoding(), utf8) &&
           (client == PG_SQL_ASCII || has_characters(client, utf8));
}

Bytes keep(Bytes bytes) {
    if (bytes.size() >= MaxAllocSize - VARHDRSZ)
        throw Error(Condition::ProgramLimitExceeded, "result is too long for a text value");
    auto *copy = static_cast<char *>(host::allocate(bytes.size() + 1));
    *copy_bytes(copy, bytes) = '\0';
    return {copy, bytes.size()};
}

}  // namespace tpset::pg
