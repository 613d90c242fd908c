// tp_buckets in FROM. It is an ordinary function, but a query takes `part` for its time.
#pragma once

#include "pg/expressions.h"

extern "C" {
PGDLLEXPORT Datum tp_buckets_support(PG_FUNCTION_ARGS);
}

namespace tpset::analyzer {

constexpr AttrNumber kPartColumn = 2;

// The call, if the entry has that one function.
inline FuncExpr *buckets_call(const RangeTblEntry *entry) {
    if (entry->rtekind != RTE_FUNCTION || list_length(entry->functions) != 1)
        return nullptr;
    Node *call = pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr;
    return IsA(call, FuncExpr) &&
                   pg::has_support(castNode(FuncExpr, call)->funcid, tp_buckets_support)
               ? castNode(FuncExpr, call)
               : nullptr;
}

}  // namespace tpset::analyzer
