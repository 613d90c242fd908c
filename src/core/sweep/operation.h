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
    Held,
    Lasting,
    States,
    Nearest,
    Shift,
    Widen,
};

// How a row's lineage follows from its own side's and the other side's.
enum class Concatenation { None, Or, And, AndNot };

// Which rows are swept together.
enum class Grouping {
    None,       // each row is taken by itself, in any order
    Facts,      // those with equal facts
    Keys,       // those with equal keys, which are the first of the facts
    Condition,  // a join's: those with equal keys, whose facts then meet its condition
};

// What the result at one instant depends on.
enum class Reach {
    Instant,     // the rows that hold then
    AcrossTime,  // also rows that hold only at other instants
};

struct Meaning {
    const char *name;
    int operands;
    Grouping grouping;
    Reach reach;
    bool needs[2];            // the paper's filter: a window without this side gives no row
    Concatenation single[2];  // for a row with this side's facts alone
    bool pairs;               // whether there are rows with the facts of both
};

// clang-format off
constexpr Meaning meaning_of(Operation operation) {
    using C = Concatenation;
    using O = Operation;
    constexpr Grouping kNone = Grouping::None, kFacts = Grouping::Facts, kKeys = Grouping::Keys, kJoin = Grouping::Condition;
    constexpr Reach kInstant = Reach::Instant, kAcross = Reach::AcrossTime;
    switch (operation) {
    case O::Union:      return {"Union",      2, kFacts, kInstant, {false, false}, {C::Or,     C::None},   false};
    case O::Intersect:  return {"Intersect",  2, kFacts, kInstant, {true,  true},  {C::And,    C::None},   false};
    case O::Except:     return {"Except",     2, kFacts, kInstant, {true,  false}, {C::AndNot, C::None},   false};
    case O::Distinct:   return {"Distinct",   1, kFacts, kInstant, {true,  false}, {C::Or,     C::None},   false};
    case O::Windows:    return {"Windows",    2, kFacts, kInstant, {false, false}, {C::None,   C::None},   false};
    case O::Episodes:   return {"Episodes",   1, kFacts, kAcross,  {true,  false}, {C::Or,     C::None},   false};
    case O::SemiJoin:   return {"Semi Join",  2, kJoin,  kInstant, {true,  true},  {C::And,    C::None},   false};
    case O::AntiJoin:   return {"Anti Join",  2, kJoin,  kInstant, {true,  false}, {C::AndNot, C::None},   false};
    case O::InnerJoin:  return {"Inner Join", 2, kJoin,  kInstant, {true,  true},  {C::None,   C::None},   true};
    case O::LeftJoin:   return {"Left Join",  2, kJoin,  kInstant, {true,  false}, {C::AndNot, C::None},   true};
    case O::RightJoin:  return {"Right Join", 2, kJoin,  kInstant, {false, true},  {C::None,   C::AndNot}, true};
    case O::FullJoin:   return {"Full Join",  2, kJoin,  kInstant, {false, false}, {C::AndNot, C::AndNot}, true};
    case O::Sometime:   return {"Sometime",   2, kJoin,  kAcross,  {true,  true},  {C::And,    C::None},   false};
    case O::Never:      return {"Never",      2, kJoin,  kAcross,  {true,  false}, {C::AndNot, C::None},   false};
    case O::Throughout: return {"Throughout", 2, kJoin,  kAcross,  {true,  true},  {C::And,    C::None},   false};
    case O::Held:       return {"Held",       1, kFacts, kAcross,  {true,  false}, {C::Or,     C::None},   false};
    case O::Lasting:    return {"Lasting",    1, kFacts, kAcross,  {true,  false}, {C::Or,     C::None},   false};
    case O::States:     return {"States",     1, kKeys,  kAcross,  {true,  false}, {C::Or,     C::None},   false};
    case O::Nearest:    return {"Nearest",    2, kJoin,  kAcross,  {true,  false}, {C::AndNot, C::None},   true};
    case O::Shift:      return {"Shift",      1, kNone,  kAcross,  {true,  false}, {C::Or,     C::None},   false};
    case O::Widen:      return {"Widen",      1, kNone,  kAcross,  {true,  false}, {C::Or,     C::None},   false};
    }
    __builtin_unreachable();
}
// clang-format on

constexpr bool is_join(Operation operation) {
    return meaning_of(operation).grouping == Grouping::Condition;
}

constexpr bool needs_order(Operation operation) {
    return meaning_of(operation).grouping != Grouping::None;
}

// Whether rows carry their facts apart from their keys.
constexpr bool carries_facts(Operation operation) {
    return meaning_of(operation).grouping != Grouping::Facts;
}

constexpr bool looks_across_time(Operation operation) {
    return meaning_of(operation).reach == Reach::AcrossTime;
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
