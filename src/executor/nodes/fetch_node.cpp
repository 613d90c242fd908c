// TPFetch runs a query as a statement of its own, through every extension's planner and executor.
//
//     Custom Scan (LAWA)
//       ->  Custom Scan (TPSort)
//             ->  Custom Scan (TPFetch)
//                   ->  Custom Scan (Citus Adaptive)
//
// The query is planned each time that it runs, with its parameters as constants. So no cached plan
// names a shard, and a parameter selects shards as a constant would. The rows are stored before the
// first is returned, which lets the inner plan be parallel and makes a rescan cheap.
#include <algorithm>

#include "executor/nodes/call_node.h"
#include "executor/nodes/fetch_spec.h"

extern "C" {
#include "executor/tstoreReceiver.h"
#include "rewrite/rewriteHandler.h"
#include "tcop/tcopprot.h"
#include "utils/datum.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
}

namespace tpset::executor {
namespace {

constexpr const char *kName = "TPFetch";
constexpr const char *kQueryText = "query of a tp_ call";

struct Fetch {
    CustomScanState base;
    FetchSpec spec;
    List *values;           // ExprStates
    TupleTableSlot *row;    // as stored
    MemoryContext context;  // for the next two
    QueryDesc *statement;   // outlasts its run only for EXPLAIN
    Tuplestorestate *rows;  // nullptr until the query has run
};

Fetch &fetch_of(void *node) {
    return *static_cast<Fetch *>(node);
}

Query *with_constants(const Fetch &fetch) {
    ExprContext *context = fetch.base.ss.ps.ps_ExprContext;
    List *constants = NIL;
    for (ExprState *value : pg::each<ExprState>(fetch.values)) {
        const Node *model = pg::as_node(value->expr);
        Const *constant = makeNullConst(exprType(model), exprTypmod(model), exprCollation(model));
        const Datum datum = ExecEvalExprSwitchContext(value, context, &constant->constisnull);
        if (!constant->constisnull)
            constant->constvalue = constant->constlen == -1
                                       ? PointerGetDatum(PG_DETOAST_DATUM_COPY(datum))
                                       : datumCopy(datum, constant->constbyval, constant->constlen);
        constants = lappend(constants, constant);
    }
    // The planner scribbles even on the parts that a mutator does not copy.
    return pg::copy_of(
        pg::mutated(pg::nth<Query>(fetch.spec.query, 0), [&](Node *node, int /*depth*/) {
            return IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXTERN
                       ? pg::nth<Node>(constants, castNode(Param, node)->paramid - 1)
                       : nullptr;
        }));
}

void end_statement(Fetch &fetch) {
    if (QueryDesc *statement = std::exchange(fetch.statement, nullptr)) {
        ExecutorEnd(statement);
        FreeQueryDesc(statement);
    }
}

// Citus prints a query's values as the session would, and the workers have settings of their own.
// Returns the level to give to AtEOXact_GUC().
int print_values_portably() {
    const int level = NewGUCNestLevel();
    const auto set = [](const char *name, const char *value) {
        set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    };
    set("datestyle", "ISO");
    set("intervalstyle", "postgres");
    set("extra_float_digits", "3");
    return level;
}

void run(Fetch &fetch) {
    const EState *outer = fetch.base.ss.ps.state;
    const int explain_only = outer->es_top_eflags & EXEC_FLAG_EXPLAIN_ONLY;
    MemoryContext caller = MemoryContextSwitchTo(fetch.context);
    PushActiveSnapshot(outer->es_snapshot);

    Query *query = with_constants(fetch);
    const int settings = fetch.spec.is_remote ? print_values_portably() : 0;
    AcquireRewriteLocks(query, true, false);
    PlannedStmt *plan = pg_plan_query(query, kQueryText, CURSOR_OPT_PARALLEL_OK, nullptr);

    fetch.rows = tuplestore_begin_heap(false, false, work_mem);
    DestReceiver *receiver = CreateDestReceiver(DestTuplestore);
    SetTuplestoreDestReceiverParams(receiver, fetch.rows, fetch.context, false,
                                    fetch.row->tts_tupleDescriptor,
                                    "another extension has changed the columns of an operand");
    fetch.statement = CreateQueryDesc(plan, kQueryText, outer->es_snapshot, InvalidSnapshot,
                                      receiver, nullptr, outer->es_queryEnv, outer->es_instrument);
    ExecutorStart(fetch.statement, explain_only);
    if (explain_only == 0) {
        ExecutorRun(fetch.statement, ForwardScanDirection, 0);
        ExecutorFinish(fetch.statement);
        if (outer->es_instrument == 0)
            end_statement(fetch);
    }

    if (settings != 0)
        AtEOXact_GUC(true, settings);
    PopActiveSnapshot();
    MemoryContextSwitchTo(caller);
}

void forget_rows(Fetch &fetch) {
    ExecClearTuple(fetch.row);
    end_statement(fetch);
    if (Tuplestorestate *rows = std::exchange(fetch.rows, nullptr))
        tuplestore_end(rows);
    MemoryContextReset(fetch.context);
}

bool is_set_while_running(Node *node) {
    return IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXEC;
}

void begin(CustomScanState *node, EState *estate, int flags) {
    const CustomScan *plan = castNode(CustomScan, node->ss.ps.plan);
    Fetch &fetch = fetch_of(node);
    fetch.spec = unpack<FetchSpec>(plan->custom_private);
    fetch.values = ExecInitExprList(plan->custom_exprs, &node->ss.ps);
    fetch.row = ExecInitExtraTupleSlot(estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
                                       &TTSOpsMinimalTuple);
    fetch.context = AllocSetContextCreate(CurrentMemoryContext, "TPFetch", ALLOCSET_DEFAULT_SIZES);
    check_execute_rights(fetch.spec.functions);

    // Other servers are read before the statement writes to them, or it would see its own rows.
    const bool cannot_wait = fetch.spec.is_remote || (flags & EXEC_FLAG_EXPLAIN_ONLY) != 0;
    if (cannot_wait && estate->es_epq_active == nullptr &&
        !pg::any_node(plan->custom_exprs, is_set_while_running))
        run(fetch);
}

TupleTableSlot *next_row(Fetch &fetch) {
    if (fetch.rows == nullptr)
        run(fetch);
    TupleTableSlot *slot = ExecClearTuple(fetch.base.ss.ss_ScanTupleSlot);
    if (!tuplestore_gettupleslot(fetch.rows, true, false, fetch.row))
        return slot;
    // Expressions over a custom scan are compiled for a virtual tuple.
    slot_getallattrs(fetch.row);
    std::copy_n(fetch.row->tts_values, fetch.row->tts_nvalid, slot->tts_values);
    std::copy_n(fetch.row->tts_isnull, fetch.row->tts_nvalid, slot->tts_isnull);
    return ExecStoreVirtualTuple(slot);
}

// Not ExecScan(), which knows no way to recheck a scan without a table. No row mark reaches this
// node, so a recheck just reads it again.
TupleTableSlot *next(CustomScanState *node) {
    PlanState *self = &node->ss.ps;
    ExprContext *context = self->ps_ExprContext;
    for (;;) {
        CHECK_FOR_INTERRUPTS();
        ResetExprContext(context);
        context->ecxt_scantuple = next_row(fetch_of(node));
        if (TTS_EMPTY(context->ecxt_scantuple))
            return nullptr;
        if (ExecQual(self->qual, context))
            return self->ps_ProjInfo != nullptr ? ExecProject(self->ps_ProjInfo)
                                                : context->ecxt_scantuple;
        InstrCountFiltered1(self, 1);
    }
}

void rescan(CustomScanState *node) {
    Fetch &fetch = fetch_of(node);
    ExecClearTuple(node->ss.ss_ScanTupleSlot);
    const List *values = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
    const bool has_new_values = pg::any_node(values, [&](Node *part) {
        return is_set_while_running(part) &&
               bms_is_member(castNode(Param, part)->paramid, node->ss.ps.chgParam);
    });
    if (has_new_values)
        forget_rows(fetch);
    else if (fetch.rows != nullptr)
        tuplestore_rescan(fetch.rows);
}

void explain(CustomScanState *node, List * /*ancestors*/, ExplainState *out) {
    const Fetch &fetch = fetch_of(node);
    if (pg::any_node(castNode(CustomScan, node->ss.ps.plan)->custom_exprs, is_set_while_running))
        ExplainPropertyText("Planned", "for each outer value", out);
    if (fetch.statement == nullptr)
        return;
    // Printing a plan replaces the state's range table and names.
    ExplainState inner = *out;
    inner.settings = false;
    ExplainOpenGroup("Fetched", "Fetched", true, &inner);
    ExplainPrintPlan(&inner, fetch.statement);
    ExplainCloseGroup("Fetched", "Fetched", true, &inner);
    out->grouping_stack = inner.grouping_stack;
}

Node *create(CustomScan * /*plan*/) {
    static const CustomExecMethods methods = [] {
        CustomExecMethods m{};
        m.CustomName = kName;
        m.BeginCustomScan = begin;
        m.ExecCustomScan = next;
        m.ReScanCustomScan = rescan;
        m.EndCustomScan = [](CustomScanState *node) { forget_rows(fetch_of(node)); };
        m.ExplainCustomScan = explain;
        return m;
    }();
    auto *fetch = palloc0_object(Fetch);
    NodeSetTag(fetch, T_CustomScanState);
    fetch->base.methods = &methods;
    return pg::as_node(fetch);
}

}  // namespace

const CustomScanMethods kFetchMethods = {kName, create};

}  // namespace tpset::executor
