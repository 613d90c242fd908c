// A lineage to and from text and bytes.
#include "functions/lineage_output.h"

#include "core/lineage/events.h"
#include "core/lineage/parse.h"
#include "core/lineage/print.h"

extern "C" {
#include "libpq/pqformat.h"
#include "utils/builtins.h"
}

using namespace tpset;
using lineage::Notation;

namespace {

Bytes text_of_argument(FunctionCallInfo fcinfo, Notation notation) {
    const lineage::View formula = pg::lineage_to_print(fcinfo);
    return pg::printed([&](ByteBuffer &out) { print(formula, notation, pg::sharing(), out); });
}

}  // namespace

TPSET_FUNCTION(lineage_in) {
    const Bytes text = pg::to_utf8(PG_GETARG_CSTRING(0));
    return pg::make_lineage([&](ByteBuffer &out) { lineage::parse_text(text, out); },
                            fcinfo->context);
}

TPSET_FUNCTION(lineage_out) {
    PG_RETURN_CSTRING(pg::from_utf8(text_of_argument(fcinfo, Notation::Full)).data());
}

TPSET_FUNCTION(lineage_recv) {
    auto *message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
    const int size = message->len - message->cursor;
    const Bytes bytes(pq_getmsgbytes(message, size), size);
    const Datum result =
        pg::make_lineage([&](ByteBuffer &out) { lineage::parse_binary(bytes, out); });

    // A name that the database cannot print would make the table impossible to dump.
    for (lineage::Tokens tokens(pg::lineage_from_datum(result)); !tokens.done();) {
        CHECK_FOR_INTERRUPTS();
        if (const lineage::Token token = tokens.next(); token.is_event())
            pg::from_utf8(token.name);
    }
    return result;
}

// The binary form is the same on every machine and in every encoding.
TPSET_FUNCTION(lineage_send) {
    const lineage::View formula = pg::lineage_to_print(fcinfo);
    const Bytes message =
        pg::printed([&](ByteBuffer &out) { lineage::print_binary(formula, pg::sharing(), out); });
    PG_RETURN_BYTEA_P(cstring_to_text_with_len(message.data(), static_cast<int>(message.size())));
}

TPSET_FUNCTION(lineage_formula) {
    const Notation notation = pg::can_display("¬∧∨") ? Notation::Logic : Notation::AsciiLogic;
    return pg::text_of_utf8(text_of_argument(fcinfo, notation));
}

TPSET_FUNCTION(lineage_dot) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    return pg::text_of_utf8(
        pg::printed([&](ByteBuffer &out) { lineage::print_dot(formula, out); }));
}

TPSET_FUNCTION(lineage_events) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const Span<lineage::Token> found = pg::in_core([&] {
        lineage::Events events;
        events.add_all(formula);
        auto *tokens = Allocator<lineage::Token>().allocate(events.size());
        std::transform(events.begin(), events.end(), tokens,
                       [](const lineage::Event &event) { return event.token; });
        return Span<lineage::Token>{tokens, events.size()};
    });

    InitMaterializedSRF(fcinfo, 0);
    for (const lineage::Token &event : found)
        pg::return_event_row(fcinfo, event, 0);
    return 0;
}
