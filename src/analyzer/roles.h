// Which column is the time, the lineage, the probability, and which are the facts.
#pragma once

#include "algebra/target_list.h"

namespace tpset::analyzer {

using namespace algebra;

// Columns are TargetEntries and count from 1; 0 is none.
struct Roles {
    List *facts;
    int time;
    int lineage;
    int right_lineage;  // of tp_windows
    int probability;
};

struct RoleRules {
    bool needs_time = true;
    int max_lineages = 1;
    bool prefers_p = false;         // beside "p", a column "probability" is a fact
    bool takes_multirange = false;  // one named "t" is the time, where there is no range
};

// `owner` names the columns' owner in messages.
Roles find_roles(const List *columns, Oid lineage_type, const char *owner, RoleRules rules = {});

Oid base_type_of(const TargetEntry *column);
bool is_probability_type(Oid type);
bool is_probability(const TargetEntry *column);

// The multirange named "t", or 0.
int find_multirange_time(const List *columns);

// 0 if there is none. Without an owner it does not mind a choice of several.
int find_time(const List *columns, const char *owner);

}  // namespace tpset::analyzer
