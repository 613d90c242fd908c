// Custom Scan (TPBuckets): tp_buckets in FROM. It is scanned once for each row of a table, and
// mostly gives one or two rows. A Function Scan would set up a tuplestore each time, which takes
// several times as long as finding the buckets.
#include "executor/nodes/buckets_node.h"

#include "executor/time/buckets.h"

extern "C" {
#include "catalog/objectaccess.h"
#include "utils/lsyscache.h"
}

namespace tpset::executor {
namespace {

constexpr const char *kName = "TPBuckets";

struct BucketsScan {
    CustomScanState base;
    List *arguments;       // ExprStates
    ExprContext *context;  // holds their values
    Buckets buckets;
    bool has_begun;
};

BucketsScan &scan_of(void *node) {
    return *static_cast<BucketsScan *>(node);
}

void begin(CustomScanState *node, EState *estate, int /*flags*/) {
    const auto *plan = castNode(CustomScan, node->ss.ps.plan);
    const Oid function = unpack<BucketsSpec>(plan->custom_private).function;
    if (object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
    InvokeFunctionExecuteHook(function);

    BucketsScan &scan = scan_of(node);
    scan.arguments = ExecInitExprList(plan->custom_exprs, &node->ss.ps);
    scan.context = CreateExprContext(estate);
    scan.buckets.init(plan->custom_exprs);
}

void take_arguments(BucketsScan &scan) {
    ResetExprContext(scan.context);
    MemoryContext outer = MemoryContextSwitchTo(scan.context->ecxt_per_tuple_memory);
    NullableDatum values[Buckets::kMostArguments];
    NullableDatum *value = values;
    for (ExprState *argument : pg::each<ExprState>(scan.arguments)) {
        value->value = ExecEvalExpr(argument, scan.context, &value->isnull);
        value++;
    }
    scan.buckets.begin(values);
    MemoryContextSwitchTo(outer);
    scan.has_begun = true;
}

TupleTableSlot *next_bucket(ScanState *node) {
    BucketsScan &scan = scan_of(node);
    if (!scan.has_begun)
        take_arguments(scan);
    TupleTableSlot *slot = ExecClearTuple(node->ss_ScanTupleSlot);
    MemoryContext outer = MemoryContextSwitchTo(node->ps.ps_ExprContext->ecxt_per_tuple_memory);
    const bool found = scan.buckets.next(slot->tts_values[0], slot->tts_values[1]);
    MemoryContextSwitchTo(outer);
    slot->tts_isnull[0] = slot->tts_isnull[1] = false;
    return found ? ExecStoreVirtualTuple(slot) : slot;
}

// The planner does not use the node where rows may be rechecked.
bool recheck(ScanState * /*node*/, TupleTableSlot * /*slot*/) {
    return true;
}

Node *create(CustomScan * /*plan*/) {
    static const CustomExecMethods methods = [] {
        CustomExecMethods m{};
        m.CustomName = kName;
        m.BeginCustomScan = begin;
        m.ExecCustomScan = [](CustomScanState *node) {
            return ExecScan(&node->ss, next_bucket, recheck);
        };
        m.ReScanCustomScan = [](CustomScanState *node) { scan_of(node).has_begun = false; };
        m.EndCustomScan = [](CustomScanState * /*node*/) {};
        return m;
    }();
    auto *scan = new (palloc(sizeof(BucketsScan))) BucketsScan();
    NodeSetTag(scan, T_CustomScanState);
    scan->base.methods = &methods;
    return pg::as_node(scan);
}

}  // namespace

const CustomScanMethods kBucketsMethods = {kName, create};

}  // namespace tpset::executor
