// What the analysis of one item in FROM knows, and what it gathers on the way.
#pragma once

#include "analyzer/algebra.h"
#include "analyzer/symbols.h"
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

struct Context {
    Scope scope;
    Oid lineage_type;
    Symbols symbols;
    Algebra algebra;

    const Extension &extension() const { return algebra.extension; }

    // What stands in the algebra for an argument of a call.
    Node *admit(Node *argument) {
        if (IsA(argument, Const))
            return pg::copy_of(argument);
        Node *symbol = symbols.like(argument);
        algebra.symbols = lappend(algebra.symbols, symbol);
        algebra.values = lappend(algebra.values, argument);
        return pg::copy_of(symbol);
    }
};

}  // namespace tpset::analyzer
