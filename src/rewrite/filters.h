// What the passes need to know of a filter.
#pragma once

#include "algebra/operators.h"

#include <optional>

namespace tpset::rewrite {

using namespace algebra;

// Whether a filter may be tried on more rows than it was meant for: it is not volatile, and no
// value of these symbols makes it fail.
bool is_harmless(const Node *filter, const Bitmapset *symbols);

// What a filter gives for these values of its symbols, if that can be told now. NULL is false.
std::optional<bool> outcome_for(const Node *filter, const List *symbols, const List *values);

// Whether it drops the rows in which all of these symbols are NULL.
bool rejects_nulls(const Node *filter, const List *symbols);

// Filters that a value passes in every row of the bag, written for `other` in its place. They hold
// for any value that equals it.
List *filters_passed(const Algebra &algebra, const Bag &bag, const Node *value, const Node *other);

// Moves the conditions of a bag, and of those below it, as far down as they may go.
void push_filters_in(Algebra &algebra, Bag &bag);

}  // namespace tpset::rewrite
