#include "executor/aggregate/calls.h"

#include "executor/aggregate/partial_states.h"
#include "pg/settings.h"
#include "pg/types.h"

extern "C" {
#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/objectaccess.h"
#include "parser/parse_agg.h"
#include "parser/parse_coerce.h"
#include "utils/syscache.h"
#include "utils/typcache.h"
}

namespace tpset::executor {
namespace {

void check_execute(Oid function, Oid role, ObjectType kind) {
    if (!OidIsValid(function))
        return;
    const AclResult result = object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE);
    if (result != ACLCHECK_OK)
        aclcheck_error(result, kind, get_func_name(function));
    InvokeFunctionExecuteHook(function);
}

HeapTuple look_up(SysCacheIdentifier cache, Oid aggregate) {
    HeapTuple tuple = SearchSysCacheCopy1(cache, ObjectIdGetDatum(aggregate));
    if (tuple == nullptr)
        elog(ERROR, "cache lookup failed for aggregate %u", aggregate);
    return tuple;
}

// As in ExecInitAgg(): the user calls the aggregate, and its owner calls the parts.
void check_privileges(const Call &call) {
    const FormData_pg_aggregate &aggregate = *call.definition;
    check_execute(aggregate.aggfnoid, GetUserId(), OBJECT_AGGREGATE);
    const Oid owner =
        reinterpret_cast<Form_pg_proc>(GETSTRUCT(look_up(PROCOID, aggregate.aggfnoid)))->proowner;
    for (const Oid part : {aggregate.aggtransfn, aggregate.aggfinalfn, aggregate.aggcombinefn,
                           aggregate.aggserialfn, aggregate.aggdeserialfn})
        check_execute(part, owner, OBJECT_FUNCTION);
}

Function function_of(const FormData_pg_aggregate &aggregate) {
    switch (aggregate.aggfnoid) {
        case F_COUNT_:
        case F_COUNT_ANY:
            return Function::Count;
        case F_SUM_INT2:
        case F_SUM_INT4:
        case F_SUM_INT8:
        case F_SUM_FLOAT4:
        case F_SUM_FLOAT8:
        case F_SUM_NUMERIC:
            return Function::Sum;
        case F_AVG_INT2:
        case F_AVG_INT4:
        case F_AVG_INT8:
        case F_AVG_FLOAT4:
        case F_AVG_FLOAT8:
        case F_AVG_NUMERIC:
            return Function::Average;
        default:
            break;
    }
    // An aggregate with a sort operator is declared to be the first value in that order.
    if (!OidIsValid(aggregate.aggsortop))
        return Function::Other;
    return strcmp(get_opname(aggregate.aggsortop), "<") == 0 ? Function::Min : Function::Max;
}

const Var *first_argument(const Call &call) {
    return castNode(Var, pg::nth<TargetEntry>(call.aggref->args, 0)->expr);
}

Number number_of(Oid type) {
    return pg::likeness_of(type, InvalidOid) == pg::Likeness::Integer ? Number::Integer
           : type == FLOAT4OID                                        ? Number::Float4
           : type == FLOAT8OID                                        ? Number::Float8
           : type == NUMERICOID                                       ? Number::Numeric
                                                                      : Number::None;
}

// The states of the last four hold all their rows, so a tree of them would gain nothing.
bool has_partial_states(const Call &call) {
    const FormData_pg_aggregate &aggregate = *call.definition;
    return OidIsValid(aggregate.aggcombinefn) && aggregate.aggkind == AGGKIND_NORMAL &&
           (call.aggref->aggtranstype != INTERNALOID ||
            (OidIsValid(aggregate.aggserialfn) && OidIsValid(aggregate.aggdeserialfn))) &&
           aggregate.aggfnoid != F_ARRAY_AGG_ANYARRAY &&
           aggregate.aggfnoid != F_ARRAY_AGG_ANYNONARRAY &&
           aggregate.aggfnoid != F_STRING_AGG_TEXT_TEXT &&
           aggregate.aggfnoid != F_STRING_AGG_BYTEA_BYTEA;
}

bool can_tally(const Call &call) {
    if (call.function == Function::Other || call.aggref->aggorder != NIL)
        return false;
    const Var *argument = first_argument(call);
    return pg::likeness_of(argument->vartype, argument->varcollid) != pg::Likeness::Opaque;
}

Method method_of(const Call &call, bool uncertain) {
    const bool has_inverse = call.function != Function::Other && !call.is_extreme();
    if (uncertain && call.expected)
        return Method::Inverse;

    // An order can decide how floats round, or which of 1.0 and 1.00 is kept.
    const bool ignores_order = call.function == Function::Count ||
                               (call.function != Function::Other && call.number == Number::Integer);
    if (!settings::enable_running_state || (call.distinct && !can_tally(call)) ||
        (call.aggref->aggorder != NIL && !ignores_order))
        return Method::Rescan;
    return has_inverse ? Method::Inverse : has_partial_states(call) ? Method::Tree : Method::Rescan;
}

// Makes the Var read its place among the facts, and returns that.
int bind_to_fact(Expr *expression, const List *facts) {
    Var *var = castNode(Var, expression);
    for (int i = 0; i < list_length(facts); i++) {
        if (list_nth_int(facts, i) == var->varattno) {
            var->varno = OUTER_VAR;
            var->varattno = static_cast<AttrNumber>(i + 1);
            return i;
        }
    }
    elog(ERROR, "column %d is not among the facts of an aggregation", var->varattno);
    pg_unreachable();
}

SortSupport order_by(Oid less, Oid collation) {
    SortSupport order = palloc0_object(SortSupportData);
    order->ssup_cxt = CurrentMemoryContext;
    order->ssup_collation = collation;
    PrepareSortSupportFromOrderingOp(less, order);
    return order;
}

FmgrInfo *function_info(Oid function) {
    FmgrInfo *info = palloc_object(FmgrInfo);
    fmgr_info(function, info);
    return info;
}

void prepare_arguments(Call &call, const List *facts) {
    Aggref *aggref = call.aggref;
    call.filter = aggref->aggfilter != nullptr ? bind_to_fact(aggref->aggfilter, facts) : -1;
    call.argument = -1;
    call.number = Number::None;
    for (const TargetEntry *argument : pg::each<TargetEntry>(aggref->args)) {
        const int fact = bind_to_fact(argument->expr, facts);
        if (call.argument < 0)
            call.argument = fact;
    }
    if (call.argument < 0 || call.function == Function::Other)
        return;

    const Var *first = first_argument(call);
    get_typlenbyval(first->vartype, &call.argument_length, &call.argument_by_value);
    // Another's aggregate may have an order of its own.
    if (aggref->aggfnoid < FirstGenbkiObjectId)
        call.number = number_of(getBaseType(first->vartype));
    if (call.is_extreme()) {
        call.order = order_by(call.definition->aggsortop, aggref->inputcollid);
        call.distinct = false;
    } else if (call.distinct) {
        call.order =
            order_by(pg::nth<SortGroupClause>(aggref->aggdistinct, 0)->sortop, first->varcollid);
    }
}

void prepare_result(Call &call, bool keeps_spelling) {
    const Oid type = call.expected ? FLOAT8OID : call.aggref->aggtype;
    get_typlenbyval(type, &call.length, &call.by_value);
    if (type != call.aggref->aggtype) {
        Oid cast = InvalidOid;
        if (find_coercion_pathway(type, call.aggref->aggtype, COERCION_EXPLICIT, &cast) !=
            COERCION_PATH_FUNC)
            elog(ERROR, "no expected value of type %u", call.aggref->aggtype);
        call.to_float8 = function_info(cast);
    }

    // Whether the fields of an anonymous record have an equality shows only when they are compared.
    if (keeps_spelling || pg::likeness_of(type, call.aggref->aggcollid) != pg::Likeness::Opaque ||
        type == RECORDOID || type == RECORDARRAYOID ||
        (type_is_collatable(type) && !OidIsValid(call.aggref->aggcollid)))
        return;
    const Oid equals = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
    if (OidIsValid(equals))
        call.equality = function_info(get_opcode(equals));
}

void prepare_states(Call &call, EState *estate) {
    if (call.number != Number::None && call.number != Number::Numeric)
        return;
    call.states = pg::allocated(PartialStates(call, estate));
    if (!call.states->start_is_neutral())
        call.method = Method::Rescan;
}

}  // namespace

Calls prepare_calls(const AggregateSpec &spec, const List *facts, EState *estate) {
    const int count = list_length(spec.aggregates);
    Call *calls = palloc0_array(Call, count);
    for (int i = 0; i < count; i++) {
        Call &call = calls[i];
        Aggref *aggref = call.aggref = pg::copy_of(pg::nth<Aggref>(spec.aggregates, i));
        call.definition =
            reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(look_up(AGGFNOID, aggref->aggfnoid)));
        Oid types[FUNC_MAX_ARGS];
        const int type_count = get_aggregate_argtypes(aggref, types);
        aggref->aggtranstype = resolve_aggregate_transtype(
            aggref->aggfnoid, call.definition->aggtranstype, types, type_count);

        call.function = function_of(*call.definition);
        call.distinct = aggref->aggdistinct != NIL;
        call.expected = list_member_int(spec.expected, i);
        prepare_arguments(call, facts);
        prepare_result(call, spec.keeps_spelling);
        check_privileges(call);
        call.method = method_of(call, spec.uncertain);
        if (call.method == Method::Tree)
            prepare_states(call, estate);
    }
    return {calls, static_cast<size_t>(count)};
}

}  // namespace tpset::executor
