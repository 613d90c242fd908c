// Queries that are valid, and probably do not say what their writer meant.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// For a query that is not rewritten.
void raise_notices(Context &context, const Query *query);

}  // namespace tpset::analyzer
