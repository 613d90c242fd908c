// Turns changes below a materialized table into regions: refreshed at once, or noted.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

// The trigger tp_follow.
void follow(const Extension &extension, const TriggerData &trigger);

// For a change that gives no rows. Within a round only.
void follow_everything(const Extension &extension, Oid kept);

// Whether a trigger for rows fires in the place of one for statements, as on a subscriber.
bool stands_in_for_statement(const TriggerData &trigger);

}  // namespace tpset::maintain
