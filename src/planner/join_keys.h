// The equalities of a join's condition become the keys that group the sweep. The rest is checked
// on the rows that are valid together.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// Moves those conjuncts of the condition into the operands' keys.
void take_join_keys(Sweep *sweep);

// The type in whose default order the operator is the equality, if both sides can be cast to it
// without a loss.
Oid key_type(const OpExpr *equality);

// One side of the equality as a value of that type.
Node *as_key(const OpExpr *equality, Node *side, Oid type);

// Makes an expression in the operand's terms its next key.
void add_key(Operand *operand, Node *value, bool strict, const char *name = "expression");

}  // namespace tpset::planner
