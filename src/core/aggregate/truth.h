// Whether a lineage holds in no possible world, in some, or in all.
#pragma once

#include <cstddef>

#include "core/lineage/combine.h"
#include "core/probability/probability.h"

namespace tpset::aggregate {

enum class Truth { Never, Sometimes, Always };

inline Truth truth_of(lineage::View formula, std::size_t probability_memory) {
    if (lineage::tag_of(formula) == lineage::Tag::Event || formula == lineage::kTrue) {
        const double p = probability::exact(formula, probability_memory);
        return p == 0 ? Truth::Never : p == 1 ? Truth::Always : Truth::Sometimes;
    }
    if (!probability::possible(formula, probability_memory))
        return Truth::Never;
    ByteBuffer negation;
    lineage::negate(formula, negation);
    return probability::possible(negation.view(), probability_memory) ? Truth::Sometimes
                                                                      : Truth::Always;
}

}  // namespace tpset::aggregate
