// tp_time_from(NULL::range_type, at, name): the time from a log's row on. `name` is for the error.
#include "executor/codecs/range_codec.h"
#include "functions/call_state.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/datum.h"
}

using namespace tpset;

namespace {

struct Time : executor::RangeCodec {
    void init(FunctionCallInfo fcinfo) {
        const Oid type = pg::range_type_of(fcinfo, 0);
        if (getBaseType(pg::argument_type(fcinfo, 1)) != get_range_subtype(type))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("type %s is no point of type %s",
                           format_type_be(pg::argument_type(fcinfo, 1)), format_type_be(type)));
        RangeCodec::init(type);
    }
};

}  // namespace

TPSET_FUNCTION(tp_time_from) {
    auto &time = pg::call_state<Time>(fcinfo);
    // The planner evaluates a constant whether or not a row has it. The sweep refuses one that
    // does.
    if (PG_ARGISNULL(1) && get_fn_expr_arg_stable(fcinfo->flinfo, 1))
        PG_RETURN_NULL();
    if (PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("null time in %s",
                       PG_ARGISNULL(2) ? "a log" : TextDatumGetCString(PG_GETARG_DATUM(2))),
                errhint("Fill in such rows, or use a query that leaves them out as the operand."));
    return datumCopy(time.write({time.point_of(PG_GETARG_DATUM(1)), Edge::Before}, kEnd), false,
                     -1);
}
