// Work on a materialized table is done as its owner, with the settings that it was made with, so
// that nothing in a writer's session bears on the result or on which code runs.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

// Those of the session that can change what a view gives, for a Record.
List *current_settings();

Oid owner_of(Oid relation);

// Runs work(argument) as a security-restricted operation. An error that may quote a row reaches
// only a user with the owner's privileges; others get its SQLSTATE.
void run_as_owner(const Record &record, void (*work)(void *), void *argument);

template <typename Work>
void as_owner(const Record &record, Work work) {
    run_as_owner(
        record, [](void *argument) { (*static_cast<Work *>(argument))(); }, &work);
}

// The owner must reach all stored rows, even under FORCE ROW LEVEL SECURITY.
template <typename Work>
void without_forced_policies(Work work) {
    Oid user = InvalidOid;
    int context = 0;
    GetUserIdAndSecContext(&user, &context);
    SetUserIdAndSecContext(user, context | SECURITY_NOFORCE_RLS);
    work();
    SetUserIdAndSecContext(user, context);
}

// Until the innermost GUC nest level ends.
void set_locally(const char *name, const char *value);

}  // namespace tpset::maintain
