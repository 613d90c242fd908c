#include "executor/aggregate/stock_agg.h"

#include "executor/aggregate/values.h"

namespace tpset::executor {
namespace {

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

Aggref *StockAgg::bound_aggref(int i) const {
    Aggref *aggref = pg::copy_of(pg::nth<Aggref>(aggrefs_, i));
    aggref->aggno = aggref->aggtransno = i;
    relabel_arguments(aggref);
    for (int j = 0; j < list_length(aggref->aggdirectargs); j++) {
        const int number = pg::nth<Call>(calls_, i)->first_direct + j;
        Node *parameter = FedPlan::parameter(number, pg::nth<Node>(all_.direct_arguments, number));
        castNode(Param, parameter)->paramtype = list_nth_oid(aggref->aggargtypes, j);
        lfirst(list_nth_cell(aggref->aggdirectargs, j)) = parameter;
    }
    return aggref;
}

void StockAgg::make_plan() {
    MemoryContext outer = MemoryContextSwitchTo(all_.node_context);
    Agg *agg = makeNode(Agg);
    agg->aggstrategy = AGG_PLAIN;
    agg->aggsplit = AGGSPLIT_SIMPLE;
    agg->numGroups = 1;
    for (int i = 0; i < list_length(calls_); i++)
        agg->plan.targetlist = lappend(
            agg->plan.targetlist, makeTargetEntry(pg::as_expr(bound_aggref(i)),
                                                  static_cast<AttrNumber>(i + 1), nullptr, false));
    List *columns = NIL;
    for (const ColumnCodec::Column &column : codec_.columns())
        columns = lappend_int(columns, column.index + 1);
    plan_ = new (palloc_object(FedPlan))
        FedPlan(&agg->plan, list_length(all_.direct_arguments), codec_, columns, all_.input);
    MemoryContextSwitchTo(outer);
}

void StockAgg::run(FedPlan::Feed &rows, const NullableDatum *direct_arguments,
                   NullableDatum *results) {
    if (plan_ == nullptr)
        make_plan();
    for (int i = 0; direct_arguments != nullptr && i < list_length(all_.direct_arguments); i++)
        plan_->set_parameter(i, direct_arguments[i]);
    plan_->start(rows, all_.sweep_context);
    TupleTableSlot *slot = plan_->next();

    int column = 0;
    for (const Call *call : pg::each<Call>(calls_)) {
        NullableDatum &result = results[call->position];
        result.value = slot_getattr(slot, ++column, &result.isnull);
        if (!result.isnull && !call->expected)
            result.value = flattened(result.value, call->length);
    }
}

void StockAgg::end() {
    if (plan_ != nullptr)
        plan_->end();
}

}  // namespace tpset::executor
