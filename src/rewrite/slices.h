// What the planner and other passes use of push_slices.cpp.
#pragma once

#include "algebra/operators.h"

namespace tpset::rewrite {

using namespace algebra;

// Clips each input to what the operator needs for that period. Its kind says what it then gives.
void clip_inputs(Algebra &algebra, const Operator &op, Node *period);

// How much of a call's result is right once clip_call() has been at it.
Kind::Clipped clipping_of(const Algebra &algebra);
void clip_call(Algebra &algebra, Node *period);

// Whether this symbol is one of the bag's times, and neither the bag nor `outputs` read it
// otherwise.
bool is_only_a_time(const Bag &bag, const List *outputs, const Node *symbol);

// Moves the periods of a bag, and of those below it, as far down as they may go.
void push_slices_in(Algebra &algebra, Bag &bag, const List *outputs);

}  // namespace tpset::rewrite
