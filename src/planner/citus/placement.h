// Where the rows of a query lie, if it can run there with no row moved. Citus decides that again,
// and has the last word. This says no more than it is known to accept.
#pragma once

#include "pg/nodes.h"

#include <optional>

namespace tpset::planner::citus {

struct Placement {
    int colocation;   // of its distributed tables; 0 if every node has all that it reads
    bool is_split;    // whether each shard has only a part of the rows
    Bitmapset *keys;  // the columns that hold the distribution column's value, and are never NULL
    bool pads_keys;   // an outer join in it makes some distribution column NULL
};

// For a query that runs on each shard by itself.
std::optional<Placement> placement_of(const Query *query);

// Whether the query can do so, and send its rows to the coordinator.
bool can_fetch(const Query *query);

// Whether a statement's FROM and WHERE can run on the shards, and Citus can put the rest together.
bool can_plan(const Query *statement);

// Whether an expression can run beside any shard, its subqueries included.
bool runs_anywhere(const void *expression);

// The two columns that a condition compares as the distribution column's hash does, or NIL.
List *equated_columns(const Node *condition);

// A domain's value that was made one of its base type, or else `value` itself.
Node *as_stored(Node *value);

}  // namespace tpset::planner::citus
