// What a function works out once for each place where it is called.
#pragma once

#include "pg/nodes.h"

extern "C" {
#include "utils/lsyscache.h"
}

namespace tpset::pg {

// The State in fn_extra. At the first call it is made, and given init(fcinfo).
template <typename State>
State &call_state(FunctionCallInfo fcinfo) {
    FmgrInfo *function = fcinfo->flinfo;
    if (unlikely(function->fn_extra == nullptr)) {
        static_assert(std::is_trivially_destructible_v<State> && alignof(State) <= MAXIMUM_ALIGNOF);
        MemoryContext outer = MemoryContextSwitchTo(function->fn_mcxt);
        auto *state = new (palloc(sizeof(State))) State();
        state->init(fcinfo);
        function->fn_extra = state;
        MemoryContextSwitchTo(outer);
    }
    return *static_cast<State *>(function->fn_extra);
}

inline Oid argument_type(FunctionCallInfo fcinfo, int n) {
    const Oid type = get_fn_expr_argtype(fcinfo->flinfo, n);
    if (!OidIsValid(type))
        ereport(ERROR, errcode(ERRCODE_INDETERMINATE_DATATYPE),
                errmsg("could not determine the type of argument %d", n + 1));
    return type;
}

// Of an argument that is a range or a multirange.
inline Oid range_type_of(FunctionCallInfo fcinfo, int n) {
    const Oid type = getBaseType(argument_type(fcinfo, n));
    return type_is_multirange(type) ? get_multirange_range(type) : type;
}

}  // namespace tpset::pg
