// The check on a scalar subquery over time-bound or uncertain rows.
#include "functions/arguments.h"

TPSET_FUNCTION(tp_one_row) {
    if (PG_GETARG_INT64(0) > 1)
        ereport(ERROR, errcode(ERRCODE_CARDINALITY_VIOLATION),
                errmsg("more than one row returned by a subquery used as an expression"),
                errdetail("The rows can be there at the same instant."),
                errhint("Choose one with ORDER BY and LIMIT 1, or use an aggregate."));
    PG_RETURN_BOOL(true);
}
