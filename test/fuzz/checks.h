// What must hold for any formula that a reader accepts.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "core/base/error.h"
#include "core/lineage/combine.h"
#include "core/lineage/parse.h"
#include "core/lineage/print.h"
#include "core/probability/probability.h"

namespace tpset::fuzz {

inline void require(bool holds) {
    if (!holds)
        std::abort();
}

// An exception from here is a finding too.
inline void check_round_trips(lineage::View formula) {
    ByteBuffer text;
    ByteBuffer again;
    lineage::print(formula, lineage::Notation::Full, text);
    lineage::parse_text(text.view(), again);
    require(again.view() == formula);

    lineage::parse_binary(lineage::kFormatVersion + std::string(formula), again);
    require(again.view() == formula);

    lineage::conjoin(formula, formula, again);
    require(again.view() == formula);
    lineage::print_json(formula, text);
    lineage::print_dot(formula, text);
}

inline void check_probability(lineage::View formula) {
    constexpr std::size_t kMemory = 1 << 20;
    try {
        const bool possible = probability::possible(formula, kMemory);
        const double p = probability::exact(formula, kMemory);
        require(p >= 0 && p <= 1 && (possible || p == 0));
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
