// What must hold for any formula that a reader accepts.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "core/base/error.h"
#include "core/lineage/combine.h"
#include "core/lineage/order.h"
#include "core/lineage/parse.h"
#include "core/lineage/part_map.h"
#include "core/lineage/print.h"
#include "core/probability/probability.h"

namespace tpset::fuzz {

inline void require(bool holds) {
    if (!holds)
        std::abort();
}

// An exception from here is a finding too.
inline void check_round_trips(lineage::View formula) {
    // A few hundred bytes can stand for the largest tree, which takes seconds to write.
    const bool large = lineage::PartMap(formula).tree_size() > 1 << 16;
    ByteBuffer again;
    for (const auto sharing : {lineage::Sharing::Shared, lineage::Sharing::Expanded}) {
        if (large && sharing == lineage::Sharing::Expanded)
            continue;
        ByteBuffer text;
        lineage::print(formula, lineage::Notation::Full, sharing, text);
        lineage::parse_text(text.view(), again);
        require(again.view() == formula);

        ByteBuffer message;
        lineage::print_binary(formula, sharing, message);
        lineage::parse_binary(message.view(), again);
        require(again.view() == formula &&
                lineage::compare(message.view().substr(1), formula) == 0);
    }

    lineage::conjoin(formula, formula, again);
    require(again.view() == formula);
    lineage::print_dot(formula, again);

    ByteBuffer negation;
    lineage::negate(formula, negation);
    lineage::negate(negation.view(), again);
    require(again.view() == formula);
    require((lineage::compare(formula, negation.view()) < 0) ==
            (lineage::compare(negation.view(), formula) > 0));
}

inline void check_probability(lineage::View formula) {
    constexpr std::size_t kMemory = 1 << 20;
    try {
        const bool possible = probability::possible(formula, kMemory);
        const double p = probability::exact(formula, kMemory);
        require(p >= 0 && p <= 1 && (possible || p == 0));
        require(possible == std::isfinite(probability::logarithm(formula, kMemory)));
        ByteBuffer negation;
        lineage::negate(formula, negation);
        require(std::fabs(p + probability::exact(negation.view(), kMemory) - 1) < 1e-12);
    } catch (const Error &error) {
        // A bare event, or too hard.
        require(error.condition == Condition::InvalidParameterValue ||
                error.condition == Condition::ConfigurationLimitExceeded);
    }
}

inline int check_reader(void (*read)(Bytes, ByteBuffer &), const std::uint8_t *data,
                        std::size_t size) {
    ByteBuffer formula;
    try {
        read({reinterpret_cast<const char *>(data), size}, formula);
    } catch (const Error &) {
        return 0;
    }
    check_round_trips(formula.view());
    check_probability(formula.view());
    return 0;
}

}  // namespace tpset::fuzz
