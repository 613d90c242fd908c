// Which expressions may be evaluated on rows that they were not meant for.
#pragma once

#include "pg/nodes.h"

namespace tpset::algebra {

// Whether the node itself is known to give a result for all values of its arguments.
bool is_total(Node *node);

// Whether no values of the nodes for which is_column(node) holds make the expression fail.
template <typename IsColumn>
bool cannot_fail(const Node *expression, IsColumn is_column) {
    return !pg::any_node(
        expression, [&](Node *node) { return !is_total(node) && pg::any_node(node, is_column); });
}

}  // namespace tpset::algebra
