// Which parts of a query could give another result though no table has changed.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

// Refuses such a node. Adds to `functions` those that it calls and that a user wrote.
void check_stable(const Extension &extension, Node *node, List *&functions);

// Whether a date or time with this text is read from the clock, as 'today' is.
bool names_the_clock(const char *text);

// A string is read anew each time, and so is such a word in it. `locations` are those in strings.
void check_no_clock_word(const Node *node, const List *locations);

// Refuses a relation whose changes cannot be followed for this materialized table.
void check_followable(Oid relation, Oid kept);

[[noreturn]] void refuse_view(const char *detail, const char *hint);

}  // namespace tpset::maintain
