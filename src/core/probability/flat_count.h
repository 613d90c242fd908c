// The lineage of a row's place in a ranking, where each row is an event of its own:
//
//     d & !at_least(3, a, b, c, e) & at_least(2, a, b, c, e)
//
// The event and either count may be missing. One pass over the operands gives the chance of each
// number up to the greater threshold.
#pragma once

#include <optional>

#include "core/lineage/format.h"
#include "core/probability/chance.h"

namespace tpset::probability {

// Nothing for any other formula, or for a large one.
template <typename Number>
std::optional<ChanceIn<Number>> chance_if_flat_count(lineage::View formula);

}  // namespace tpset::probability
