#include "executor/aggregate/calls.h"

#include "executor/aggregate/partial_states.h"
#include "executor/aggregate/sort_keys.h"
#include "executor/aggregate/stock_agg.h"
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

const Var *first_argument(const Call &call) {
    return castNode(Var, pg::nth<TargetEntry>(call.aggref->args, 0)->expr);
}

// An aggregate with a sort operator is declared to be the first value in that order.
Function extreme_or_other(const Call &call) {
    const Oid order = call.definition->aggsortop;
    if (!OidIsValid(order) ||
        !IsBinaryCoercible(first_argument(call)->vartype, call.aggref->aggtype))
        return Function::Other;
    const TypeCacheEntry *type =
        lookup_type_cache(call.aggref->aggtype, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
    return order == type->lt_opr   ? Function::Min
           : order == type->gt_opr ? Function::Max
                                   : Function::Other;
}

Function function_of(const Call &call) {
    switch (call.aggref->aggfnoid) {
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
        case F_MODE:
            return Function::Mode;
        case F_PERCENTILE_DISC_FLOAT8_ANYELEMENT:
        case F_PERCENTILE_DISC__FLOAT8_ANYELEMENT:
            return Function::PercentileDisc;
        case F_PERCENTILE_CONT_FLOAT8_FLOAT8:
        case F_PERCENTILE_CONT_FLOAT8_INTERVAL:
        case F_PERCENTILE_CONT__FLOAT8_FLOAT8:
        case F_PERCENTILE_CONT__FLOAT8_INTERVAL:
            return Function::PercentileCont;
        default:
            return extreme_or_other(call);
    }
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

bool bytes_decide_equality(const Var *argument) {
    return pg::likeness_of(argument->vartype, argument->varcollid) != pg::Likeness::Opaque;
}

Method method_of(const Call &call, bool uncertain) {
    if (uncertain && call.expected)
        return Method::Inverse;
    if (!settings::enable_running_state)
        return Method::Rescan;
    if (call.aggref->aggkind != AGGKIND_NORMAL)
        return call.function == Function::Other ? Method::Rescan : Method::Sorted;

    // An order can decide how floats round, or which of 1.0 and 1.00 is kept.
    const bool heeds_order = call.aggref->aggorder != NIL && call.function != Function::Count &&
                             call.number != Number::Integer;
    if ((call.function == Function::Count || call.adds_up()) && !heeds_order)
        return Method::Inverse;
    if (call.distinct)
        return call.expected ? Method::Rescan : Method::Sorted;
    return !heeds_order && has_partial_states(call) ? Method::Tree : Method::Rescan;
}

// Makes the Var read its place among the facts, and returns that.
int bind_to_fact(Expr *expression, const ColumnCodec &facts) {
    Var *var = castNode(Var, expression);
    for (int i = 0; i < facts.count(); i++) {
        if (facts.columns()[i].index == var->varattno - 1) {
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

// The support functions read their arguments as aggargtypes says, so that must fit what they get.
// A literal without a type arrives as text, and a domain as its base type.
void check_argument_types(Aggref *aggref) {
    int place = list_length(aggref->aggdirectargs);
    for (const TargetEntry *argument : pg::each<TargetEntry>(aggref->args)) {
        if (argument->resjunk)
            continue;
        Oid &declared = lfirst_oid(list_nth_cell(aggref->aggargtypes, place++));
        const Oid actual = exprType(pg::as_node(argument->expr));
        if (declared == UNKNOWNOID)
            declared = actual;
        else if (!IsBinaryCoercible(actual, getBaseType(declared)))
            elog(ERROR, "aggregate %u expects type %u, but gets type %u", aggref->aggfnoid,
                 declared, actual);
    }
}

void prepare_arguments(Call &call, const ColumnCodec &facts) {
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

void prepare_result(Call &call) {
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
    const Oid collation = call.aggref->aggcollid;
    const pg::Likeness likeness = pg::likeness_of(type, collation);
    call.is_integer = likeness == pg::Likeness::Integer;
    if (call.is_integer || type == RECORDOID || type == RECORDARRAYOID ||
        (type_is_collatable(type) && !OidIsValid(collation)))
        return;
    const TypeCacheEntry *operators = lookup_type_cache(type, TYPECACHE_EQ_OPR | TYPECACHE_LT_OPR);
    if (likeness == pg::Likeness::Opaque && !call.keeps_spelling && OidIsValid(operators->eq_opr))
        call.equality = function_info(get_opcode(operators->eq_opr));
    if ((call.equality != nullptr || call.is_extreme()) && OidIsValid(operators->lt_opr))
        call.result_order = order_by(operators->lt_opr, collation);
}

void prepare_states(Call &call, StockAggs &stocks, EState *estate) {
    if (call.number != Number::None && call.number != Number::Numeric)
        return;
    call.states = pg::allocated(PartialStates(call, estate));
    call.stock = stocks.make(*stocks.facts);
    call.stock->add(call, call.aggref);
}

void prepare_keys(Call &call, StockAggs &stocks) {
    call.keys = SortKeys::make(call, stocks);
    if (call.keys == nullptr) {
        call.method = Method::Rescan;
    } else if (call.method == Method::Sorted && call.distinct) {
        call.stock = stocks.make(call.keys->codec());
        call.stock->add(call, call.keys->over_keys(call));
    }
}

void prepare_method(Call &call, bool uncertain, StockAggs &stocks, EState *estate) {
    call.method = method_of(call, uncertain);
    // Over uncertain rows, only the certain part of a min or max needs more.
    if (call.method == Method::Tree && (!uncertain || call.is_extreme()))
        prepare_states(call, stocks, estate);
    else if (!uncertain &&
             (call.method == Method::Sorted || (call.method == Method::Inverse && call.distinct &&
                                                !bytes_decide_equality(first_argument(call)))))
        prepare_keys(call, stocks);
}

}  // namespace

Calls prepare_calls(const AggregateSpec &spec, StockAggs &stocks, EState *estate) {
    const int count = list_length(spec.aggregates);
    Call *calls = palloc0_array(Call, count);
    int direct_arguments = 0;
    for (int i = 0; i < count; i++) {
        Call &call = calls[i];
        call.position = i;
        Aggref *aggref = call.aggref = pg::copy_of(pg::nth<Aggref>(spec.aggregates, i));
        call.definition =
            reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(look_up(AGGFNOID, aggref->aggfnoid)));
        check_argument_types(aggref);
        Oid types[FUNC_MAX_ARGS];
        const int type_count = get_aggregate_argtypes(aggref, types);
        aggref->aggtranstype = resolve_aggregate_transtype(
            aggref->aggfnoid, call.definition->aggtranstype, types, type_count);

        call.function = function_of(call);
        call.distinct = aggref->aggdistinct != NIL;
        call.expected = list_member_int(spec.expected, i);
        call.keeps_spelling = spec.keeps_spelling;
        call.first_direct = direct_arguments;
        direct_arguments += list_length(aggref->aggdirectargs);
        prepare_arguments(call, *stocks.facts);
        prepare_result(call);
        check_privileges(call);
        prepare_method(call, spec.uncertain, stocks, estate);
    }
    return {calls, static_cast<size_t>(count)};
}

}  // namespace tpset::executor
