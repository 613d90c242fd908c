// CREATE OR REPLACE VIEW, which can also change the view's columns.
#pragma once

#include "pg/nodes.h"

namespace tpset::analyzer {

// `columns` are the TargetEntries that `select` gives. Returns the view's OID.
Oid define_view(Oid schema, const char *name, const char *select, const List *columns,
                bool replace);

}  // namespace tpset::analyzer
