#include "executor/aggregate/scan_row.h"

#include "core/probability/probability.h"
#include "pg/settings.h"

extern "C" {
#include "optimizer/clauses.h"
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

// Whether values of the aggregates can make the condition fail. Under a CASE, they also decide
// whether a function of parameters is reached.
bool can_fail(const List *condition) {
    const auto guards_failure = [](Node *node) {
        if (!IsA(node, CaseExpr) && !IsA(node, CoalesceExpr))
            return false;
        return contain_leaked_vars(pg::mutated(node, [](Node *part, int /*depth*/) {
            const bool is_given = IsA(part, Param) || IsA(part, Const);
            return is_given ? pg::as_node(
                                  makeVar(INDEX_VAR, 1, exprType(part), -1, exprCollation(part), 0))
                            : nullptr;
        }));
    };
    return contain_leaked_vars(pg::as_node(condition)) || pg::any_node(condition, guards_failure);
}

}  // namespace

void ScanRow::init(CustomScanState *node, const List *sources, RowReader *reader, Calls calls,
                   int shown) {
    slot_ = node->ss.ss_ScanTupleSlot;
    context_ = node->ss.ps.ps_ExprContext;
    reader_ = reader;
    shown_ = shown;
    key_count_ = reader->keys.count();
    key_values_ = palloc_array(Datum, key_count_);
    key_nulls_ = palloc_array(bool, key_count_);
    group_context_ =
        AllocSetContextCreate(CurrentMemoryContext, "TPAggregate keys", ALLOCSET_SMALL_SIZES);
    certain_ =
        pg::write_lineage_datum(palloc(pg::lineage_datum_size(lineage::kTrue)), lineage::kTrue);

    facts_ = palloc_array(Place, list_length(sources));
    own_ = palloc_array(Place, list_length(sources));
    for (int column = 0; column < list_length(sources); column++) {
        const int source = list_nth_int(sources, column);
        wants_lineage_ |= source == kLineage;
        wants_probability_ |= source == kProbability;
        value_count_ = std::max(value_count_, source - key_count_ + 1);
        if (source >= 0)
            facts_[fact_count_++] = {column, source};
        else if (source != kComputed)
            own_[own_count_++] = {column, source};
    }
    clear();

    const List *expressions = castNode(CustomScan, node->ss.ps.plan)->custom_exprs;
    List *condition = pg::nth<List>(expressions, kCondition);
    condition_ = ExecInitQual(condition, &node->ss.ps);
    condition_can_fail_ = can_fail(condition);
    thresholds_.init(condition, sources, key_count_, calls, &node->ss.ps);
    arguments_ = ExecInitExprList(pg::nth<List>(expressions, kArguments), &node->ss.ps);
    argument_values_ = palloc_array(NullableDatum, list_length(arguments_));
}

void ScanRow::clear() {
    ExecStoreAllNullTuple(slot_);
}

void ScanRow::read_keys(const sweep::Group &group) {
    group_serial_ = group.serial;
    if (!group_context_->isReset)
        MemoryContextReset(group_context_);
    MemoryContext outer = MemoryContextSwitchTo(group_context_);
    reader_->read_key(group.code, group.key.view(), key_values_, key_nulls_);
    MemoryContextSwitchTo(outer);
}

bool ScanRow::passes(const sweep::Group &group, const NullableDatum *values) {
    return ExecQual(condition_, with_values(group, values));
}

void ScanRow::evaluate_direct_arguments(const sweep::Group &group) {
    with_keys(group);
    NullableDatum *value = argument_values_;
    for (ExprState *argument : pg::each<ExprState>(arguments_)) {
        value->value = ExecEvalExprSwitchContext(argument, context_, &value->isnull);
        value++;
    }
}

Datum ScanRow::lineage_datum(lineage::View formula) const {
    if (formula == lineage::kTrue)
        return certain_;
    return pg::write_lineage_datum(palloc(pg::lineage_datum_size(formula)), formula);
}

double ScanRow::evaluate(lineage::View formula) {
    return pg::in_core([&] { return probability::exact(formula, settings::probability_bytes()); });
}

}  // namespace tpset::executor
