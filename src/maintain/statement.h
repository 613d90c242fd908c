// Prepared statements that run under the active snapshot, and hand their rows to a lambda.
//
// SPI cannot do this: it lets a caller choose the snapshot or the receiver, but not both.
#pragma once

#include "pg/nodes.h"

extern "C" {
#include "utils/plancache.h"
#include "utils/queryenvironment.h"
#include "utils/tuplestore.h"
}

namespace tpset::maintain {

struct Run {
    ParamListInfo parameters = nullptr;
    QueryEnvironment *environment = nullptr;
    int executor_flags = 0;
};

// Both statements are dropped with the current memory context.
CachedPlanSource *prepare(const char *text, const List *parameter_types, int cursor_options,
                          QueryEnvironment *environment = nullptr);
CachedPlanSource *prepare(RawStmt *tree, const char *text, ParserSetupHook setup, void *argument);

// Returns the number of rows that the statement gave or wrote.
uint64 execute(CachedPlanSource *statement, const Run &run, DestReceiver *receiver = None_Receiver);

// Calls receive(slot) for each row, in the caller's memory context.
template <typename Receive>
uint64 for_each_row(CachedPlanSource *statement, const Run &run, Receive receive) {
    struct Receiver {
        DestReceiver methods;
        Receive &receive;
        MemoryContext memory;
    };
    Receiver receiver = {*None_Receiver, receive, CurrentMemoryContext};
    receiver.methods.mydest = DestTuplestore;
    receiver.methods.receiveSlot = [](TupleTableSlot *row, DestReceiver *methods) {
        const auto *self = reinterpret_cast<Receiver *>(methods);
        MemoryContext executor = MemoryContextSwitchTo(self->memory);
        slot_getallattrs(row);
        self->receive(row);
        MemoryContextSwitchTo(executor);
        return true;
    };
    return execute(statement, run, &receiver.methods);
}

// Lets statements read `rows` under a name. They have the columns of `table`, or else `columns`.
void name_rows(QueryEnvironment *environment, const char *name, Tuplestorestate *rows, Oid table,
               TupleDesc columns = nullptr);

// Statements that run with EXEC_FLAG_SKIP_TRIGGERS between these two count as one: their AFTER
// triggers see only the end.
void hold_after_triggers();
void fire_after_triggers();

// Lets the active snapshot, which must be a copy, see what has been written so far.
void advance_snapshot();

void run_utility(const char *text);

char *qualified_name(Oid relation);

// A child of the current memory context.
MemoryContext new_memory();

}  // namespace tpset::maintain
