// Tables that are kept equal to a view. README.md in this folder follows a change through.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

// Returns the new table's OID.
Oid materialize(const Extension &extension, Oid view, List *name, bool deferred);

}  // namespace tpset::maintain
