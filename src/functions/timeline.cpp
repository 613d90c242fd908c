// The aggregates tp_timeline() and tp_timeline_svg().
#include "functions/aggregate.h"
#include "functions/arguments.h"

#include "core/base/text.h"
#include "core/timeline/chart.h"

extern "C" {
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"
}

using namespace tpset;
using timeline::Position;
using Unit = timeline::Axis::Unit;

namespace {

constexpr Position kEpochSeconds = Position{POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE} * SECS_PER_DAY;

struct State : timeline::Chart {
    State(Unit unit, bool has_values, bool with_zone) : Chart(unit, has_values), zoned(with_zone) {}
    bool zoned;
};

Unit unit_of(const TypeCacheEntry *range_type) {
    switch (range_type->rngelemtype->type_id) {
        case INT2OID:
        case INT4OID:
        case INT8OID:
            return Unit::Integer;
        case FLOAT8OID:
        case NUMERICOID:
            return Unit::Number;
        case DATEOID:
            return Unit::Date;
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return Unit::Timestamp;
        default:
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("cannot draw ranges of type %s", format_type_be(range_type->type_id)),
                    errhint("Use a range of numbers, dates or timestamps."));
    }
}

Position position_of(const RangeBound &bound, Oid type) {
    if (bound.infinite)
        return bound.lower ? -INFINITY : INFINITY;
    switch (type) {
        case INT2OID:
            return DatumGetInt16(bound.val);
        case INT4OID:
            return DatumGetInt32(bound.val);
        case INT8OID:
            return static_cast<Position>(DatumGetInt64(bound.val));
        case FLOAT8OID:
        case NUMERICOID: {
            const double value = DatumGetFloat8(
                type == NUMERICOID ? DirectFunctionCall1(numeric_float8, bound.val) : bound.val);
            // NaN sorts last, and the chart must be able to add and subtract positions.
            return std::fabs(value) <= 1e300 ? value : value < 0 ? -INFINITY : INFINITY;
        }
        case DATEOID: {
            const DateADT date = DatumGetDateADT(bound.val);
            if (DATE_NOT_FINITE(date))
                return DATE_IS_NOBEGIN(date) ? -INFINITY : INFINITY;
            return kEpochSeconds + static_cast<Position>(date) * SECS_PER_DAY;
        }
        default: {
            const Timestamp time = DatumGetTimestamp(bound.val);
            if (TIMESTAMP_NOT_FINITE(time))
                return TIMESTAMP_IS_NOBEGIN(time) ? -INFINITY : INFINITY;
            return kEpochSeconds + static_cast<Position>(time) / USECS_PER_SEC;
        }
    }
}

const char *label_of(FunctionCallInfo fcinfo) {
    if (PG_ARGISNULL(1))
        return "NULL";
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(get_fn_expr_argtype(fcinfo->flinfo, 1), &output, &is_varlena);
    return OidOutputFunctionCall(output, PG_GETARG_DATUM(1));
}

size_t caption_columns(Bytes utf8) {
    size_t columns = 0;
    for (size_t i = 0; i < timeline::kCaptionCharacters && !utf8.empty(); i++) {
        const Character next = first_character(utf8);
        const int width = next.code == kStrayByte ? 1 : pg_encoding_dsplen(PG_UTF8, utf8.data());
        columns += width < 0 ? 1 : width;
        utf8.remove_prefix(next.size);
    }
    return columns;
}

// One offset for the whole chart keeps its axis even across a change of clocks.
struct Zone {
    Position shift;
    Bytes name;
};

Zone zone_of(const State &state) {
    if (!state.zoned)
        return {0, ""};
    const auto start = static_cast<pg_time_t>(pg::in_core([&] { return state.earliest(); }));
    const pg_tm *local = pg_localtime(&start, session_timezone);
    const long offset = local == nullptr ? 0 : local->tm_gmtoff;
    return {static_cast<Position>(offset),
            psprintf(" (UTC%c%02ld:%02ld)", offset < 0 ? '-' : '+', labs(offset) / SECS_PER_HOUR,
                     labs(offset) / SECS_PER_MINUTE % MINS_PER_HOUR)};
}

}  // namespace

TPSET_FUNCTION(tp_timeline_step) {
    const bool has_values = PG_NARGS() > 4;
    if (PG_ARGISNULL(2) || PG_ARGISNULL(3) || (has_values && PG_ARGISNULL(4)))
        return pg::unchanged_state(fcinfo);
    const RangeType *range = PG_GETARG_RANGE_P(2);
    TypeCacheEntry *type = range_get_typcache(fcinfo, RangeTypeGetOid(range));
    const Unit unit = unit_of(type);
    RangeBound lower;
    RangeBound upper;
    bool empty = false;
    range_deserialize(type, range, &lower, &upper, &empty);
    if (empty)
        return pg::unchanged_state(fcinfo);

    const Oid point_type = type->rngelemtype->type_id;
    const timeline::Bar bar = {position_of(lower, point_type), position_of(upper, point_type),
                               PG_GETARG_FLOAT8(3), has_values ? PG_GETARG_FLOAT8(4) : 0};
    if (bar.start == INFINITY || bar.end == -INFINITY)
        return pg::unchanged_state(fcinfo);

    const Bytes label = pg::to_utf8(label_of(fcinfo));
    return pg::transition<State>(fcinfo, [&](State *state) {
        if (state == nullptr)
            state = new State(unit, has_values, point_type == TIMESTAMPTZOID);
        state->add(label, caption_columns(label), bar);
        return state;
    });
}

TPSET_FUNCTION(tp_timeline_final) {
    const auto *state = reinterpret_cast<State *>(PG_GETARG_POINTER(0));
    const Zone zone = zone_of(*state);
    const bool blocks = pg::can_display("░▒▓█");
    return pg::text_of_utf8(pg::printed(
        [&](ByteBuffer &out) { state->draw_text(zone.shift, zone.name, blocks, out); }));
}

TPSET_FUNCTION(tp_timeline_svg_final) {
    const auto *state = reinterpret_cast<State *>(PG_GETARG_POINTER(0));
    const Zone zone = zone_of(*state);
    return pg::text_of_utf8(
        pg::printed([&](ByteBuffer &out) { state->draw_svg(zone.shift, zone.name, out); }));
}
