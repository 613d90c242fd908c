// How a sweep travels to the shards. Citus picks the shards and sends SQL, so the sweep is written
// as a query that Citus pushes down under just the conditions that the sweep needs: a GROUP BY on
// the distribution column. It is never run. The worker's planner puts the sweep in its place.
//
//     SELECT * FROM (
//         SELECT key, tp_shard_column(2, NULL::int4range, count(*)), ...
//         FROM (SELECT 0 AS side, key, r's columns, NULL, ... FROM a
//               UNION ALL
//               SELECT 1, key, NULL, ..., s's columns FROM b) operands
//         WHERE tp_shard_mark(a join's condition)
//         GROUP BY key, r's time
//         HAVING tp_shard_sweep('Except', ...)
//     ) sweep WHERE tp_shard_mark(sweep.t)
//
// A single operand stands in FROM by itself. So do two, as r and s, unless both are split.
//
// Citus reasons from what the server's planner makes of this query, so all that the planner can
// infer from it must hold for the sweep:
//
// - Only a column that holds the distribution column's value is a plain Var. A filter on it selects
//   shards, and a join or GROUP BY on it stays on the workers. The others are opaque.
// - Each column of an operand is read. Citus empties a table that the planner has optimized away.
// - The time is grouped too, or the result would seem to have one row for each key.
// - count(*) keeps a function from being evaluated early.
//
// If Citus replaces an operand by its rows, the sweep still reads the right ones.
#pragma once

#include "pg/expressions.h"
#include "planner/sweep.h"

namespace tpset::planner::citus {

// The arguments of tp_shard_sweep.
enum SweepArgument {
    kOperationName,    // text
    kCallName,         // text
    kKeepsDuplicates,  // bool
    kFacts,            // int[]: the sweep's columns that are the result's facts
    kDetails,          // int[]: of an aggregation shown, grouped, the expected; or rank_format.h
    kAggregates,       // ROW(count(*), aggregates...)
    kHaving,           // ROW(count(*), conditions...), over tp_shard_column
    kSweepArguments,   // ROW(count(*), arguments...), likewise
    kFirstOperand,
};

// And then, for each operand.
enum OperandArgument {
    kLabel,    // text
    kRoles,    // int[]: time, lineage, probability, the facts, and after a 0 any others
    kColumns,  // count(ROW(columns...))
    kOperandArguments,
};

// In the place of an operation's name.
constexpr const char *kRanking = "Ranking";

constexpr AttrNumber kSideColumn = 1;

struct ShardFunctions {
    // They are all invalid before ALTER EXTENSION UPDATE.
    explicit ShardFunctions(const Extension &extension)
        : mark(extension.find_function("tp_shard_mark", {ANYOID})),
          sweep(extension.find_function("tp_shard_sweep", {ANYOID})),
          column(extension.find_function("tp_shard_column", {INT4OID, ANYELEMENTOID, INT8OID})) {}

    Oid mark;
    Oid sweep;
    Oid column;
};

// The sweep's columns that the query has, in order.
inline List *shown_columns(const Sweep *sweep) {
    const analyzer::Roles &roles = sweep->roles;
    List *numbers = lappend_int(lappend_int(list_copy(roles.facts), roles.time), roles.lineage);
    return lappend_int(numbers, Max(roles.right_lineage, roles.probability));
}

}  // namespace tpset::planner::citus
