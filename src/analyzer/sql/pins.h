// A view's query reads its tables' times, lineages and probabilities without naming them. A *pin*
// for each table, WHERE tp_roles(a.t, a.lineage, a.p), names them. So they can be renamed but not
// dropped, and a table has just those roles, or none, whatever columns it gains.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Pins the tables of one level of a query.
void add_pins(const Context &context, Query *query);

// The Vars that one level pins. The second function also removes the pins.
List *pins_of(const Context &context, const Query *query);
List *take_pins(const Context &context, Query *query);

// Whether the pins of its level decide the roles of the entry with that number.
bool takes_pins(const RangeTblEntry *entry, int number, const List *pins);

// `columns` are those of that entry. The result has no facts.
Roles pinned_roles(const Context &context, const List *pins, int number, const List *columns);

}  // namespace tpset::analyzer
