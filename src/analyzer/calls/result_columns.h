// Matches the columns that a call has in the statement with those of its top sweep.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::analyzer {

Result match_result(Oid lineage_type, const Sweep *sweep, const RangeTblFunction *function);

// The sweep's column if the attribute is a fact that no conversion can have changed, else 0.
int fact_behind(const Result &result, const Sweep *sweep, AttrNumber attribute);

}  // namespace tpset::analyzer
