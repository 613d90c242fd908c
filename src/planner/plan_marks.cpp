#include "planner/plan_marks.h"

#include "pg/nodes.h"

extern "C" {
#include "executor/executor.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace tpset::planner {
namespace {

// A mark is a dependency on a catalog cache that does not exist.
enum Mark { kSerial = -0x7470, kRowSecurity };

ExecutorStart_hook_type next_hook = nullptr;

void add_mark(PlannerGlobal *global, Mark kind, Oid object) {
    PlanInvalItem *mark = makeNode(PlanInvalItem);
    mark->cacheId = kind;
    mark->hashValue = object;
    global->invalItems = lappend(global->invalItems, mark);
}

void start_executor(QueryDesc *query, int flags) {
    for (const PlanInvalItem *item : pg::each<PlanInvalItem>(query->plannedstmt->invalItems)) {
        if (item->cacheId == kRowSecurity && !row_security)
            ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("query would be affected by row-level security policy for table \"%s\"",
                           get_rel_name(item->hashValue)));
        // Other parts of the statement may have had Gather paths already, and a Gather in the plan
        // switches parallel mode on again. Without the mode it does its work alone.
        if (item->cacheId == kSerial && query->plannedstmt->parallelModeNeeded) {
            query->plannedstmt = pg::allocated(*query->plannedstmt);
            query->plannedstmt->parallelModeNeeded = false;
        }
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
    add_mark(global, kSerial, InvalidOid);
}

void require_row_security(PlannerInfo *root, const Query *query) {
    pg::any_node(query, [&](Node *node) {
        for (const RangeTblEntry *entry :
             pg::each<RangeTblEntry>(IsA(node, Query) ? castNode(Query, node)->rtable : NIL)) {
            if (entry->rtekind == RTE_RELATION && entry->securityQuals != NIL)
                add_mark(root->glob, kRowSecurity, entry->relid);
        }
        return false;
    });
}

void install_executor_hook() {
    next_hook = ExecutorStart_hook;
    ExecutorStart_hook = start_executor;
}

}  // namespace tpset::planner
