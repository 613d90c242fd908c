#include "executor/aggregate/stock_agg.h"

#include "executor/aggregate/values.h"

namespace tpset::executor {
namespace {

constexpr const char *kScanName = "valid rows";

struct ValidRowScan {
    CustomScanState base;
    StockAgg *owner;
};

Param *make_parameter(int number, const Node *argument, Oid type) {
    Param *parameter = makeNode(Param);
    parameter->paramkind = PARAM_EXEC;
    parameter->paramid = number;
    parameter->paramtype = type;
    parameter->paramtypmod = exprTypmod(argument);
    parameter->paramcollid = exprCollation(argument);
    parameter->location = -1;
    return parameter;
}

// A column has a domain's base type, but the aggregate was resolved for the domain.
void relabel_arguments(Aggref *aggref) {
    int place = list_length(aggref->aggdirectargs);
    for (TargetEntry *argument : pg::each<TargetEntry>(aggref->args)) {
        if (argument->resjunk)
            continue;
        const Oid declared = list_nth_oid(aggref->aggargtypes, place++);
        const Var *var = castNode(Var, argument->expr);
        if (var->vartype != declared)
            argument->expr = pg::as_expr(makeRelabelType(argument->expr, declared, -1,
                                                         var->varcollid, COERCE_IMPLICIT_CAST));
    }
}

}  // namespace

StockAgg *StockAggs::make(const ColumnCodec &codec) {
    StockAgg *stock = pg::allocated(StockAgg(*this, codec));
    made_ = lappend(made_, stock);
    return stock;
}

void StockAggs::end() {
    for (StockAgg *stock : pg::each<StockAgg>(made_))
        stock->end();
}

void StockAgg::add(const Call &call, const Aggref *aggref) {
    calls_ = lappend(calls_, const_cast<Call *>(&call));
    aggrefs_ = lappend(aggrefs_, pg::as_node(aggref));
}

void StockAgg::start() {
    MemoryContext outer = MemoryContextSwitchTo(all_.node_context);
    estate_ = CreateExecutorState();
    MemoryContextSwitchTo(estate_->es_query_cxt);
    Agg *agg = makeNode(Agg);
    agg->aggstrategy = AGG_PLAIN;
    agg->aggsplit = AGGSPLIT_SIMPLE;
    agg->numGroups = 1;
    agg->plan.lefttree = make_scan();

    List *&columns = agg->plan.targetlist;
    for (int i = 0; i < list_length(calls_); i++) {
        Aggref *aggref = pg::copy_of(pg::nth<Aggref>(aggrefs_, i));
        aggref->aggno = aggref->aggtransno = i;
        relabel_arguments(aggref);
        for (int j = 0; j < list_length(aggref->aggdirectargs); j++) {
            const int number = pg::nth<Call>(calls_, i)->first_direct + j;
            lfirst(list_nth_cell(aggref->aggdirectargs, j)) =
                make_parameter(number, pg::nth<Node>(all_.direct_arguments, number),
                               list_nth_oid(aggref->aggargtypes, j));
        }
        columns = lappend(columns, makeTargetEntry(pg::as_expr(aggref),
                                                   static_cast<AttrNumber>(i + 1), nullptr, false));
    }

    estate_->es_param_exec_vals = palloc0_array(ParamExecData, list_length(all_.direct_arguments));
    agg_ = ExecInitNode(&agg->plan, estate_, 0);
    reinterpret_cast<ValidRowScan *>(outerPlanState(agg_))->owner = this;
    MemoryContextSwitchTo(outer);
}

Plan *StockAgg::make_scan() const {
    static const CustomExecMethods execution = [] {
        CustomExecMethods m{};
        m.CustomName = kScanName;
        m.BeginCustomScan = [](CustomScanState *, EState *, int) {};
        m.ExecCustomScan = [](CustomScanState *node) {
            return reinterpret_cast<ValidRowScan *>(node)->owner->next_row(&node->ss);
        };
        m.EndCustomScan = m.ReScanCustomScan = [](CustomScanState *) {};
        return m;
    }();
    static const CustomScanMethods methods = {kScanName, [](CustomScan *) {
                                                  auto *state = palloc0_object(ValidRowScan);
                                                  NodeSetTag(state, T_CustomScanState);
                                                  state->base.methods = &execution;
                                                  return pg::as_node(state);
                                              }};

    CustomScan *scan = makeNode(CustomScan);
    scan->methods = &methods;
    List *columns = NIL;
    for (const ColumnCodec::Column &column : codec_.columns()) {
        const FormData_pg_attribute *attribute = TupleDescAttr(all_.input, column.index);
        const auto number = static_cast<AttrNumber>(list_length(columns) + 1);
        Var *var = makeVar(INDEX_VAR, number, attribute->atttypid, attribute->atttypmod,
                           attribute->attcollation, 0);
        columns = lappend(columns, makeTargetEntry(pg::as_expr(var), number, nullptr, false));
    }
    scan->custom_scan_tlist = scan->scan.plan.targetlist = columns;
    return &scan->scan.plan;
}

TupleTableSlot *StockAgg::next_row(ScanState *scan) {
    TupleTableSlot *slot = ExecClearTuple(scan->ss_ScanTupleSlot);
    Bytes facts;
    if (!in_core_within(all_.sweep_context, [&] { return rows_->next(facts); }))
        return slot;
    ExprContext *context = scan->ps.ps_ExprContext;
    ResetExprContext(context);
    MemoryContext outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
    codec_.read(facts, slot->tts_values, slot->tts_isnull);
    MemoryContextSwitchTo(outer);
    return ExecStoreVirtualTuple(slot);
}

void StockAgg::run(Rows &rows, const NullableDatum *direct_arguments, NullableDatum *results) {
    if (agg_ == nullptr)
        start();
    rows_ = &rows;
    for (int i = 0; direct_arguments != nullptr && i < list_length(all_.direct_arguments); i++)
        estate_->es_param_exec_vals[i] = {nullptr, direct_arguments[i].value,
                                          direct_arguments[i].isnull};

    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    ExecReScan(agg_);
    TupleTableSlot *slot = ExecProcNode(agg_);
    MemoryContextSwitchTo(outer);

    int column = 0;
    for (const Call *call : pg::each<Call>(calls_)) {
        NullableDatum &result = results[call->position];
        result.value = slot_getattr(slot, ++column, &result.isnull);
        if (!result.isnull && !call->expected)
            result.value = flattened(result.value, call->length);
    }
}

void StockAgg::end() {
    if (agg_ == nullptr)
        return;
    ExecEndNode(agg_);
    ExecResetTupleTable(estate_->es_tupleTable, false);
    FreeExecutorState(estate_);
}

}  // namespace tpset::executor
