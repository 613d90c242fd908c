#include "planner/citus/statement.h"

#include "planner/citus/calls.h"
#include "planner/citus/catalog.h"
#include "planner/citus/fence.h"
#include "planner/citus/placement.h"
#include "planner/citus/shipping.h"
#include "planner/other_planners.h"
#include "planner/reference.h"
#include "planner/subqueries.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/planmain.h"
}

namespace tpset::planner::citus {
namespace {

planner_hook_type next_hook = nullptr;

// What the plan of a statement with calls must know, and Citus would not tell it.
struct Hidden {
    PlannerInfo *root;  // of no query: for its dependencies and parameters
    Lowered calls;      // their queries and functions
    List *locked;       // entries of further tables
};

// Of the innermost such statement that is being planned.
Hidden *being_planned = nullptr;

// Citus plans parts of a statement by themselves, and forgets what those plans depend on.
void remember(Hidden &hidden, const PlannedStmt *part) {
    MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(hidden.root));
    PlannerGlobal *global = hidden.root->glob;
    global->relationOids = list_concat(global->relationOids, part->relationOids);
    global->invalItems = list_concat(global->invalItems, pg::copy_of(part->invalItems));
    global->dependsOnRole |= part->dependsOnRole;
    hidden.locked = list_concat(hidden.locked, entries_to_lock(part->rtable));
    MemoryContextSwitchTo(caller);
}

void tell_plan(PlannedStmt *plan, Hidden &hidden) {
    note_dependencies(hidden.root, hidden.calls);
    for (const int function : pg::each<int>(hidden.calls.functions))
        record_plan_function_dependency(hidden.root, function);
    const PlannerGlobal *global = hidden.root->glob;
    plan->relationOids = list_concat_copy(plan->relationOids, global->relationOids);
    plan->invalItems = list_concat(plan->invalItems, global->invalItems);
    plan->dependsOnRole |= global->dependsOnRole;
    plan->rtable =
        list_concat(plan->rtable,
                    list_concat(hidden.locked, entries_to_lock(entries_in(hidden.calls.queries))));
    pg::extend_range_table(plan, tables_of(hidden.calls.dissolved));
}

// No node is left to check a privilege when the plan runs.
bool may_all_execute(const List *functions) {
    for (const int function : pg::each<int>(functions)) {
        if (object_aclcheck(ProcedureRelationId, function, ACL_ID_PUBLIC, ACL_EXECUTE) !=
            ACLCHECK_OK)
            return false;
    }
    return true;
}

bool is_parameter(Node *node) {
    return IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXTERN;
}

// Whether the workers will read the statement's values as they are meant. Citus prints them in the
// session's style, and has no generic plans.
bool can_send_values(const Query *statement, const Hidden &hidden) {
    return prints_portably(statement) &&
           (hidden.root->glob->boundParams != nullptr || !pg::any_node(statement, is_parameter));
}

// The subquery whose rows an INSERT or MERGE puts into one of Citus's tables, or nullptr. A call in
// that place is made a subquery.
RangeTblEntry *source_of(Query *statement) {
    const List *from = statement->jointree->fromlist;
    if ((statement->commandType != CMD_INSERT && statement->commandType != CMD_MERGE) ||
        list_length(from) != 1 || !IsA(linitial(from), RangeTblRef) ||
        !table_of(rt_fetch(statement->resultRelation, statement->rtable)))
        return nullptr;
    const int number = pg::nth<RangeTblRef>(from, 0)->rtindex;
    RangeTblEntry *source = rt_fetch(number, statement->rtable);
    if (first_call(source))
        *source = *entry_instead_of(source, query_over_call(statement, number));
    return source->rtekind == RTE_SUBQUERY ? source : nullptr;
}

// Citus merges into its other tables only from local ones, or not at all.
bool has_distributed_target(const Query *statement) {
    const std::optional<Table> target =
        table_of(rt_fetch(statement->resultRelation, statement->rtable));
    return target && target->colocation != 0;
}

Query *pushed_down(const Query *statement, Hidden &hidden) {
    if (statement->cteList != NIL ||
        (statement->commandType == CMD_MERGE && !has_distributed_target(statement)))
        return nullptr;
    Query *whole = pg::copy_of(statement);
    RangeTblEntry *source = source_of(whole);
    Query *&reading = source != nullptr ? source->subquery : whole;
    if (reading->commandType != CMD_SELECT)
        return nullptr;
    Lowered calls = hidden.calls;
    reading = without_calls(hidden.root, calls, reading);
    if (reading == nullptr || !can_plan(reading) || !may_all_execute(calls.functions))
        return nullptr;
    // For a default such as now(), Citus evaluates all of a change that reads no column. That
    // would include a sweep's marks.
    if (first_call(whole) || !can_send_values(whole, hidden) ||
        (source != nullptr && contain_mutable_functions(pg::as_node(whole))))
        return nullptr;
    hidden.calls = calls;
    return for_deparsing(whole);
}

struct Uses {
    bool reads_shards;
    bool writes;         // or locks rows of one of Citus's tables
    bool has_open_call;  // whose arguments come from the statement's tables
};

Uses uses_of(Query *statement) {
    Uses uses = {};
    pg::for_each_query(statement, [&](Query *query, int /*depth*/) {
        for (int number = 1; number <= list_length(query->rtable); number++) {
            const RangeTblEntry *entry = rt_fetch(number, query->rtable);
            if (const std::optional<Table> table = table_of(entry)) {
                uses.reads_shards |= table->kind != Table::Reference && table->kind != Table::Local;
                uses.writes |= entry->rellockmode != AccessShareLock;
            } else if (first_call(entry)) {
                const Query *call = query_over_call(query, number);
                uses.has_open_call |= !is_self_contained(call) || has_table(call);
            }
        }
    });
    return uses;
}

bool can_plan_around_calls(const Query *statement, const Hidden &hidden) {
    const Query *rest = with_calls_done(statement);
    return can_send_values(rest, hidden) && can_plan(rest);
}

// For a statement that changes or locks one of Citus's tables.
Query *fenced_change(Query *statement, const Uses &uses) {
    if (statement->commandType == CMD_MERGE)
        ereport(
            ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("a MERGE into a table of Citus can only read tp_ calls that run on the workers"),
            has_distributed_target(statement)
                ? errhint("Store the call's result in a distributed table, and merge from that.")
                : errhint("Use INSERT, UPDATE and DELETE instead."));
    RangeTblEntry *source = source_of(statement);
    if (source != nullptr)
        source->subquery = fenced_source(source->subquery);
    // Citus plans that source by itself, and so its calls will come here again.
    if (source != nullptr && statement->cteList == NIL &&
        !first_call(pg::list_of({statement->onConflict, statement->returningList})))
        return statement;
    if (uses.has_open_call)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("a tp_ call cannot take its arguments from a statement that changes or "
                       "locks a table of Citus"),
                errhint("Give the call constant arguments and filter its result, or store the "
                        "result first."));
    if (!prints_portably(with_calls_done(statement)))
        ereport(
            ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg(
                "Citus would send this statement's values in a style that its workers may misread"),
            errhint(
                "Set DateStyle to ISO, IntervalStyle to postgres and extra_float_digits to 1."));
    return with_calls_fenced(statement);
}

Query *for_citus(const Query *given, Hidden &hidden) {
    Query *statement = pg::copy_of(castNode(Query, with_views_taken(pg::as_node(given))));
    if (Query *pushed = pushed_down(statement, hidden))
        return pushed;
    if (!has_table(statement))
        return statement;

    const Uses uses = uses_of(statement);
    if (uses.writes) {
        statement = fenced_change(statement, uses);
    } else if (uses.reads_shards && !uses.has_open_call &&
               can_plan_around_calls(statement, hidden)) {
        statement = with_calls_fenced(statement);
    } else {
        hidden.calls.queries = pg::list_of({pg::copy_of(statement)});
        return without_citus_tables(hidden.root, hidden.calls, statement);
    }
    return with_views_packed(for_deparsing(statement));
}

PlannedStmt *plan_by_citus(Query *query, const char *text, int options, ParamListInfo parameters,
                           Hidden &hidden) {
    PlannedStmt *volatile plan = nullptr;
    Hidden *const outer = std::exchange(being_planned, &hidden);
    PG_TRY();
    plan = next_hook(query, text, options, parameters);
    PG_FINALLY();
    being_planned = outer;
    PG_END_TRY();
    return plan;
}

PlannedStmt *plan_with_calls(const analyzer::Call &call, const Query *statement, const char *text,
                             int options, ParamListInfo parameters) {
    Hidden hidden = {makeNode(PlannerInfo), {}, NIL};
    hidden.root->glob = makeNode(PlannerGlobal);
    hidden.root->glob->boundParams = parameters;
    hidden.calls.extension = {call.expression->funcid};
    Query *query = for_citus(statement, hidden);

    PlannedStmt *plan = plan_by_citus(query, text, options, parameters, hidden);
    tell_plan(plan, hidden);
    return plan;
}

PlannedStmt *plan_statement(Query *statement, const char *text, int options,
                            ParamListInfo parameters) {
    const std::optional<analyzer::Call> call = is_in_use() ? first_call(statement) : std::nullopt;
    PlannedStmt *plan = call ? plan_with_calls(*call, statement, text, options, parameters)
                             : next_hook(statement, text, options, parameters);
    if (being_planned != nullptr)
        remember(*being_planned, plan);
    return plan;
}

// Citus numbers the tables of a statement that it plans, in a field that they have no use for.
bool was_seen_by_citus(const void *stored_query) {
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(entries_in(stored_query))) {
        if (entry->rtekind == RTE_RELATION && entry->values_lists != NIL)
            return true;
    }
    return false;
}

}  // namespace

void install_planner_hook() {
    if (is_loaded())
        next_hook = std::exchange(planner_hook, plan_statement);
}

bool will_plan_again(const PlannerInfo *root, const RangeTblEntry *entry) {
    const std::optional<analyzer::Call> call = is_in_use() ? first_call(entry) : std::nullopt;
    if (!call || referred_to(*call))
        return false;
    bool is_distributed = pg::any_node(entry->functions, [](Node *node) {
        const auto *inner = reinterpret_cast<const FuncExpr *>(node);
        const std::optional<analyzer::Call> view = analyzer::as_call(node);
        return view && view->form == analyzer::Form::View &&
               was_seen_by_citus(pointee(pg::nth<Node>(inner->args, 0)));
    });
    for (const PlannerInfo *planned : pg::each<PlannerInfo>(root->glob->subroots))
        is_distributed = is_distributed || has_table(planned->parse);
    for (; root != nullptr; root = root->parent_root)
        is_distributed = is_distributed || has_table(root->parse);

    if (is_distributed && being_planned == nullptr)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("Citus began to plan this statement before tpset saw its call of %s",
                       call->name),
                errhint("Add tpset to shared_preload_libraries, after citus. If the call is in an "
                        "SQL function, write that in PL/pgSQL."));
    return is_distributed;
}

}  // namespace tpset::planner::citus
