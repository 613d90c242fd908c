// Reads and writes pg_trigger, where all that is known of materialized tables is stored. Triggers
// are dumped, follow renames and are dropped with their tables, so no catalog of ours is needed.
#pragma once

#include "algebra/extension.h"

extern "C" {
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
}

namespace tpset::maintain {

using algebra::Extension;

struct StoredTrigger {
    Oid oid;
    Oid table;
    Oid function;
    Oid referenced;  // the table after FROM
    Oid parent;      // the trigger of the partitioned table that it is a clone of
    int16 type;
    char firing;
    const char *condition;  // as a node string, or nullptr

    // A trigger for rows is there for logical replication, which fires none for statements.
    char proper_firing() const {
        return TRIGGER_FOR_ROW(type) ? TRIGGER_FIRES_ON_REPLICA : TRIGGER_FIRES_ALWAYS;
    }
    bool fires_when_needed() const {
        return firing == TRIGGER_FIRES_ALWAYS || firing == proper_firing();
    }
};

// None of these three takes a lock on the table.
StoredTrigger *find_trigger(Oid trigger);
List *triggers_on(Oid table, Oid function);
List *triggers_that_depend_on(Oid function);

Oid follow_function(const Extension &extension);
Oid guard_function(const Extension &extension);

// Runs `CREATE kind name events ON table rest EXECUTE FUNCTION function()`, for whoever asks.
// A constraint trigger has a `referenced` table.
struct NewTrigger {
    const char *name;  // a number is added if it is taken
    const char *events;
    const char *rest;
    Oid referenced = InvalidOid;
};
void create_trigger(Oid table, Oid function, const NewTrigger &trigger);

// Gives a trigger for statements a new WHEN, without the lock of a DROP.
void replace_trigger(const StoredTrigger &old, const char *events, const char *rest);

void restore_firing(const StoredTrigger &trigger);
void drop_trigger(const StoredTrigger &trigger);

}  // namespace tpset::maintain
