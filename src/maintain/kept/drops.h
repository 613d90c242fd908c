// What must go when one of tpset's triggers has been dropped. Dependencies of our own making would
// say that more simply, but no dump has them.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

// `by_name` is true for DROP TRIGGER, as in pg_restore --clean, which drops the rest itself.
// Returns the materialized tables that have lost a partition or a child below them.
List *follow_drops(const Extension &extension, const List *triggers, bool by_name);

}  // namespace tpset::maintain
