// The functions in which a sweep is written for Citus's workers: see planner/citus/shard_format.h.
#include "planner/citus/read_sweep.h"

extern "C" {
#include "nodes/supportnodes.h"
}

using namespace tpset;

TPSET_FUNCTION(tp_shard_support) {
    Node *request = pg::as_node(PG_GETARG_POINTER(0));
    if (!IsA(request, SupportRequestSimplify))
        PG_RETURN_POINTER(nullptr);
    const auto *simplify = castNode(SupportRequestSimplify, request);
    PG_RETURN_POINTER(planner::citus::read_marked_sweep(simplify->root, simplify->fcall)
                          ? makeBoolConst(true, false)
                          : nullptr);
}

TPSET_FUNCTION(tp_shard_mark) {
    PG_RETURN_BOOL(true);
}

// The planner replaces the query that has these.
TPSET_FUNCTION(tp_shard_part) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s is for the planner's use only", get_func_name(fcinfo->flinfo->fn_oid)),
            errhint("If a tp_ call led here, set tpset.enable_shardwise to off."));
    pg_unreachable();
}
