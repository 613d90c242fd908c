// lineage_and() and lineage_or().
#include "functions/aggregate.h"
#include "functions/arguments.h"

#include "core/lineage/accumulator.h"

using namespace tpset;
using lineage::Accumulator;

namespace {

Datum accumulate(FunctionCallInfo fcinfo, lineage::Tag junction) {
    if (PG_ARGISNULL(1))
        return pg::unchanged_state(fcinfo);
    const lineage::View formula = pg::lineage_argument(fcinfo, 1);
    return pg::transition<Accumulator>(fcinfo, [&](Accumulator *state) {
        if (state == nullptr)
            state = new Accumulator(junction);
        state->add(formula);
        return state;
    });
}

}  // namespace

TPSET_FUNCTION(lineage_and_step) {
    return accumulate(fcinfo, lineage::Tag::And);
}

TPSET_FUNCTION(lineage_or_step) {
    return accumulate(fcinfo, lineage::Tag::Or);
}

TPSET_FUNCTION(lineage_final) {
    const auto *state = reinterpret_cast<Accumulator *>(PG_GETARG_POINTER(0));
    return pg::make_lineage([&](ByteBuffer &out) { state->result(out); });
}
