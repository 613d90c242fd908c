#include "pg/server.h"

#include "pg/settings.h"

extern "C" {
#include "utils/guc.h"
}

namespace tpset::settings {

bool enable_tuned_sort = true;
bool enable_partitionwise = true;
int probability_mem = 256 * 1024;

void define() {
    DefineCustomBoolVariable("tpset.enable_tuned_sort", "Enables the planner's use of TPSort.",
                             "When off, operands go through a stock Sort.", &enable_tuned_sort,
                             enable_tuned_sort, PGC_USERSET, GUC_EXPLAIN, nullptr, nullptr,
                             nullptr);
    DefineCustomBoolVariable("tpset.enable_partitionwise",
                             "Enables sweeping operands partition by partition.", nullptr,
                             &enable_partitionwise, enable_partitionwise, PGC_USERSET, GUC_EXPLAIN,
                             nullptr, nullptr, nullptr);
    DefineCustomIntVariable("tpset.probability_mem",
                            "Sets the maximum memory for evaluating one lineage.", nullptr,
                            &probability_mem, probability_mem, 64, MAX_KILOBYTES, PGC_USERSET,
                            GUC_UNIT_KB, nullptr, nullptr, nullptr);
    MarkGUCPrefixReserved("tpset");
}

}  // namespace tpset::settings
