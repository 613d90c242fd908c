// lineage_and(), lineage_or() and lineage_at_least().
//
// Their state is a Batch as a varlena of type lineage_state, which is changed in place for
// as long as it has room. Unlike a state of type internal, that can also travel between shards.
#include "functions/aggregate.h"
#include "functions/arguments.h"

#include "core/lineage/batch.h"

using namespace tpset;
using lineage::Batch;
using lineage::Tag;

namespace {

Batch *state_argument(FunctionCallInfo fcinfo, int n) {
    return PG_ARGISNULL(n) ? nullptr : reinterpret_cast<Batch *>(PG_GETARG_VARLENA_P(n));
}

Batch *as_varlena(Batch *state) {
    SET_VARSIZE(state, state->size());
    return state;
}

// Core side.
Batch *added(Batch *state, Tag kind, int32 k, lineage::View formula) {
    if (state != nullptr) {
        state->check_purpose(kind, k);
        return as_varlena(state->add(formula));
    }
    return as_varlena(Batch::make(kind, k, formula.size())->add(formula));
}

// The server moves a new block into the aggregate's context, and frees the old one.
Datum accumulate(FunctionCallInfo fcinfo, Tag kind, int32 k) {
    const int last = PG_NARGS() - 1;
    if (PG_ARGISNULL(last))
        return pg::unchanged_state(fcinfo);
    pg::aggregate_context(fcinfo);
    const lineage::View formula = pg::lineage_argument(fcinfo, last);
    Batch *state = state_argument(fcinfo, 0);
    PG_RETURN_POINTER(pg::in_core([&] { return added(state, kind, k, formula); }));
}

// For the catalog of version 1.0, in which the state is of type internal.
Datum accumulate_internal(FunctionCallInfo fcinfo, Tag kind) {
    if (PG_ARGISNULL(1))
        return pg::unchanged_state(fcinfo);
    const lineage::View formula = pg::lineage_argument(fcinfo, 1);
    return pg::transition<Batch>(fcinfo, [&](Batch *state) {
        Batch *next = added(state, kind, 0, formula);
        if (state != nullptr && state != next)
            host::release(state);
        return next;
    });
}

}  // namespace

TPSET_FUNCTION(lineage_and_add) {
    return accumulate(fcinfo, Tag::And, 0);
}

TPSET_FUNCTION(lineage_or_add) {
    return accumulate(fcinfo, Tag::Or, 0);
}

TPSET_FUNCTION(lineage_at_least_add) {
    if (PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("k must not be null"));
    return accumulate(fcinfo, Tag::AtLeast, PG_GETARG_INT32(1));
}

TPSET_FUNCTION(lineage_and_step) {
    return accumulate_internal(fcinfo, Tag::And);
}

TPSET_FUNCTION(lineage_or_step) {
    return accumulate_internal(fcinfo, Tag::Or);
}

TPSET_FUNCTION(lineage_combine) {
    pg::aggregate_context(fcinfo);
    Batch *state = state_argument(fcinfo, 0);
    const Batch *other = state_argument(fcinfo, 1);
    PG_RETURN_POINTER(pg::in_core([&] { return as_varlena(state->add(*other)); }));
}

TPSET_FUNCTION(lineage_final) {
    const Batch *state = state_argument(fcinfo, 0);
    return pg::make_lineage([&](ByteBuffer &out) { state->result(out); });
}

TPSET_FUNCTION(lineage_state_in) {
    const Bytes text = pg::to_utf8(PG_GETARG_CSTRING(0));
    PG_RETURN_POINTER(pg::in_core([&] { return as_varlena(Batch::parse(text)); }, fcinfo->context));
}

TPSET_FUNCTION(lineage_state_out) {
    const Batch *state = state_argument(fcinfo, 0);
    const Bytes text = pg::printed([&](ByteBuffer &out) { state->print(out); });
    PG_RETURN_CSTRING(pg::from_utf8(text).data());
}
