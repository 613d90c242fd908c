// A row that holds in every world hides all that would count only if it were false.
#pragma once

#include "core/lineage/combine.h"
#include "core/probability/probability.h"

namespace tpset::sweep {

// Also true of an event at 1, and of the OR of all alternatives of a choice.
inline bool is_certain(lineage::View formula, std::size_t memory_limit) {
    if (formula == lineage::kTrue)
        return true;
    if (lineage::is_event(formula))
        return lineage::Tokens(formula).next().p == 1;
    ByteBuffer negation;
    lineage::negate(formula, negation);
    return !probability::possible(negation.view(), memory_limit);
}

}  // namespace tpset::sweep
