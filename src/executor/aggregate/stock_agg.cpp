#include "executor/aggregate/stock_agg.h"

#include "executor/aggregate/values.h"

namespace tpset::executor {
namespace {

constexpr const char *kScanName = "valid rows";

struct ValidRowScan {
    CustomScanState base;
    StockAgg *owner;
};

Param *make_parameter(int number, const Node *argument) {
    Param *parameter = makeNode(Param);
    parameter->paramkind = PARAM_EXEC;
    parameter->paramid = number;
    parameter->paramtype = exprType(argument);
    parameter->paramtypmod = exprTypmod(argument);
    parameter->paramcollid = exprCollation(argument);
    parameter->location = -1;
    return parameter;
}

}  // namespace

StockAgg::StockAgg(Calls calls, const List *direct_arguments, const ColumnCodec &codec,
                   const List *facts, TupleDesc input)
    : calls_(calls),
      codec_(codec),
      parameter_count_(list_length(direct_arguments)),
      estate_(CreateExecutorState()) {
    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    Agg *agg = makeNode(Agg);
    agg->aggstrategy = AGG_PLAIN;
    agg->aggsplit = AGGSPLIT_SIMPLE;
    agg->numGroups = 1;
    agg->plan.lefttree = make_scan(facts, input);

    List *&columns = agg->plan.targetlist;
    int parameter = 0;
    for (const Call &call : calls) {
        if (call.method != Method::Rescan)
            continue;
        Aggref *aggref = pg::copy_of(call.aggref);
        aggref->aggno = aggref->aggtransno = list_length(columns);
        for (int i = 0; i < list_length(aggref->aggdirectargs); i++, parameter++)
            lfirst(list_nth_cell(aggref->aggdirectargs, i)) =
                make_parameter(parameter, pg::nth<Node>(direct_arguments, parameter));
        columns = lappend(columns,
                          makeTargetEntry(pg::as_expr(aggref), aggref->aggno + 1, nullptr, false));
    }

    estate_->es_param_exec_vals = palloc0_array(ParamExecData, parameter_count_);
    agg_ = ExecInitNode(&agg->plan, estate_, 0);
    reinterpret_cast<ValidRowScan *>(outerPlanState(agg_))->owner = this;
    MemoryContextSwitchTo(outer);
}

Plan *StockAgg::make_scan(const List *facts, TupleDesc input) {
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
    for (const int column : pg::each<int>(facts)) {
        const FormData_pg_attribute *attribute = TupleDescAttr(input, column - 1);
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
    if (!in_core_within(reader_context_, [&] { return rows_->next(facts); }))
        return slot;
    ExprContext *context = scan->ps.ps_ExprContext;
    ResetExprContext(context);
    MemoryContext outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
    codec_.read(facts, slot->tts_values, slot->tts_isnull);
    MemoryContextSwitchTo(outer);
    return ExecStoreVirtualTuple(slot);
}

void StockAgg::run(aggregate::ValidRows::Reader &rows, MemoryContext reader_context,
                   const NullableDatum *direct_arguments, NullableDatum *results) {
    rows_ = &rows;
    reader_context_ = reader_context;
    rows.rewind();
    for (int i = 0; i < parameter_count_; i++)
        estate_->es_param_exec_vals[i] = {nullptr, direct_arguments[i].value,
                                          direct_arguments[i].isnull};

    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    ExecReScan(agg_);
    TupleTableSlot *slot = ExecProcNode(agg_);
    MemoryContextSwitchTo(outer);

    int column = 0;
    for (size_t i = 0; i < calls_.size(); i++) {
        if (calls_[i].method != Method::Rescan)
            continue;
        NullableDatum &result = results[i];
        result.value = slot_getattr(slot, ++column, &result.isnull);
        if (!result.isnull && !calls_[i].expected)
            result.value = flattened(result.value, calls_[i].length);
    }
}

void StockAgg::end() {
    ExecEndNode(agg_);
    ExecResetTupleTable(estate_->es_tupleTable, false);
    FreeExecutorState(estate_);
}

}  // namespace tpset::executor
