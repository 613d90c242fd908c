// A statement that says NULL::a has a's row type built in. But it names a type, so the parser
// neither locks the table nor notes that the statement depends on it. Three things make up for it:
//
//  - Planning locks the table, and refuses if it has changed meanwhile.
//  - From then on the backend watches the table, and has its statements parsed anew on a change.
//  - Before its first planning a prepared statement depends only on the functions that it calls.
//    So an event trigger declares these changed whenever a table's name or columns do.
#pragma once

#include "analyzer/call.h"

namespace tpset::analyzer {

// Locks and watches the table whose row type this is. Gives InvalidOid for any other type.
Oid lock_table_of(Oid type);

// For a statement that is older than a row type in it. It will be parsed anew when it next runs.
[[noreturn]] void refuse_stale_statement(const char *detail);

// Has all backends parse anew their statements that call an operation.
void invalidate_calls(const Extension &extension);

}  // namespace tpset::analyzer
