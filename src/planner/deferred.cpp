#include "planner/deferred.h"

#include "analyzer/analyze.h"
#include "analyzer/calls/row_types.h"
#include "planner/reference.h"
#include "rewrite/passes.h"

extern "C" {
#include "catalog/pg_collation.h"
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

using analyzer::as_call;
using analyzer::Call;

// A function takes at most FUNC_MAX_ARGS arguments, so they travel as the fields of one row.
struct Flattened {
    ArrayBuildState *shape;
    RowExpr *arguments;

    void add(const Call &call) {
        check_stack_depth();
        add_to_shape(call.expression->funcid);
        add_to_shape(call.argument_count());
        for (int i = 0; i < call.argument_count(); i++) {
            Node *argument = call.argument(i);
            if (const std::optional<Call> inner = nested_call(call, i)) {
                add(*inner);
                continue;
            }
            if (pointee(argument) != nullptr)
                ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                        errmsg("%s must stand alone in FROM", call.name));
            if (i < call.operand_count && IsA(argument, Const))
                analyzer::lock_table_of(exprType(argument));
            add_to_shape(InvalidOid);
            add_field(argument);
        }
    }

    void add_field(void *value) const {
        arguments->args = lappend(arguments->args, value);
        arguments->colnames =
            lappend(arguments->colnames, makeString(psprintf("f%d", list_length(arguments->args))));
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
        require(IsA(call, FuncExpr) && next_step_ == shape_size_);
        castNode(FuncExpr, call)->funcresulttype = result_type;
        return castNode(FuncExpr, call);
    }

    // The fields that rebuild() has left.
    List *with_names() {
        List *names = NIL;
        while (next_argument_ < types_->natts) {
            const Const *name = castNode(Const, next_constant());
            require(name->consttype == TEXTOID && !name->constisnull);
            names = lappend(names, makeString(TextDatumGetCString(name->constvalue)));
        }
        return names;
    }

  private:
    static void require(bool holds) {
        if (!holds)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("tp_deferred is for the planner's use only"));
    }

    Oid next_in_shape() {
        require(next_step_ < shape_size_);
        return DatumGetObjectId(shape_[next_step_++]);
    }

    Node *next(bool may_be_call) {
        check_stack_depth();
        const Oid function = next_in_shape();
        if (!OidIsValid(function))
            return next_constant();

        FuncExpr *expression =
            makeFuncExpr(function, RECORDOID, NIL, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
        const std::optional<Call> call = as_call(pg::as_node(expression));
        require(may_be_call && call.has_value());
        const int count = static_cast<int>(next_in_shape());
        require(call->form == analyzer::Form::Query ? count > 0
                                                    : count == get_func_nargs(function));
        for (int i = 0; i < count; i++)
            expression->args = lappend(expression->args, next(i < call->operand_count));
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
Query *query_over(FuncExpr *call, TupleDesc columns, const analyzer::Scope &scope) {
    RangeTblFunction *function = makeNode(RangeTblFunction);
    function->funcexpr = pg::as_node(call);
    if (call->funcresulttype == RECORDOID)
        pg::set_column_list(function, columns);
    const Algebra algebra =
        rewrite::simplified(analyzer::analyze(*as_call(function->funcexpr), function, scope));

    Query *query = pg::select_from(pg::list_of({reference_to(algebra)}));
    for (int i = 0; i < columns->natts; i++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, i);
        add_column(query->targetList,
                   column->attisdropped
                       ? pg::as_node(makeNullConst(INT4OID, -1, InvalidOid))
                       : pg::as_node(makeVar(1, column->attnum, column->atttypid, column->atttypmod,
                                             column->attcollation, 0)),
                   NameStr(column->attname));
    }
    return query;
}

}  // namespace

FuncExpr *deferred_call(const Call &call, const analyzer::Scope &scope) {
    Flattened flat = {initArrayResult(OIDOID, CurrentMemoryContext, false),
                      pg::make_row(RECORDOID, COERCE_EXPLICIT_CALL)};
    flat.add(call);
    for (Node *name : pg::each<Node>(scope.with_names))
        flat.add_field(makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
                                 CStringGetTextDatum(strVal(name)), false, false));

    const Oid type = call.expression->funcresulttype;
    const Const *shape = makeConst(OIDARRAYOID, -1, InvalidOid, -1,
                                   makeArrayResult(flat.shape, CurrentMemoryContext), false, false);
    FuncExpr *deferred = makeFuncExpr(
        Extension{call.expression->funcid}.function("tp_deferred",
                                                    {ANYELEMENTOID, OIDARRAYOID, RECORDOID}),
        type, pg::list_of({makeNullConst(type, -1, InvalidOid), shape, flat.arguments}), InvalidOid,
        InvalidOid, COERCE_EXPLICIT_CALL);
    deferred->funcretset = true;
    return deferred;
}

void run_deferred(FunctionCallInfo fcinfo) {
    const Oid type = get_fn_expr_rettype(fcinfo->flinfo);
    if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || !type_is_rowtype(type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("an operand cannot be a value of type %s", format_type_be(type)),
                errhint("%s", analyzer::kOperandFormsHint));
    InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
    const auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    Rebuilder rebuilder(PG_GETARG_ARRAYTYPE_P(1), PG_GETARG_HEAPTUPLEHEADER(2));
    FuncExpr *call = rebuilder.rebuild(type);
    const EState *statement = set->econtext->ecxt_estate;
    const analyzer::Scope scope = {rebuilder.with_names(),
                                   statement == nullptr ? nullptr : statement->es_queryEnv};

    const char *text = "deferred tp_ call";
    PlannedStmt *plan = pg_plan_query(query_over(call, set->setDesc, scope), text, 0, nullptr);
    DestReceiver *receiver = CreateDestReceiver(DestTuplestore);
    SetTuplestoreDestReceiverParams(receiver, set->setResult, CurrentMemoryContext, false, nullptr,
                                    nullptr);
    QueryDesc *query = CreateQueryDesc(plan, text, GetActiveSnapshot(), InvalidSnapshot, receiver,
                                       nullptr, scope.environment, 0);
    ExecutorStart(query, 0);
    ExecutorRun(query, ForwardScanDirection, 0);
    ExecutorFinish(query);
    ExecutorEnd(query);
    FreeQueryDesc(query);
}

}  // namespace tpset::planner
