// A filter that compares a certain value with another.
#pragma once

#include <optional>

#include "pg/nodes.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace tpset::rewrite {

struct Comparison {
    Node *own;
    int strategy;  // of a B-tree, with `own` on the left
    Node *other;
};

// In the default order of `type` and its kin. `is_own(value)` tells the one side.
template <typename IsOwn>
std::optional<Comparison> as_comparison(const Node *filter, Oid type, IsOwn is_own) {
    const List *sides = IsA(filter, OpExpr) ? castNode(OpExpr, filter)->args : NIL;
    const Oid family = lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
    const int strategy = list_length(sides) == 2
                             ? get_op_opfamily_strategy(castNode(OpExpr, filter)->opno, family)
                             : 0;
    for (int n = 0; strategy != 0 && n < 2; n++) {
        if (Node *own = pg::nth<Node>(sides, n); is_own(own))
            return Comparison{own, n == 0 ? strategy : BTMaxStrategyNumber + 1 - strategy,
                              pg::nth<Node>(sides, 1 - n)};
    }
    return std::nullopt;
}

// The float that the filter wants a float to reach, or nullptr.
template <typename IsOwn>
Node *lower_bound(const Node *filter, IsOwn is_own) {
    const std::optional<Comparison> comparison = as_comparison(filter, FLOAT8OID, is_own);
    return comparison && comparison->strategy >= BTEqualStrategyNumber ? comparison->other
                                                                       : nullptr;
}

}  // namespace tpset::rewrite
