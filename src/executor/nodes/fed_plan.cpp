#include "executor/nodes/fed_plan.h"

#include "executor/nodes/node.h"

namespace tpset::executor {
namespace {

constexpr const char *kScanName = "valid rows";

struct FedScan {
    CustomScanState base;
    FedPlan *owner;
};

}  // namespace

FedPlan::FedPlan(Plan *top, int parameter_count, const ColumnCodec &facts, const List *columns,
                 TupleDesc tuple)
    : facts_(facts), estate_(CreateExecutorState()) {
    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    estate_->es_param_exec_vals = palloc0_array(ParamExecData, parameter_count);
    top->lefttree = make_scan(columns, tuple);
    top_ = ExecInitNode(top, estate_, 0);
    reinterpret_cast<FedScan *>(outerPlanState(top_))->owner = this;
    MemoryContextSwitchTo(outer);
}

Node *FedPlan::parameter(int number, const Node *model) {
    Param *parameter = makeNode(Param);
    parameter->paramkind = PARAM_EXEC;
    parameter->paramid = number;
    parameter->paramtype = exprType(model);
    parameter->paramtypmod = exprTypmod(model);
    parameter->paramcollid = exprCollation(model);
    parameter->location = -1;
    return pg::as_node(parameter);
}

void FedPlan::set_parameter(int number, NullableDatum value) {
    estate_->es_param_exec_vals[number] = {nullptr, value.value, value.isnull};
}

Plan *FedPlan::make_scan(const List *columns, TupleDesc tuple) {
    static const CustomExecMethods execution = [] {
        CustomExecMethods m{};
        m.CustomName = kScanName;
        m.BeginCustomScan = [](CustomScanState *, EState *, int) {};
        m.ExecCustomScan = [](CustomScanState *node) {
            return reinterpret_cast<FedScan *>(node)->owner->scan_next(&node->ss);
        };
        m.EndCustomScan = m.ReScanCustomScan = [](CustomScanState *) {};
        return m;
    }();
    static const CustomScanMethods methods = {kScanName, [](CustomScan *) {
                                                  auto *state = palloc0_object(FedScan);
                                                  NodeSetTag(state, T_CustomScanState);
                                                  state->base.methods = &execution;
                                                  return pg::as_node(state);
                                              }};

    CustomScan *scan = makeNode(CustomScan);
    scan->methods = &methods;
    List *entries = NIL;
    for (const int column : pg::each<int>(columns)) {
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, column - 1);
        const auto number = static_cast<AttrNumber>(list_length(entries) + 1);
        Var *var = makeVar(INDEX_VAR, number, attribute->atttypid, attribute->atttypmod,
                           attribute->attcollation, 0);
        entries = lappend(entries, makeTargetEntry(pg::as_expr(var), number, nullptr, false));
    }
    scan->custom_scan_tlist = scan->scan.plan.targetlist = entries;
    return &scan->scan.plan;
}

TupleTableSlot *FedPlan::scan_next(ScanState *scan) {
    TupleTableSlot *slot = ExecClearTuple(scan->ss_ScanTupleSlot);
    Bytes facts;
    if (!in_core_within(feed_context_, [&] { return feed_->next_facts(facts); }))
        return slot;
    ExprContext *context = scan->ps.ps_ExprContext;
    ResetExprContext(context);
    MemoryContext outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
    facts_.read(facts, slot->tts_values, slot->tts_isnull);
    MemoryContextSwitchTo(outer);
    return ExecStoreVirtualTuple(slot);
}

void FedPlan::start(Feed &feed, MemoryContext context) {
    feed_ = &feed;
    feed_context_ = context;
    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    ExecReScan(top_);
    MemoryContextSwitchTo(outer);
}

TupleTableSlot *FedPlan::next() {
    MemoryContext outer = MemoryContextSwitchTo(estate_->es_query_cxt);
    TupleTableSlot *slot = ExecProcNode(top_);
    MemoryContextSwitchTo(outer);
    return slot;
}

void FedPlan::end() {
    ExecEndNode(top_);
    ExecResetTupleTable(estate_->es_tupleTable, false);
    FreeExecutorState(estate_);
}

}  // namespace tpset::executor
