// probability() and its kin.
#include "functions/arguments.h"

#include "core/probability/probability.h"
#include "pg/settings.h"

extern "C" {
#include "access/htup_details.h"
}

using namespace tpset;
using settings::probability_bytes;

TPSET_FUNCTION(probability_exact) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    PG_RETURN_FLOAT8(pg::in_core([&] { return probability::exact(formula, probability_bytes()); }));
}

TPSET_FUNCTION(probability_log) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    PG_RETURN_FLOAT8(
        pg::in_core([&] { return probability::logarithm(formula, probability_bytes()); }));
}

TPSET_FUNCTION(probability_given) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const lineage::View evidence = pg::lineage_argument(fcinfo, 1);
    PG_RETURN_FLOAT8(
        pg::in_core([&] { return probability::given(formula, evidence, probability_bytes()); }));
}

TPSET_FUNCTION(probability_bounds) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const double width = PG_GETARG_FLOAT8(1);
    const probability::Enclosure bounds =
        pg::in_core([&] { return probability::bounds(formula, width, probability_bytes()); });

    TupleDesc columns = nullptr;
    get_call_result_type(fcinfo, nullptr, &columns);
    Datum values[] = {Float8GetDatum(bounds.low), Float8GetDatum(bounds.high)};
    bool nulls[] = {false, false};
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}

TPSET_FUNCTION(probability_approx) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const double epsilon = PG_GETARG_FLOAT8(1);
    const double delta = PG_GETARG_FLOAT8(2);
    const int64 seed = PG_GETARG_INT64(3);
    PG_RETURN_FLOAT8(
        pg::in_core([&] { return probability::sample(formula, epsilon, delta, seed); }));
}

TPSET_FUNCTION(probability_estimate) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const double error = PG_GETARG_FLOAT8(1);
    const double delta = PG_GETARG_FLOAT8(2);
    const int64 seed = PG_GETARG_INT64(3);
    PG_RETURN_FLOAT8(pg::in_core(
        [&] { return probability::estimate(formula, error, delta, seed, probability_bytes()); }));
}

TPSET_FUNCTION(lineage_influence) {
    const lineage::View formula = pg::lineage_argument(fcinfo, 0);
    const Span<probability::Influence> influences = pg::in_core(
        [&] { return pg::keep_all(probability::influences(formula, probability_bytes())); });

    InitMaterializedSRF(fcinfo, 0);
    for (const probability::Influence &one : influences)
        pg::return_event_row(fcinfo, one.event, one.influence);
    return 0;
}
