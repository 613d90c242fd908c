// What the planner tells TPSort, and any node about the rows of an input.
#pragma once

#include "executor/nodes/spec.h"

namespace tpset::executor {

extern const CustomScanMethods kSortMethods;

// The order of keys that a sweep's inputs agree on, and how a Row's code is made.
enum class KeyOrder {
    Native,     // the types' own; the code is 0
    Integer,    // the same, for one integer-like column: the code is the key
    Scrambled,  // a bijection of that, which spreads keys over partitions
    Hashed,     // by a hash of the key, then by its bytes if they decide equality, else as Native
};

// How one key sorts in KeyOrder::Native. The collation must not change which values are equal.
struct Ordering {
    Oid collation;
    bool descending;
    bool nulls_first;

    template <typename Visit>
    void fields(Visit visit) {
        visit(collation), visit(descending), visit(nulls_first);
    }
};

// Where an input's tuples have what. Columns count from 1, and 0 is none.
struct Layout {
    char *operand;  // for messages
    KeyOrder order;
    List *keys;
    List *strict_keys;  // those in which NULL equals nothing
    List *facts;        // for joins
    int time;
    int lineage;
    int probability;
    List *column_names;
    List *orderings = NIL;  // packed, one for each key; NIL if all sort as their columns do

    template <typename Visit>
    void fields(Visit visit) {
        visit(operand), visit(order), visit(keys), visit(strict_keys), visit(facts);
        visit(time), visit(lineage), visit(probability), visit(column_names), visit(orderings);
    }
};

struct SortSpec {
    List *layout;
    bool partial_input;  // in a parallel plan: every process reads a part of it
    char *sort_key;      // for EXPLAIN

    template <typename Visit>
    void fields(Visit visit) {
        visit(layout), visit(partial_input), visit(sort_key);
    }
};

}  // namespace tpset::executor
