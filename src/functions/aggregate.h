// An aggregate's state as a core object. It holds nothing but memory of the aggregate's context,
// which is why it is never destroyed.
#pragma once

#include "pg/boundary.h"

namespace tpset::pg {

// Only there may a function change its first argument.
inline MemoryContext aggregate_context(FunctionCallInfo fcinfo) {
    MemoryContext context = nullptr;
    if (AggCheckCallContext(fcinfo, &context) == 0)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("aggregate transition function called outside an aggregate"));
    return context;
}

// A transition function's body: `update(State *)` runs in the core, gets nullptr on the first row
// and returns the state.
template <typename State, typename Update>
Datum transition(FunctionCallInfo fcinfo, Update update) {
    MemoryContext context = aggregate_context(fcinfo);
    auto *state = PG_ARGISNULL(0) ? nullptr : reinterpret_cast<State *>(PG_GETARG_POINTER(0));

    MemoryContext outer = MemoryContextSwitchTo(context);
    state = in_core([&] { return update(state); });
    MemoryContextSwitchTo(outer);
    PG_RETURN_POINTER(state);
}

// For a row that the aggregate ignores.
inline Datum unchanged_state(FunctionCallInfo fcinfo) {
    fcinfo->isnull = PG_ARGISNULL(0);
    return PG_GETARG_DATUM(0);
}

}  // namespace tpset::pg
