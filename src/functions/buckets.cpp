// tp_buckets as a function, for the places where the planner has no TPBuckets node.
#include "executor/time/buckets.h"

#include "analyzer/calls/buckets.h"
#include "functions/call_state.h"

extern "C" {
#include "funcapi.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"
}

using namespace tpset;

namespace {

struct State {
    executor::Buckets buckets;
    TupleDesc row;
    MemoryContext per_row;

    void init(FunctionCallInfo fcinfo) {
        if (get_call_result_type(fcinfo, nullptr, &row) != TYPEFUNC_COMPOSITE)
            elog(ERROR, "return type must be a row type");
        buckets.init(castNode(FuncExpr, fcinfo->flinfo->fn_expr)->args);
        per_row = AllocSetContextCreate(CurrentMemoryContext, "tp_buckets", ALLOCSET_SMALL_SIZES);
    }
};

// As InitMaterializedSRF(), which would work out the row's type at each call.
Tuplestorestate *begin_set(FunctionCallInfo fcinfo, TupleDesc row) {
    auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    if (set == nullptr || !IsA(set, ReturnSetInfo) || (set->allowedModes & SFRM_Materialize) == 0)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("set-valued function called in context that cannot accept a set"));
    MemoryContext outer = MemoryContextSwitchTo(set->econtext->ecxt_per_query_memory);
    set->returnMode = SFRM_Materialize;
    set->setDesc = CreateTupleDescCopy(row);
    set->setResult =
        tuplestore_begin_heap((set->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
    MemoryContextSwitchTo(outer);
    return set->setResult;
}

}  // namespace

// Being called loads the library, in time for the planner's hook.
TPSET_FUNCTION(tp_buckets_support) {
    PG_RETURN_POINTER(nullptr);
}

TPSET_FUNCTION(tp_buckets) {
    auto &state = pg::call_state<State>(fcinfo);
    Tuplestorestate *rows = begin_set(fcinfo, state.row);
    state.buckets.begin(fcinfo->args);

    Datum values[2] = {};
    bool nulls[2] = {};
    MemoryContext outer = MemoryContextSwitchTo(state.per_row);
    for (; state.buckets.next(values[0], values[1]); MemoryContextReset(state.per_row))
        tuplestore_putvalues(rows, state.row, values, nulls);
    MemoryContextSwitchTo(outer);
    return 0;
}
