// Other parts of the statement may have Gather paths already, and a Gather in the finished plan
// switches parallel mode on again. So the plan is marked, and the mode is switched off when it
// starts. A Gather then does its work without workers.
#include "planner/parallel_mode.h"

#include "pg/nodes.h"

extern "C" {
#include "executor/executor.h"
}

namespace tpset::planner {
namespace {

// The mark is a dependency on a catalog cache that does not exist.
constexpr int kMarkCache = -0x7470;

ExecutorStart_hook_type next_hook = nullptr;

bool is_marked(const PlannedStmt *plan) {
    for (const PlanInvalItem *item : pg::each<PlanInvalItem>(plan->invalItems)) {
        if (item->cacheId == kMarkCache)
            return true;
    }
    return false;
}

void start_executor(QueryDesc *query, int flags) {
    if (query->plannedstmt->parallelModeNeeded && is_marked(query->plannedstmt)) {
        query->plannedstmt = pg::allocated(*query->plannedstmt);
        query->plannedstmt->parallelModeNeeded = false;
    }
    (next_hook != nullptr ? next_hook : standard_ExecutorStart)(query, flags);
}

}  // namespace

void forbid_parallel_mode(PlannerInfo *root) {
    PlannerGlobal *global = root->glob;
    if (!global->parallelModeOK)
        return;
    global->parallelModeOK = global->parallelModeNeeded = false;
    global->maxParallelHazard = PROPARALLEL_UNSAFE;
    PlanInvalItem *mark = makeNode(PlanInvalItem);
    mark->cacheId = kMarkCache;
    global->invalItems = lappend(global->invalItems, mark);
}

void install_parallel_hook() {
    next_hook = ExecutorStart_hook;
    ExecutorStart_hook = start_executor;
}

}  // namespace tpset::planner
