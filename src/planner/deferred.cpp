#include "planner/deferred.h"

extern "C" {
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "executor/tstoreReceiver.h"
#include "funcapi.h"
#include "tcop/tcopprot.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

// A function takes at most FUNC_MAX_ARGS arguments, so they travel as the fields of one row.
struct Flattened {
    ArrayBuildState *shape;
    RowExpr *arguments;

    void add(const Call &call) {
        check_stack_depth();
        add_to_shape(call.expression->funcid);
        for (int i = 0; i < call.argument_count(); i++) {
            const std::optional<Call> inner =
                i < call.operand_count() ? as_call(call.argument(i)) : std::nullopt;
            if (inner) {
                add(*inner);
                continue;
            }
            add_to_shape(InvalidOid);
            arguments->args = lappend(arguments->args, call.argument(i));
            arguments->colnames = lappend(
                arguments->colnames, makeString(psprintf("f%d", list_length(arguments->args))));
        }
    }

    void add_to_shape(Oid function) const {
        accumArrayResult(shape, ObjectIdGetDatum(function), false, OIDOID, CurrentMemoryContext);
    }
};

// Anyone can call tp_deferred(), so nothing about the shape is taken on trust.
class Rebuilder {
  public:
    Rebuilder(ArrayType *shape, HeapTupleHeader arguments)
        : arguments_(arguments),
          types_(lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(arguments),
                                             HeapTupleHeaderGetTypMod(arguments))) {
        deconstruct_array(shape, OIDOID, sizeof(Oid), true, TYPALIGN_INT, &shape_, nullptr,
                          &shape_size_);
    }

    FuncExpr *rebuild(Oid result_type) {
        Node *call = next(true);
        require(IsA(call, FuncExpr) && next_step_ == shape_size_ &&
                next_argument_ == types_->natts);
        castNode(FuncExpr, call)->funcresulttype = result_type;
        return castNode(FuncExpr, call);
    }

  private:
    static void require(bool holds) {
        if (!holds)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("tp_deferred is for the planner's use only"));
    }

    Node *next(bool may_be_call) {
        check_stack_depth();
        require(next_step_ < shape_size_);
        const Oid function = DatumGetObjectId(shape_[next_step_++]);
        if (!OidIsValid(function))
            return next_constant();

        FuncExpr *expression =
            makeFuncExpr(function, RECORDOID, NIL, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
        const std::optional<Call> call = as_call(pg::as_node(expression));
        require(may_be_call && call.has_value());
        for (int i = 0; i < call->argument_count(); i++)
            expression->args = lappend(expression->args, next(i < call->operand_count()));
        return pg::as_node(expression);
    }

    Node *next_constant() {
        require(next_argument_ < types_->natts);
        const FormData_pg_attribute *field = TupleDescAttr(types_, next_argument_++);
        require(!field->attisdropped);
        bool is_null = false;
        const Datum value = GetAttributeByNum(arguments_, field->attnum, &is_null);
        return pg::as_node(makeConst(field->atttypid, field->atttypmod, field->attcollation,
                                     field->attlen, value, is_null, field->attbyval));
    }

    HeapTupleHeader arguments_;
    TupleDesc types_;
    Datum *shape_ = nullptr;
    int shape_size_ = 0;
    int next_step_ = 0;
    int next_argument_ = 0;
};

// SELECT * FROM call, with a NULL in the place of each dropped column.
Query *query_over(FuncExpr *call, TupleDesc columns) {
    RangeTblFunction *function = makeNode(RangeTblFunction);
    function->funcexpr = pg::as_node(call);
    function->funccolcount = columns->natts;
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = pg::list_of({function});
    entry->eref = makeAlias("deferred", NIL);

    Query *query = makeNode(Query);
    for (int i = 0; i < columns->natts; i++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, i);
        char *name = pstrdup(column->attisdropped ? "" : NameStr(column->attname));
        entry->eref->colnames = lappend(entry->eref->colnames, makeString(name));
        Expr *value = column->attisdropped
                          ? pg::as_expr(makeNullConst(INT4OID, -1, InvalidOid))
                          : pg::as_expr(makeVar(1, column->attnum, column->atttypid,
                                                column->atttypmod, column->attcollation, 0));
        query->targetList =
            lappend(query->targetList, makeTargetEntry(value, column->attnum, name, false));
        if (call->funcresulttype == RECORDOID) {
            function->funccolnames = lappend(function->funccolnames, makeString(name));
            function->funccoltypes = lappend_oid(function->funccoltypes, column->atttypid);
            function->funccoltypmods = lappend_int(function->funccoltypmods, column->atttypmod);
            function->funccolcollations =
                lappend_oid(function->funccolcollations, column->attcollation);
        }
    }

    RangeTblRef *reference = makeNode(RangeTblRef);
    reference->rtindex = 1;
    query->commandType = CMD_SELECT;
    query->canSetTag = true;
    query->rtable = pg::list_of({entry});
    query->jointree = makeFromExpr(pg::list_of({reference}), nullptr);
    return query;
}

}  // namespace

FuncExpr *deferred_call(const Call &call) {
    Flattened flat = {initArrayResult(OIDOID, CurrentMemoryContext, false),
                      pg::make_row(RECORDOID, COERCE_EXPLICIT_CALL)};
    flat.add(call);

    const Oid type = call.expression->funcresulttype;
    const Const *shape = makeConst(OIDARRAYOID, -1, InvalidOid, -1,
                                   makeArrayResult(flat.shape, CurrentMemoryContext), false, false);
    FuncExpr *deferred = makeFuncExpr(
        sibling_function(call, "tp_deferred", {ANYELEMENTOID, OIDARRAYOID, RECORDOID}), type,
        pg::list_of({makeNullConst(type, -1, InvalidOid), shape, flat.arguments}), InvalidOid,
        InvalidOid, COERCE_EXPLICIT_CALL);
    deferred->funcretset = true;
    return deferred;
}

void run_deferred(FunctionCallInfo fcinfo) {
    const Oid type = get_fn_expr_rettype(fcinfo->flinfo);
    if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || !type_is_rowtype(type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("an operand cannot be a value of type %s", format_type_be(type)),
                errhint("%s", kOperandFormsHint));
    InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
    const auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    FuncExpr *call =
        Rebuilder(PG_GETARG_ARRAYTYPE_P(1), PG_GETARG_HEAPTUPLEHEADER(2)).rebuild(type);

    const char *text = "deferred tp_ call";
    PlannedStmt *plan = pg_plan_query(query_over(call, set->setDesc), text, 0, nullptr);
    DestReceiver *receiver = CreateDestReceiver(DestTuplestore);
    SetTuplestoreDestReceiverParams(receiver, set->setResult, CurrentMemoryContext, false, nullptr,
                                    nullptr);
    QueryDesc *query = CreateQueryDesc(plan, text, GetActiveSnapshot(), InvalidSnapshot, receiver,
                                       nullptr, nullptr, 0);
    ExecutorStart(query, 0);
    ExecutorRun(query, ForwardScanDirection, 0);
    ExecutorFinish(query);
    ExecutorEnd(query);
    FreeQueryDesc(query);
}

}  // namespace tpset::planner
