// What the analysis of one item in FROM knows, and what it gathers on the way.
#pragma once

#include "algebra/operators.h"
#include "analyzer/call.h"
#include "analyzer/roles.h"
#include "pg/expressions.h"

extern "C" {
#include "utils/queryenvironment.h"
}

namespace tpset::analyzer {

// The names that the statement around a call has for tables.
struct Scope {
    List *with_names;               // of its WITH queries, as Strings
    QueryEnvironment *environment;  // a trigger's transition tables, once the statement runs
};

// Where in the item the analysis is.
struct Place {
    const List *with_queries = NIL;  // the Withs that a string can name, innermost first
    bool in_query = false;           // the arguments of a call are then over symbols already
    bool in_view = false;            // its tables have the roles that are pinned (sql/pins.h)
};

struct Context {
    Algebra algebra;
    Scope scope = {};
    Place place = {};
    bool is_trial = false;     // only to learn a call's columns
    List *with_queries = NIL;  // all Withs
    List *readings = NIL;      // see sql/reading.cpp

    const Extension &extension() const { return algebra.extension; }

    // What stands in the algebra for an argument of a call.
    Node *admit(Node *argument) { return place.in_query ? argument : algebra.admit(argument); }
};

// The rows of a call or of an operand.
struct TimedRows : Input {
    Oid time_type;
};

inline TimedRows timed_rows_of(const Operator *op) {
    return {{bag_of(op), op->shown()}, exprType(op->time)};
}

}  // namespace tpset::analyzer
