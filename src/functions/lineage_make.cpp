// New lineages: events, alternatives and combinations.
#include "functions/arguments.h"

#include "core/lineage/choice.h"
#include "core/lineage/combine.h"

extern "C" {
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
}

using namespace tpset;

namespace {

// "e" and 21 random letters and digits: 125 bits, more than a random UUID has.
constexpr int kFreshNameSize = 22;

Bytes fresh_name(char (&name)[kFreshNameSize]) {
    constexpr Bytes kAlphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    uint16 random[kFreshNameSize];
    if (!pg_strong_random(random, sizeof random))
        ereport(ERROR, errcode(ERRCODE_SYSTEM_ERROR), errmsg("could not generate an event name"));
    name[0] = 'e';
    for (int i = 1; i < kFreshNameSize; i++)
        name[i] = kAlphabet[random[i] % kAlphabet.size()];
    return {name, kFreshNameSize};
}

Datum event_datum(Bytes name, double p) {
    return pg::make_lineage([&](ByteBuffer &out) {
        append_token(lineage::checked_event(name, p), out);
        lineage::check_size(out.size());
    });
}

Datum combined(FunctionCallInfo fcinfo,
               void (*combine)(lineage::View, lineage::View, ByteBuffer &)) {
    const lineage::View a = pg::lineage_argument(fcinfo, 0);
    const lineage::View b = pg::lineage_argument(fcinfo, 1);
    return pg::make_lineage([&](ByteBuffer &out) { combine(a, b, out); });
}

Span<lineage::Token> changes_in(Jsonb *object) {
    constexpr const char *kHint = R"(Map event names to numbers: '{"a1": 0.9}'.)";
    if (!JB_ROOT_IS_OBJECT(object))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("changes must be a JSON object"), errhint("%s", kHint));

    const size_t count = JB_ROOT_COUNT(object);
    auto *changes = palloc_array(lineage::Token, count);
    JsonbIterator *iterator = JsonbIteratorInit(&object->root);
    JsonbValue key;
    JsonbValue value;
    JsonbIteratorNext(&iterator, &value, true);
    for (size_t i = 0; i < count; i++) {
        CHECK_FOR_INTERRUPTS();
        JsonbIteratorNext(&iterator, &key, true);
        JsonbIteratorNext(&iterator, &value, true);
        if (value.type != jbvNumeric)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("new probability of event \"%.*s\" is not a number", key.val.string.len,
                           key.val.string.val),
                    errhint("%s", kHint));
        const Bytes name = pg::to_utf8(Bytes(key.val.string.val, key.val.string.len));
        const double p =
            DatumGetFloat8(DirectFunctionCall1(numeric_float8, NumericGetDatum(value.val.numeric)));
        changes[i] = pg::in_core([&] { return lineage::checked_event(name, p); });
    }
    return {changes, count};
}

}  // namespace

TPSET_FUNCTION(lineage_event) {
    return event_datum(pg::utf8_of_text(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(1));
}

TPSET_FUNCTION(tp_event) {
    char space[kFreshNameSize];
    const Bytes name = fresh_name(space);
    if (PG_NARGS() > 0)
        return event_datum(name, PG_GETARG_FLOAT8(0));
    return pg::make_lineage([&](ByteBuffer &out) { append_token(lineage::bare_event(name), out); });
}

TPSET_FUNCTION(tp_choice) {
    const Bytes name = pg::utf8_of_text(PG_GETARG_DATUM(0));
    ArrayType *array = PG_GETARG_ARRAYTYPE_P(1);
    const int index = PG_GETARG_INT32(2);

    if (ARR_NDIM(array) > 1)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("array of probabilities must have one dimension"));
    if (array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("array of probabilities must not contain nulls"));
    const int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
    if (index < 1 || index > count)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("there is no alternative %d among %d", index, count),
                errhint("Alternatives are counted from 1."));

    const Span<double> ps = {reinterpret_cast<double *>(ARR_DATA_PTR(array)),
                             static_cast<size_t>(count)};
    return pg::make_lineage([&](ByteBuffer &out) { lineage::choose(name, ps, index - 1, out); });
}

TPSET_FUNCTION(lineage_conjoin) {
    return combined(fcinfo, lineage::conjoin);
}

TPSET_FUNCTION(lineage_disjoin) {
    return combined(fcinfo, lineage::disjoin);
}

TPSET_FUNCTION(lineage_negate) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    return pg::make_lineage([&](ByteBuffer &out) { lineage::negate(formula, out); });
}

TPSET_FUNCTION(lineage_with) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const Span<lineage::Token> changes = changes_in(PG_GETARG_JSONB_P(1));
    return pg::make_lineage([&](ByteBuffer &out) { lineage::reweigh(formula, changes, out); });
}
