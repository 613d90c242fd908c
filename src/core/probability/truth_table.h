// A large formula over a few events, such as the answers by worlds make. The solver would spend its
// time looking for an order in which to take the many parts. This tries all worlds instead, 64 in a
// word.
#pragma once

#include <optional>

#include "core/lineage/format.h"

namespace tpset::probability {

// Nothing for a small or plain formula, for one with a count, a bare event or more than 16 events,
// and where the result is too small for a double.
std::optional<double> by_truth_table(lineage::View formula);

}  // namespace tpset::probability
