// Follows DDL on and below materialized tables: at the end of each command, a table that it bears
// on is revised, which refuses what cannot be followed, and then worked out anew.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

void before_ddl(const Extension &extension);
void after_ddl(const Extension &extension, const Node *statement);

}  // namespace tpset::maintain
