// What a DDL command has touched, as the server's object access hook reports it. Unlike an event
// trigger, that sees a trigger's row before it is deleted, and each partition by its OID.
#pragma once

#include "maintain/kept/triggers.h"

namespace tpset::maintain {

struct Touched {
    List *relations;  // altered in any way
    List *columns;    // the relations in which one was added, changed or dropped
    List *views;      // with a new definition
    List *functions;
    List *policies;  // the tables with a new, changed or dropped one
    List *children;  // that were attached or detached
    List *parents;   // for each of those
    List *new_triggers;
    List *dropped_triggers;  // StoredTriggers of ours
};

// From now on, in this session.
void start_ddl_log(const Extension &extension);

// All since the last call, in this transaction. Some of it may have been rolled back.
Touched take_ddl_log();

}  // namespace tpset::maintain
