#include "executor/nodes/call_node.h"

extern "C" {
#include "utils/lsyscache.h"
}

namespace tpset::executor {

void check_execute_rights(const List *functions) {
    for (int i = 0; i < list_length(functions); i++) {
        const Oid function = list_nth_oid(functions, i);
        if (object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
            aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
    }
}

void refuse_misfit(const char *column) {
    ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
            errmsg("a fact does not fit result column \"%s\" without changing its value", column),
            errhint("Name the first operand in a string, and give the column a wider type in a "
                    "column definition list."));
    pg_unreachable();
}

std::optional<bool> recheck_saved_row(CustomScanState *node) {
    const CustomScan *plan = castNode(CustomScan, node->ss.ps.plan);
    EPQState *recheck = node->ss.ps.state->es_epq_active;
    int relation = 0;
    if (!bms_get_singleton_member(plan->custom_relids, &relation) ||
        recheck->relsubs_rowmark[relation - 1] == nullptr)
        return std::nullopt;
    if (std::exchange(recheck->relsubs_done[relation - 1], true))
        return false;

    bool is_null = false;
    const Datum row = ExecGetJunkAttribute(
        recheck->origslot, recheck->relsubs_rowmark[relation - 1]->wholeAttNo, &is_null);
    if (is_null)
        return false;
    TupleTableSlot *slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
    for (const TargetEntry *entry : pg::each<TargetEntry>(plan->custom_scan_tlist)) {
        const Var *var = castNode(Var, entry->expr);
        const int column = entry->resno - 1;
        slot->tts_values[column] = row;
        slot->tts_isnull[column] = var->varno != relation;
        if (var->varno == relation && var->varattno != 0)
            slot->tts_values[column] = GetAttributeByNum(DatumGetHeapTupleHeader(row),
                                                         var->varattno, &slot->tts_isnull[column]);
    }
    ExecStoreVirtualTuple(slot);
    return true;
}

TupleTableSlot *PassingNode::pass_on(int child) const {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(node_->ss.ps.ps_ExprContext);
    TupleTableSlot *given = ExecProcNode(pg::nth<PlanState>(node_->custom_ps, child));
    if (TupIsNull(given))
        return nullptr;
    pass_on(given);
    return given;
}

void PassingNode::pass_on(TupleTableSlot *given) const {
    slot_getallattrs(given);
    TupleTableSlot *slot = ExecClearTuple(node_->ss.ss_ScanTupleSlot);
    for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++) {
        slot->tts_isnull[i] = i >= given->tts_nvalid || given->tts_isnull[i];
        slot->tts_values[i] = slot->tts_isnull[i] ? 0 : given->tts_values[i];
    }
    ExecStoreVirtualTuple(slot);
}

}  // namespace tpset::executor
