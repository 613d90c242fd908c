#include "executor/output.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/memutils.h"
}

namespace tpset::executor {

using sweep::kLeft;
using sweep::kRight;

void Output::init(CustomScanState *node, const LawaSpec &spec, Input *inputs) {
    node_ = node;
    inputs_ = inputs;
    time_ = &inputs[kLeft].reader.time;
    is_join_ = sweep::is_join(spec.operation);

    TupleDesc columns = node->ss.ss_ScanTupleSlot->tts_tupleDescriptor;
    column_count_ = list_length(spec.sources);
    sources_ = palloc_array(int, column_count_);
    for (int i = 0; i < column_count_; i++) {
        const int source = list_nth_int(spec.sources, i);
        const bool as_float4 =
            source == kProbability && TupleDescAttr(columns, i)->atttypid == FLOAT4OID;
        sources_[i] = as_float4 ? kProbabilityAsFloat4 : source;
        wants_facts_ |= source >= 0;
    }

    const List *expressions = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
    computed_ = ExecInitExprList(pg::nth<List>(expressions, kComputedColumns), &node->ss.ps);
    checks_ = ExecInitExprList(pg::nth<List>(expressions, kChecks), &node->ss.ps);
    checked_names_ = spec.checked_names;

    const int fact_count =
        is_join_ ? inputs[kLeft].reader.facts.count() + inputs[kRight].reader.facts.count()
                 : inputs[kLeft].reader.keys.count();
    fact_values_ = palloc_array(Datum, fact_count);
    fact_nulls_ = palloc_array(bool, fact_count);
    group_context_ =
        AllocSetContextCreate(CurrentMemoryContext, "LAWA facts", ALLOCSET_SMALL_SIZES);
}

void Output::read_facts(const sweep::Result &result) {
    if (is_join_)
        return read_join_facts(result.facts[kLeft], result.facts[kRight]);

    const sweep::Group &group = *result.group;
    const RowReader &reader = inputs_[kLeft].reader;
    group_serial_ = group.serial;
    if (code_is_key(reader.layout().order)) {
        fact_nulls_[0] = !group.key.empty();
        fact_values_[0] = key_of(group.code, reader.layout().order);
        return;
    }
    MemoryContextReset(group_context_);
    MemoryContext outer = MemoryContextSwitchTo(group_context_);
    reader.keys.read(group.key.view(), fact_values_, fact_nulls_);
    MemoryContextSwitchTo(outer);
}

void Output::read_join_facts(Bytes left, Bytes right) {
    const int left_count = inputs_[kLeft].reader.facts.count();
    inputs_[kLeft].reader.facts.read(left, fact_values_, fact_nulls_);
    inputs_[kRight].reader.facts.read(right, fact_values_ + left_count, fact_nulls_ + left_count);
}

void Output::store_facts(Bytes left, Bytes right, TupleTableSlot *slot) {
    read_join_facts(left, right);
    ExecClearTuple(slot);
    for (int column = 0; column < column_count_; column++) {
        const int source = sources_[column];
        slot->tts_isnull[column] = source < 0 || fact_nulls_[source];
        slot->tts_values[column] = source < 0 ? 0 : fact_values_[source];
    }
    ExecStoreVirtualTuple(slot);
}

void Output::compute_columns(TupleTableSlot *slot) {
    ExprContext *context = node_->ss.ps.ps_ExprContext;
    int next = 0;
    for (int column = 0; column < column_count_; column++) {
        if (sources_[column] == kComputed)
            slot->tts_values[column] = ExecEvalExpr(pg::nth<ExprState>(computed_, next++), context,
                                                    &slot->tts_isnull[column]);
    }

    for (int i = 0; i < list_length(checks_); i++) {
        bool is_null = false;
        const Datum kept = ExecEvalExpr(pg::nth<ExprState>(checks_, i), context, &is_null);
        if (!is_null && !DatumGetBool(kept))
            ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
                    errmsg("a fact does not fit result column \"%s\" without changing its value",
                           strVal(list_nth(checked_names_, i))),
                    errhint("Name the first operand in a string, and give the column a wider type "
                            "in a column definition list."));
    }
}

}  // namespace tpset::executor
