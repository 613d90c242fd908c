// The rewrites of the algebra. Each pass keeps the rows at each instant and in each world, and
// stops at an operator whose Kind does not say that it may go on.
#pragma once

#include "algebra/operators.h"

namespace tpset::rewrite {

using namespace algebra;

// Once, for what the analyzer has made. These passes decide the forms of the lineages, so no
// setting and no filter of the statement has a say in them.
Algebra simplified(const Algebra &algebra);

// For a simplified algebra, whose top bag may have gained conditions and periods since. These
// passes leave the lineages as they are.
Algebra restricted(const Algebra &algebra);

// The passes, each in the file of its name.
void place_filters(Algebra &algebra);  // push_filters.cpp, as are the next two
void push_own_filters(Algebra &algebra);
void push_filters(Algebra &algebra);
void prune_columns(Algebra &algebra);
void unnest(Algebra &algebra);
void split_not_in(Algebra &algebra);
void keep_spellings(Algebra &algebra);
void merge_in_joins(Algebra &algebra);  // last_sweep.cpp, as are the next two
void drop_distinct(Algebra &algebra);
void use_semi_joins(Algebra &algebra);
void push_slices(Algebra &algebra);
void restrict_shared(Algebra &algebra);
void prune_rankings(Algebra &algebra);
void use_thresholds(Algebra &algebra);

}  // namespace tpset::rewrite
