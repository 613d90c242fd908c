// What Citus's catalogs say. tpset uses none of its headers or symbols.
#pragma once

#include "pg/nodes.h"

#include <optional>

namespace tpset::planner::citus {

// Whether the server has loaded Citus, which it must do before any other library.
bool is_loaded();

// Whether this database has the extension, too.
bool is_in_use();

struct Table {
    enum Kind {
        Hashed,       // split by the hash of a column
        SingleShard,  // whole, on one node
        Reference,    // whole, on every node
        Local,        // whole, on the coordinator
        Other,
    };

    Kind kind;
    int colocation;  // tables of one group have their shards for a value on the same node
    AttrNumber key;  // the distribution column of a hashed table
};

// Empty if the entry is not one of Citus's tables. A shard is not.
std::optional<Table> table_of(const RangeTblEntry *entry);

// Whether a query or expression names one of Citus's tables anywhere.
bool has_table(const void *tree);

// Whether the other nodes have a function, operator, type or collation as well.
bool is_on_workers(Oid catalog, Oid object);

}  // namespace tpset::planner::citus
