// What each operation means, apart from how the windows are found.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/combine.h"
#include "core/sweep/domain.h"

namespace tpset::sweep {

enum class Operation {
    Union,
    Intersect,
    Except,
    Distinct,
    Windows,
    Episodes,
    SemiJoin,
    AntiJoin,
    InnerJoin,
    LeftJoin,
    RightJoin,
    FullJoin,
    Sometime,
    Never,
    Throughout,
};

// How a row's lineage follows from its own side's and the other side's.
enum class Concatenation { None, Or, And, AndNot };

struct Meaning {
    const char *name;
    bool needs[2];            // the paper's filter: a window without this side gives no row
    Concatenation single[2];  // for a row with this side's facts alone
    bool pairs;               // whether there are rows with the facts of both
};

constexpr Meaning meaning_of(Operation operation) {
    using C = Concatenation;
    // clang-format off
    constexpr Meaning kMeanings[] = {
        {"Union",      {false, false}, {C::Or,     C::None},   false},
        {"Intersect",  {true,  true},  {C::And,    C::None},   false},
        {"Except",     {true,  false}, {C::AndNot, C::None},   false},
        {"Distinct",   {true,  false}, {C::Or,     C::None},   false},
        {"Windows",    {false, false}, {C::None,   C::None},   false},
        {"Episodes",   {true,  false}, {C::Or,     C::None},   false},
        {"Semi Join",  {true,  true},  {C::And,    C::None},   false},
        {"Anti Join",  {true,  false}, {C::AndNot, C::None},   false},
        {"Inner Join", {true,  true},  {C::None,   C::None},   true},
        {"Left Join",  {true,  false}, {C::AndNot, C::None},   true},
        {"Right Join", {false, true},  {C::None,   C::AndNot}, true},
        {"Full Join",  {false, false}, {C::AndNot, C::AndNot}, true},
        {"Sometime",   {true,  true},  {C::And,    C::None},   false},
        {"Never",      {true,  false}, {C::AndNot, C::None},   false},
        {"Throughout", {true,  true},  {C::And,    C::None},   false},
    };
    // clang-format on
    return kMeanings[static_cast<int>(operation)];
}

constexpr bool is_join(Operation operation) {
    return operation >= Operation::SemiJoin;
}

// Whether the result at one instant depends on rows that hold only at others.
constexpr bool looks_across_time(Operation operation) {
    return operation == Operation::Episodes || operation >= Operation::Sometime;
}

// The paper's lineage-concatenation functions. An empty lineage is its null: no row.
inline void concatenate(Concatenation how, lineage::View own, lineage::View other,
                        ByteBuffer &out) {
    if (own.empty())
        out.assign(how == Concatenation::Or ? other : own);
    else if (other.empty())
        out.assign(how == Concatenation::And ? other : own);
    else if (how == Concatenation::Or)
        lineage::disjoin(own, other, out);
    else if (how == Concatenation::And)
        lineage::conjoin(own, other, out);
    else
        lineage::subtract(own, other, out);
}

}  // namespace tpset::sweep
