// The equalities of a join's condition become the keys that group the sweep. The rest is checked
// on the rows that are valid together.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// Moves those conjuncts of the condition into the operands' keys.
void take_join_keys(Sweep *sweep);

// Makes an expression in the operand's terms its next key.
void add_key(Operand *operand, Node *value, bool strict, const char *name = "expression");

}  // namespace tpset::planner
