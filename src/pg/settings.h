// The tpset.* configuration parameters.
#pragma once

#include <cstddef>

namespace tpset::settings {

extern bool enable_tuned_sort;
extern bool enable_partitionwise;
extern bool enable_shardwise;
extern bool enable_pushdown;
extern bool enable_pair_join;
extern bool enable_running_state;
extern int probability_mem;  // in kB
extern int lineage_output;   // a lineage::Sharing

inline std::size_t probability_bytes() {
    return static_cast<std::size_t>(probability_mem) * 1024;
}

void define();

}  // namespace tpset::settings
