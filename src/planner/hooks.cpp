// Where planning a call begins.
//
// The tp_ functions are declared as returning one row, because the parser allows no set-returning
// call inside another in FROM. Their support function loads this library while the planner
// simplifies them, and so with nothing preloaded this hook sees each function in FROM:
//
//     call -> analyzer/ -> rewrite/ -> lowering.h -> bind.h -> sweep_paths.h -> create_plan.h
//
// README.md in this folder follows a query through these stages.
#include "planner/hooks.h"

#include "analyzer/analyze.h"
#include "planner/buckets_path.h"
#include "planner/call_paths.h"
#include "planner/citus/statement.h"
#include "planner/costs.h"
#include "planner/deferred.h"
#include "planner/fetch_paths.h"
#include "planner/other_planners.h"
#include "planner/overlap_join.h"
#include "planner/plan_marks.h"
#include "planner/reference.h"
#include "planner/scope.h"
#include "rewrite/passes.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

using analyzer::as_call;
using analyzer::Call;

// As for any set-returning function.
constexpr double kDeferredRows = 1000;

// A custom plan knows its parameters and can move filters into the operands. This keeps a
// prepared statement from settling on the generic one for being cheaper on paper.
constexpr Cost kGenericPlanPenalty = 50000;

set_rel_pathlist_hook_type next_hook = nullptr;

bool is_statement_parameter(Node *node) {
    return IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXTERN;
}

void defer_calls(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry) {
    bool deferred = false;
    for (RangeTblFunction *function : pg::each<RangeTblFunction>(entry->functions)) {
        if (const std::optional<Call> call = as_call(function->funcexpr)) {
            function->funcexpr = pg::as_node(deferred_call(*call, scope_of(root, *call)));
            deferred = true;
        }
    }
    if (!deferred)
        return;

    // What the operands will do is not known.
    forbid_parallel_mode(root);
    rel->tuples = Max(rel->tuples, kDeferredRows);
    set_row_estimate(root, rel,
                     clamp_row_est(rel->tuples * clauselist_selectivity(root, rel->baserestrictinfo,
                                                                        0, JOIN_INNER, nullptr)));
    rel->ppilist = NIL;
    const Cost penalty =
        pg::any_node(entry->functions, is_statement_parameter) ? kGenericPlanPenalty : 0;
    for (Path *path : pg::each<Path>(rel->pathlist)) {
        path->param_info = get_baserel_parampathinfo(root, rel, rel->lateral_relids);
        cost_functionscan(path, root, rel, path->param_info);
        path->startup_cost += penalty;
        path->total_cost += penalty;
    }
}

// What a function in FROM means, if it is ours and that can be said now.
std::optional<Algebra> algebra_of(const PlannerInfo *root, const RangeTblEntry *entry) {
    const auto *function = pg::nth<RangeTblFunction>(entry->functions, 0);
    const std::optional<Call> call = as_call(function->funcexpr);
    if (!call || list_length(entry->functions) > 1 || entry->funcordinality)
        return std::nullopt;
    if (std::optional<Algebra> known = referred_to(*call))
        return known;
    if (!analyzer::can_analyze(*call) || may_name_transition_table(*call))
        return std::nullopt;
    return rewrite::simplified(analyzer::analyze(*call, function, scope_of(root, *call)));
}

void set_function_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry) {
    set_buckets_path(root, rel, entry);
    if (set_fetch_paths(root, rel, entry))
        return;
    std::optional<Algebra> algebra =
        citus::will_plan_again(root, entry) ? std::nullopt : algebra_of(root, entry);
    if (!algebra)
        defer_calls(root, rel, entry);
    else if (!set_shardwise_paths(root, rel, *algebra))
        set_call_paths(root, rel, *algebra);
}

void set_paths(PlannerInfo *root, RelOptInfo *rel, Index relation, RangeTblEntry *entry) {
    if (entry->rtekind == RTE_FUNCTION && !IS_DUMMY_REL(rel))
        set_function_paths(root, rel, entry);
    if (next_hook != nullptr)
        next_hook(root, rel, relation, entry);
}

}  // namespace

void install_hooks() {
    next_hook = set_rel_pathlist_hook;
    set_rel_pathlist_hook = set_paths;
    install_statistics_hook();
    install_join_hook();
    install_executor_hook();
    citus::install_planner_hook();
}

}  // namespace tpset::planner
