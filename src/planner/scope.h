// The names of tables that only the statement around a call knows.
#pragma once

#include "analyzer/context.h"

namespace tpset::planner {

// The WITH queries that could be named where the call stands.
analyzer::Scope scope_of(const PlannerInfo *root, const analyzer::Call &call);

// A trigger's transition tables cannot be seen until its statement runs.
bool may_name_transition_table(const analyzer::Call &call);

}  // namespace tpset::planner
