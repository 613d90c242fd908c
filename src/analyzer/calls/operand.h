// From an argument that names a table or holds a query, to an Operand.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// The argument must be a constant.
Operand *query_operand(Context &context, const Call &call, Side side);

// "the second operand of tp_union"
char *label_by_position(const Call &call, Side side);

// Refuses a source that has a probability but no lineage.
void check_lineage(const Extension &extension, const Operand &operand, const RangeTblEntry *source);

}  // namespace tpset::analyzer
