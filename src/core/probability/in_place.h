// The formulas that the operations make by the million repeat no event or a few. They are
// evaluated where they lie, with no circuit. For any other formula these give nothing.
#pragma once

#include <optional>

#include "core/lineage/format.h"
#include "core/probability/chance.h"

namespace tpset::probability {

template <typename Number>
std::optional<ChanceIn<Number>> chance_in_place(lineage::View formula);

std::optional<bool> possible_in_place(lineage::View formula);

}  // namespace tpset::probability
