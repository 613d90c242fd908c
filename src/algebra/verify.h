// Checking and showing a tree, for whoever writes a pass.
#pragma once

#include "algebra/tree.h"

namespace tpset::algebra {

// Raises an internal error, with the tree in its detail, if `stage` has left the tree unsound.
void verify(const Algebra &algebra, const char *stage);

// As in the comment of tree.h, but with a mere list of the symbols that an expression reads.
char *print(const Algebra &algebra);

}  // namespace tpset::algebra
