// What happens when the library is loaded.
#include "pg/server.h"

#include "executor/aggregate/spec.h"
#include "executor/nodes/buckets_node.h"
#include "executor/nodes/fetch_spec.h"
#include "executor/nodes/lawa_spec.h"
#include "executor/nodes/move_node.h"
#include "executor/nodes/period_spec.h"
#include "executor/nodes/rows_spec.h"
#include "executor/threshold/spec.h"
#include "executor/window/spec.h"
#include "pg/settings.h"
#include "planner/hooks.h"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init();
}

void _PG_init() {
    tpset::settings::define();
    RegisterCustomScanMethods(&tpset::executor::kLawaMethods);
    RegisterCustomScanMethods(&tpset::executor::kSortMethods);
    RegisterCustomScanMethods(&tpset::executor::kAggregateMethods);
    RegisterCustomScanMethods(&tpset::executor::kWindowMethods);
    RegisterCustomScanMethods(&tpset::executor::kThresholdMethods);
    RegisterCustomScanMethods(&tpset::executor::kFetchMethods);
    RegisterCustomScanMethods(&tpset::executor::kRowsMethods);
    RegisterCustomScanMethods(&tpset::executor::kPeriodMethods);
    RegisterCustomScanMethods(&tpset::executor::kBucketsMethods);
    RegisterCustomScanMethods(&tpset::executor::kMoveMethods);
    tpset::planner::install_hooks();
}
