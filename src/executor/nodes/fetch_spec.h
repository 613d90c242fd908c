// What the planner tells TPFetch.
#pragma once

#include "executor/nodes/spec.h"

namespace tpset::executor {

extern const CustomScanMethods kFetchMethods;

// The node's scan columns are the query's. Its custom_exprs give the values of the query's
// parameters, from $1.
struct FetchSpec {
    List *query;      // one Query, rewritten
    List *functions;  // that the user must be allowed to execute
    bool is_remote;   // the statement's snapshot does not cover what the query reads

    template <typename Visit>
    void fields(Visit visit) {
        visit(query), visit(functions), visit(is_remote);
    }
};

}  // namespace tpset::executor
