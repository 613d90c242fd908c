#include "executor/aggregate/partial_states.h"

#include "executor/aggregate/values.h"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_type.h"
#include "executor/nodeAgg.h"
#include "parser/parse_agg.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::executor {
namespace {

bool is_strict(FunctionCallInfo function) {
    return function->flinfo->fn_strict;
}

bool has_null_argument(FunctionCallInfo function, int first) {
    return std::any_of(function->args + first, function->args + function->nargs,
                       [](NullableDatum argument) { return argument.isnull; });
}

NullableDatum invoke(FunctionCallInfo function) {
    if (is_strict(function) && has_null_argument(function, 0))
        return kNull;
    function->isnull = false;
    const Datum value = FunctionCallInvoke(function);
    return {value, function->isnull};
}

NullableDatum invoke(FunctionCallInfo function, NullableDatum state) {
    function->args[0] = state;
    return invoke(function);
}

NullableDatum initial_state(const Aggref *aggref) {
    HeapTuple tuple = SearchSysCacheCopy1(AGGFNOID, ObjectIdGetDatum(aggref->aggfnoid));
    bool is_null = true;
    const Datum value = SysCacheGetAttr(AGGFNOID, tuple, Anum_pg_aggregate_agginitval, &is_null);
    if (is_null)
        return kNull;
    Oid input = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(aggref->aggtranstype, &input, &parameter);
    return {OidInputFunctionCall(input, TextDatumGetCString(value), parameter, -1), false};
}

}  // namespace

PartialStates::PartialStates(const Call &call, EState *estate)
    : call_(call), caller_(makeNode(AggState)), initial_(initial_state(call.aggref)) {
    Aggref *aggref = call.aggref;
    caller_->curaggcontext = caller_->tmpcontext = CreateExprContext(estate);
    caller_->curpertrans = palloc0_object(AggStatePerTransData);
    caller_->curpertrans->aggref = aggref;

    const FormData_pg_aggregate &aggregate = *call.definition;
    Oid state_type = aggref->aggtranstype;
    Oid types[FUNC_MAX_ARGS];
    const int count = get_aggregate_argtypes(aggref, types);
    Expr *expression = nullptr;
    build_aggregate_transfn_expr(types, count, 0, aggref->aggvariadic, state_type,
                                 aggref->inputcollid, aggregate.aggtransfn, InvalidOid, &expression,
                                 nullptr);
    transition_ = prepare(aggregate.aggtransfn, expression, count + 1);
    build_aggregate_transfn_expr(&state_type, 1, 0, aggref->aggvariadic, state_type,
                                 aggref->inputcollid, aggregate.aggcombinefn, InvalidOid,
                                 &expression, nullptr);
    combine_ = prepare(aggregate.aggcombinefn, expression, 2);
    if (OidIsValid(aggregate.aggfinalfn)) {
        const int final_count = aggregate.aggfinalextra ? count + 1 : 1;
        build_aggregate_finalfn_expr(types, final_count, state_type, aggref->aggtype,
                                     aggref->inputcollid, aggregate.aggfinalfn, &expression);
        final_ = prepare(aggregate.aggfinalfn, expression, final_count);
    }
    if (state_type != INTERNALOID) {
        get_typlenbyval(state_type, &length_, &by_value_);
        return;
    }
    build_aggregate_serialfn_expr(aggregate.aggserialfn, &expression);
    serialize_ = prepare(aggregate.aggserialfn, expression, 1);
    build_aggregate_deserialfn_expr(aggregate.aggdeserialfn, &expression);
    deserialize_ = prepare(aggregate.aggdeserialfn, expression, 2);
    deserialize_->args[1] = {0, false};
}

FunctionCallInfo PartialStates::prepare(Oid function, Expr *expression, int argument_count) const {
    FmgrInfo *info = palloc_object(FmgrInfo);
    fmgr_info(function, info);
    fmgr_info_set_expr(pg::as_node(expression), info);
    auto *call = static_cast<FunctionCallInfo>(palloc(SizeForFunctionCallInfo(argument_count)));
    InitFunctionCallInfoData(*call, info, argument_count, call_.aggref->inputcollid,
                             pg::as_node(caller_), nullptr);
    std::fill_n(call->args, argument_count, kNull);
    return call;
}

// Ends the life of the last call's states, as the end of a group would.
template <typename Body>
auto PartialStates::afresh(Body body) {
    ReScanExprContext(caller_->tmpcontext);
    MemoryContext outer = MemoryContextSwitchTo(caller_->tmpcontext->ecxt_per_tuple_memory);
    const auto result = body();
    MemoryContextSwitchTo(outer);
    return result;
}

NullableDatum PartialStates::copy(NullableDatum state) const {
    return state.isnull ? kNull : NullableDatum{datumCopy(state.value, by_value_, length_), false};
}

NullableDatum PartialStates::thaw(NullableDatum stored) {
    if (deserialize_ == nullptr)
        return copy(stored);
    // Only what has been through the combine function is a state to go on with.
    combine_->args[1] = invoke(deserialize_, stored);
    return invoke(combine_, kNull);
}

PartialStates::State PartialStates::freeze(NullableDatum state) {
    if (serialize_ != nullptr && !state.isnull)
        state = invoke(serialize_, state);
    if (state.isnull)
        return {kNull, Knowledge::Lost};
    return {{flattened(state.value, length_), false}, Knowledge::Known};
}

bool PartialStates::are_identical(NullableDatum a, NullableDatum b) const {
    return a.isnull || b.isnull ? a.isnull == b.isnull
                                : datumIsEqual(a.value, b.value, by_value_, length_);
}

// Each row's state starts from the initial one, so that must add nothing to a state that has it.
PartialStates::State PartialStates::checked(State of_row) {
    if (initial_.isnull || of_row.knowledge != Knowledge::Known ||
        call_.aggref->aggfnoid < FirstGenbkiObjectId)
        return of_row;
    combine_->args[1] = copy(of_row.datum);
    const State again = freeze(invoke(combine_, copy(initial_)));
    return are_identical(again.datum, of_row.datum) ? of_row : State{kNull, Knowledge::Lost};
}

PartialStates::State PartialStates::of_row(const Facts &facts) {
    for (int i = 1; i < transition_->nargs; i++) {
        const TargetEntry *argument = pg::nth<TargetEntry>(call_.aggref->args, i - 1);
        const int fact = castNode(Var, argument->expr)->varattno - 1;
        transition_->args[i] = {facts.values[fact], facts.nulls[fact]};
    }
    if (is_strict(transition_) && has_null_argument(transition_, 1))
        return {kNull, Knowledge::NoRows};
    return afresh([&] {
        if (is_strict(transition_) && initial_.isnull)
            return freeze(transition_->args[1]);
        const NullableDatum state = invoke(transition_, copy(initial_));
        // Had the row come first, it would have left no trace.
        if (serialize_ != nullptr ? state.isnull : are_identical(state, initial_))
            return State{kNull, Knowledge::NoRows};
        return checked(freeze(state));
    });
}

PartialStates::State PartialStates::combine(NullableDatum a, NullableDatum b) {
    return afresh([&] {
        const NullableDatum state = thaw(a);
        combine_->args[1] = deserialize_ != nullptr ? invoke(deserialize_, b) : copy(b);
        return freeze(invoke(combine_, state));
    });
}

NullableDatum PartialStates::finish(State state) {
    Assert(state.knowledge != Knowledge::Lost);
    return afresh([&] {
        NullableDatum result =
            state.knowledge == Knowledge::NoRows ? copy(initial_) : thaw(state.datum);
        if (final_ != nullptr)
            result = invoke(final_, result);
        if (!result.isnull && !call_.expected)
            result.value = flattened(result.value, call_.length);
        return result;
    });
}

}  // namespace tpset::executor
