// A condition by which the rows of one side that match a row of the other are those beyond a value.
#pragma once

#include <optional>

#include "algebra/operators.h"

namespace tpset::rewrite {

using namespace algebra;

// The symbols of r and of s. Any other symbol has one value for the whole join.
struct JoinSides {
    const Bitmapset *symbols[2];

    // Which of two expressions reads r alone, if the other reads s alone.
    std::optional<int> left_among(const Node *first, const Node *second) const;
};

// `<`, `<=`, `>` or `>=` in the default order of the values' types, perhaps under IS NOT FALSE.
struct Inequality {
    Node *values[2];  // by side; they sort as the operands do
    Side greater;
    bool nulls_match;
    Oid collation;
};

// The inequality of a join whose other conditions are all keys.
std::optional<Inequality> only_inequality(const List *conditions, const JoinSides &sides);

}  // namespace tpset::rewrite
