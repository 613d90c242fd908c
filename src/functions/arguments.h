// What the SQL-callable functions share.
#pragma once

#include "pg/boundary.h"

#include "core/base/memory.h"
#include "core/base/span.h"
#include "pg/encoding.h"
#include "pg/lineage_datum.h"

extern "C" {
#include "funcapi.h"
#include "utils/tuplestore.h"
}

namespace tpset::pg {

inline lineage::View lineage_argument(FunctionCallInfo fcinfo, int n) {
    return lineage_from_datum(PG_GETARG_DATUM(n));
}

// Runs `print(ByteBuffer &)` in the core. The result is UTF-8, followed by a zero byte.
template <typename Print>
Bytes printed(Print print) {
    return in_core([&] {
        ByteBuffer text;
        print(text);
        return keep(text.view());
    });
}

// Core side: a copy that the server's side can use, as it has no destructor.
template <typename T>
Span<T> keep_all(const Vector<T> &values) {
    auto *copy = static_cast<T *>(host::allocate(values.size() * sizeof(T)));
    std::uninitialized_copy(values.begin(), values.end(), copy);
    return {copy, values.size()};
}

// Adds the row (event, p, extra) to a materialized set. A set of two columns leaves `extra` out.
inline void return_event_row(FunctionCallInfo fcinfo, const lineage::Token &event, double extra) {
    CHECK_FOR_INTERRUPTS();
    auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    Datum values[] = {text_of_utf8(event.name), Float8GetDatum(event.p), Float8GetDatum(extra)};
    bool nulls[] = {false, event.tag == lineage::Tag::Bare, false};
    tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
    pfree(DatumGetPointer(values[0]));
}

}  // namespace tpset::pg
