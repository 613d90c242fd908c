// The SQL faces of the operations. The planner replaces their calls, so little is left to do here.
#include "analyzer/call.h"
#include "planner/deferred.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"
}

using namespace tpset;

// A call that is actually run was not in FROM.
TPSET_FUNCTION(tp_operation) {
    const char *name = get_func_name(fcinfo->flinfo->fn_oid);
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s can only be called in FROM", name),
            errhint("Write SELECT * FROM %s(...).", name));
    pg_unreachable();
}

// Being called is its whole job: that loads the library, in time for the planner's hook.
TPSET_FUNCTION(tp_support) {
    PG_RETURN_POINTER(nullptr);
}

TPSET_FUNCTION(tp_deferred) {
    planner::run_deferred(fcinfo);
    return 0;
}

TPSET_FUNCTION(tp_period) {
    if (PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("time of tp_timeslice is null"),
                errhint("For all of time, give the range '(,)'."));
    const Oid range_type = get_fn_expr_rettype(fcinfo->flinfo);
    const Oid given = get_fn_expr_argtype(fcinfo->flinfo, 1);
    if (given == range_type)
        return PG_GETARG_DATUM(1);

    TypeCacheEntry *type = range_get_typcache(fcinfo, range_type);
    if (given != type->rngelemtype->type_id)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("type %s is no point of type %s", format_type_be(given),
                       format_type_be(range_type)));
    RangeBound lower = {PG_GETARG_DATUM(1), false, true, true};
    RangeBound upper = {PG_GETARG_DATUM(1), false, true, false};
    PG_RETURN_RANGE_P(make_range(type, &lower, &upper, false, nullptr));
}
