// What the planner tells the two nodes. It travels in CustomScan.custom_private, as nodes that can
// be copied and sent to parallel workers.
#pragma once

#include "pg/nodes.h"

#include "core/sweep/operation.h"

extern "C" {
#include "nodes/extensible.h"
}

namespace tpset::executor {

extern const CustomScanMethods kLawaMethods;
extern const CustomScanMethods kSortMethods;

// The order of keys that a sweep's inputs agree on, and how a Row's code is made.
enum class KeyOrder {
    Native,     // the types' own; the code is 0
    Integer,    // the same, for one integer-like column: the code is the key
    Scrambled,  // a bijection of that, which spreads keys over partitions
    Hashed,     // by a hash of the key's bytes, then by the bytes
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

    template <typename Visit>
    void fields(Visit visit) {
        visit(operand), visit(order), visit(keys), visit(strict_keys), visit(facts);
        visit(time), visit(lineage), visit(probability), visit(column_names);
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

// What a scan column of LAWA holds. From 0 up, it is that fact: a key of a set operation, or for
// a join one of r's facts and then s's.
enum Source : int {
    kTime = -1,
    kLineage = -2,
    kRightLineage = -3,
    kProbability = -4,  // as float8 or float4, whichever the column is
    kComputed = -5,     // the next of the kComputedColumns
};

struct LawaSpec {
    sweep::Operation operation;
    List *functions;  // that the user must be allowed to execute
    List *layouts;
    List *sources;
    List *checked_names;  // of the kChecks
    bool leads;           // in a parallel plan: the top sweep, which claims the partitions
    List *properties;     // for EXPLAIN: label, text, label, text, ...

    template <typename Visit>
    void fields(Visit visit) {
        visit(operation), visit(functions), visit(layouts), visit(sources);
        visit(checked_names), visit(leads), visit(properties);
    }
};

// The lists in LAWA's custom_exprs, all over its scan columns.
enum Expressions {
    kCondition,  // what remains of a join's
    kComputedColumns,
    kChecks,  // each true if a conversion to the result's type keeps the value
};

template <typename Spec>
List *pack(Spec spec) {
    List *list = NIL;
    spec.fields([&](auto field) {
        if constexpr (std::is_same_v<decltype(field), List *>)
            list = lappend(list, field);
        else if constexpr (std::is_same_v<decltype(field), char *>)
            list = lappend(list, makeString(field));
        else
            list = lappend(list, makeInteger(static_cast<int>(field)));
    });
    return list;
}

template <typename Spec>
Spec unpack(const List *list) {
    Spec spec{};
    int n = 0;
    spec.fields([&](auto &field) {
        using Field = std::remove_reference_t<decltype(field)>;
        void *node = list_nth(list, n++);
        if constexpr (std::is_same_v<Field, List *>)
            field = static_cast<List *>(node);
        else if constexpr (std::is_same_v<Field, char *>)
            field = strVal(node);
        else
            field = static_cast<Field>(intVal(node));
    });
    return spec;
}

}  // namespace tpset::executor
