// tp_create_view(), and the functions that plain SQL is translated into.
#include "functions/arguments.h"

#include "analyzer/sql/view.h"
#include "executor/codecs/range_codec.h"
#include "pg/probability_datum.h"
#include "planner/overlap_join.h"

extern "C" {
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/varlena.h"
}

using namespace tpset;

namespace {

[[noreturn]] void refuse_null(const char *role) {
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
            errmsg("null %s in a table of the query", role),
            errhint("Fill in such rows, or leave them out with WHERE."));
    pg_unreachable();
}

// The planner evaluates a call on constants whether or not a row has them, and Citus puts NULLs in
// the place of a table that it has ruled out. If there is a row, the sweep will refuse it.
bool is_on_null_constant(FunctionCallInfo fcinfo) {
    return (PG_ARGISNULL(0) || PG_ARGISNULL(1)) && get_fn_expr_arg_stable(fcinfo->flinfo, 0) &&
           get_fn_expr_arg_stable(fcinfo->flinfo, 1);
}

// The two ranges of a joined row. The server's own functions copy each, and compare through the
// function manager, which would take most of a join's time.
struct Times {
    executor::RangeCodec codec;
    FmgrInfo in_server;

    static Times &of(FunctionCallInfo fcinfo, Oid server_function) {
        if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
            refuse_null("time");
        FmgrInfo *info = fcinfo->flinfo;
        if (info->fn_extra == nullptr) {
            MemoryContext outer = MemoryContextSwitchTo(info->fn_mcxt);
            Times *times = pg::allocated(Times{});
            times->codec.init(getBaseType(get_fn_expr_argtype(info, 0)));
            fmgr_info(server_function, &times->in_server);
            info->fn_extra = times;
            MemoryContextSwitchTo(outer);
        }
        return *static_cast<Times *>(info->fn_extra);
    }

    bool intersect(FunctionCallInfo fcinfo, Cut &lower, Cut &upper) const {
        Cut other_lower;
        Cut other_upper;
        if (!codec.read(PG_GETARG_DATUM(0), lower, upper) ||
            !codec.read(PG_GETARG_DATUM(1), other_lower, other_upper))
            return false;
        lower = decoded_before(lower, other_lower) ? other_lower : lower;
        upper = decoded_before(other_upper, upper) ? other_upper : upper;
        return decoded_before(lower, upper);
    }

    Datum ask_server(FunctionCallInfo fcinfo) {
        return FunctionCall2(&in_server, PG_GETARG_DATUM(0), PG_GETARG_DATUM(1));
    }
};

}  // namespace

TPSET_FUNCTION(tp_create_view) {
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("arguments of tp_create_view must not be null"));
    PG_RETURN_OID(analyzer::create_view({fcinfo->flinfo->fn_oid},
                                        textToQualifiedNameList(PG_GETARG_TEXT_PP(0)),
                                        text_to_cstring(PG_GETARG_TEXT_PP(1)), PG_GETARG_BOOL(2)));
}

TPSET_FUNCTION(tp_expected) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("expected() can only be called in the query of tp_query or tp_create_view"),
            errhint("Over stored rows, the expected count is sum(probability(lineage))."));
    pg_unreachable();
}

// A pin keeps every row.
TPSET_FUNCTION(tp_roles) {
    PG_RETURN_BOOL(true);
}

TPSET_FUNCTION(tp_overlaps) {
    if (is_on_null_constant(fcinfo))
        PG_RETURN_BOOL(true);
    Cut lower;
    Cut upper;
    Times &times = Times::of(fcinfo, F_RANGE_OVERLAPS);
    return times.codec.is_decoded() ? BoolGetDatum(times.intersect(fcinfo, lower, upper))
                                    : times.ask_server(fcinfo);
}

TPSET_FUNCTION(tp_common_time) {
    if (is_on_null_constant(fcinfo))
        PG_RETURN_NULL();
    Cut lower;
    Cut upper;
    Times &times = Times::of(fcinfo, F_RANGE_INTERSECT);
    if (!times.codec.is_decoded() || !times.intersect(fcinfo, lower, upper))
        return times.ask_server(fcinfo);
    return datumCopy(times.codec.write(lower, upper), false, -1);
}

TPSET_FUNCTION(tp_overlaps_support) {
    PG_RETURN_POINTER(planner::support_overlaps(pg::as_node(PG_GETARG_POINTER(0))));
}

TPSET_FUNCTION(tp_row_lineage) {
    if (PG_ARGISNULL(0) && is_on_null_constant(fcinfo))
        PG_RETURN_NULL();
    if (PG_ARGISNULL(0))
        refuse_null("lineage");
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    if (lineage::tag_of(formula) != lineage::Tag::Bare)
        return PG_GETARG_DATUM(0);
    if (PG_ARGISNULL(1))
        refuse_null("probability");
    const double p =
        pg::probability_from_datum(PG_GETARG_DATUM(1), get_fn_expr_argtype(fcinfo->flinfo, 1));
    return pg::make_lineage([&](ByteBuffer &out) {
        append_token(lineage::checked_event(lineage::Tokens(formula).next().name, p), out);
    });
}
