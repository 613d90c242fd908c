#include "pg/server.h"

#include "core/lineage/print.h"
#include "pg/settings.h"

extern "C" {
#include "utils/guc.h"
}

namespace tpset::settings {

bool enable_tuned_sort = true;
bool enable_partitionwise = true;
bool enable_shardwise = true;
bool enable_pushdown = true;
bool enable_pair_join = true;
bool enable_running_state = true;
int probability_mem = 256 * 1024;
int lineage_output = static_cast<int>(lineage::Sharing::Expanded);

namespace {

const config_enum_entry kLineageOutputs[] = {
    {"expanded", static_cast<int>(lineage::Sharing::Expanded), false},
    {"shared", static_cast<int>(lineage::Sharing::Shared), false},
    {nullptr, 0, false},
};

void define_switch(const char *name, const char *description, bool &value) {
    DefineCustomBoolVariable(name, description, nullptr, &value, value, PGC_USERSET, GUC_EXPLAIN,
                             nullptr, nullptr, nullptr);
}

}  // namespace

void define() {
    define_switch("tpset.enable_tuned_sort", "Enables the planner's use of TPSort.",
                  enable_tuned_sort);
    define_switch("tpset.enable_partitionwise", "Enables sweeping operands partition by partition.",
                  enable_partitionwise);
    define_switch("tpset.enable_shardwise", "Enables sweeping Citus's shards where they lie.",
                  enable_shardwise);
    define_switch("tpset.enable_pushdown", "Enables moving filters and sort orders through sweeps.",
                  enable_pushdown);
    define_switch("tpset.enable_pair_join",
                  "Enables ordinary joins to find the rows that meet a join's condition.",
                  enable_pair_join);
    define_switch("tpset.enable_running_state",
                  "Enables carrying probabilities and aggregates from one window to the next.",
                  enable_running_state);
    DefineCustomIntVariable("tpset.probability_mem",
                            "Sets the maximum memory for evaluating one lineage.", nullptr,
                            &probability_mem, probability_mem, 64, MAX_KILOBYTES, PGC_USERSET,
                            GUC_UNIT_KB, nullptr, nullptr, nullptr);
    DefineCustomEnumVariable("tpset.lineage_output",
                             "Sets how the repeated parts of a lineage are written out.", nullptr,
                             &lineage_output, lineage_output, kLineageOutputs, PGC_USERSET, 0,
                             nullptr, nullptr, nullptr);
    MarkGUCPrefixReserved("tpset");
}

}  // namespace tpset::settings
