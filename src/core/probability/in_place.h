// All the shortcuts to a formula's probability. The formulas that the operations make by the
// million are evaluated where they lie, with no circuit, by the first way that fits:
//
//     a,  a & !b                      at_a_glance(), from their bytes
//     a | b | c                       in one pass
//     d & !at_least(2, a, b, c)       in one pass (flat_count.h)
//     at most five events repeat      in one pass for each setting of those
//
// For any other formula these give nothing.
#pragma once

#include <optional>

#include "core/lineage/format.h"
#include "core/probability/chance.h"

namespace tpset::probability {

template <typename Number>
std::optional<ChanceIn<Number>> chance_in_place(lineage::View formula);

std::optional<bool> possible_in_place(lineage::View formula);

}  // namespace tpset::probability
