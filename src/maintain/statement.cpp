#include "maintain/statement.h"

extern "C" {
#include "access/xact.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "parser/parser.h"
#include "tcop/tcopprot.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

// Only a saved plan hears of changes to the catalogs, but the server never frees one by itself.
CachedPlanSource *saved_with_current_memory(CachedPlanSource *statement) {
    auto *callback = pg::allocated(MemoryContextCallback{});
    callback->func = [](void *saved) { DropCachedPlan(static_cast<CachedPlanSource *>(saved)); };
    callback->arg = statement;
    SaveCachedPlan(statement);
    MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
    return statement;
}

}  // namespace

CachedPlanSource *prepare(const char *text, const List *parameter_types, int cursor_options,
                          QueryEnvironment *environment) {
    MemoryContext scratch = new_memory();
    MemoryContext outer = MemoryContextSwitchTo(scratch);
    const int count = list_length(parameter_types);
    auto *types = static_cast<Oid *>(palloc(count * sizeof(Oid)));
    for (int i = 0; i < count; i++)
        types[i] = list_nth_oid(parameter_types, i);

    auto *tree = pg::nth<RawStmt>(raw_parser(text, RAW_PARSE_DEFAULT), 0);
    CachedPlanSource *statement = CreateCachedPlan(tree, text, CreateCommandTag(tree->stmt));
    CompleteCachedPlan(statement,
                       pg_analyze_and_rewrite_fixedparams(tree, text, types, count, environment),
                       nullptr, types, count, nullptr, nullptr, cursor_options, false);
    MemoryContextSwitchTo(outer);
    saved_with_current_memory(statement);
    MemoryContextDelete(scratch);
    return statement;
}

CachedPlanSource *prepare(RawStmt *tree, const char *text, ParserSetupHook setup, void *argument) {
    CachedPlanSource *statement = CreateCachedPlan(tree, text, CreateCommandTag(tree->stmt));
    CompleteCachedPlan(statement,
                       pg_analyze_and_rewrite_withcb(tree, text, setup, argument, nullptr), nullptr,
                       nullptr, 0, setup, argument, 0, false);
    return saved_with_current_memory(statement);
}

uint64 execute(CachedPlanSource *statement, const Run &run, DestReceiver *receiver) {
    CachedPlan *plan =
        GetCachedPlan(statement, run.parameters, CurrentResourceOwner, run.environment);
    if (list_length(plan->stmt_list) != 1 || !pg::nth<PlannedStmt>(plan->stmt_list, 0)->canSetTag)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tpset cannot write to a table that has a rule for %s",
                       GetCommandTagName(statement->commandTag)),
                errhint("Use a trigger in place of the rule."));

    QueryDesc *query = CreateQueryDesc(
        pg::nth<PlannedStmt>(plan->stmt_list, 0), statement->query_string, GetActiveSnapshot(),
        InvalidSnapshot, receiver, run.parameters, run.environment, 0);
    ExecutorStart(query, run.executor_flags);
    ExecutorRun(query, ForwardScanDirection, 0);
    const uint64 rows = query->estate->es_processed;
    ExecutorFinish(query);
    ExecutorEnd(query);
    FreeQueryDesc(query);
    ReleaseCachedPlan(plan, CurrentResourceOwner);
    return rows;
}

void name_rows(QueryEnvironment *environment, const char *name, Tuplestorestate *rows, Oid table,
               TupleDesc columns) {
    Assert(OidIsValid(table) == (columns == nullptr));
    const auto count = static_cast<double>(tuplestore_tuple_count(rows));
    register_ENR(environment,
                 pg::allocated(EphemeralNamedRelationData{
                     {pstrdup(name), table, columns, ENR_NAMED_TUPLESTORE, count}, rows}));
}

void hold_after_triggers() {
    AfterTriggerBeginQuery();
}

void fire_after_triggers() {
    EState *state = CreateExecutorState();
    AfterTriggerEndQuery(state);
    ExecCloseResultRelations(state);
    ExecResetTupleTable(state->es_tupleTable, false);
    FreeExecutorState(state);
}

void advance_snapshot() {
    CommandCounterIncrement();
    UpdateActiveSnapshotCommandId();
}

void run_utility(const char *text) {
    SPI_connect();
    if (SPI_execute(text, false, 0) < 0)
        elog(ERROR, "could not run \"%s\"", text);
    SPI_finish();
}

char *qualified_name(Oid relation) {
    const char *name = get_rel_name(relation);
    if (name == nullptr)
        elog(ERROR, "cache lookup failed for relation %u", relation);
    return quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(relation)),
                                      name);
}

MemoryContext new_memory() {
    return AllocSetContextCreate(CurrentMemoryContext, "tpset maintenance", ALLOCSET_DEFAULT_SIZES);
}

}  // namespace tpset::maintain
