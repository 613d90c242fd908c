// tp_for_portion().
#include "maintain/portion/portion.h"

extern "C" {
#include "utils/builtins.h"
}

using namespace tpset;

TPSET_FUNCTION(tp_for_portion) {
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s of tp_for_portion is null", PG_ARGISNULL(0) ? "period" : "statement"),
                PG_ARGISNULL(0) ? errhint("For all of time, give the range '(,)'.") : 0);
    if (get_fn_expr_variadic(fcinfo->flinfo))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tp_for_portion does not take its values from a VARIADIC array"),
                errhint("Pass the array as one value, and write $1[1] or = ANY ($1)."));

    ParamListInfo values = makeParamList(PG_NARGS() - 1);
    for (int i = 0; i < values->numParams; i++) {
        const int n = i == 0 ? 0 : i + 1;
        values->params[i] = {PG_GETARG_DATUM(n), PG_ARGISNULL(n), PARAM_FLAG_CONST,
                             get_fn_expr_argtype(fcinfo->flinfo, n)};
    }
    PG_RETURN_INT64(maintain::for_portion({fcinfo->flinfo->fn_oid},
                                          text_to_cstring(PG_GETARG_TEXT_PP(1)), values));
}

TPSET_FUNCTION(tp_meet_row) {
    maintain::meet_row(
        PG_GETARG_POINTER(0), PG_GETARG_HEAPTUPLEHEADER(1),
        PG_ARGISNULL(2) ? InvalidOid : PG_GETARG_OID(2),
        PG_ARGISNULL(3) ? nullptr : reinterpret_cast<ItemPointer>(PG_GETARG_POINTER(3)));
    PG_RETURN_BOOL(true);
}
