// What the translation of one query shares, and the operators that its clauses have in common.
#pragma once

#include "analyzer/context.h"

extern "C" {
#include "parser/parse_node.h"
}

namespace tpset::analyzer {

struct Sql {
    Context &context;
    ParseState *parser;  // for the positions of errors
    Oid time_type;

    // Within a subquery that builds its own, the tables' are columns like any other.
    bool ignores_times = false;
    bool ignores_lineages = false;

    Algebra &algebra() const { return context.algebra; }

    [[noreturn]] void refuse(const char *what, const char *hint, const void *where = nullptr) const;

    // Refuses a time of another type than the query's. `label` says whose it is.
    void check_time_type(Oid type, const char *label) const;

    // An operator over these Inputs. A sweep's facts must be sortable.
    Operator *operate(const Kind &kind, List *inputs,
                      Operation operation = Operation::Distinct) const;

    // The operator's rows, with the types of `models` where those are domains.
    static Selection rows_like(const Operator *op, const List *models);

    Selection distinct(const Selection &rows) const;

    // The arms' outputs must have the same types and collations. They may return sets.
    Selection union_all(const List *arms) const;

    // `s` may read the symbols of `r`.
    Bag join(Operation operation, const Bag &r, const Bag &s, const List *conditions) const;

    // One row wherever `bag` has none, with NULL for each of its symbols.
    Bag padded(const Bag &bag) const { return join(Operation::LeftJoin, {}, bag, NIL); }

    // SELECT bool_or(truth) FROM the bag.
    Selection any_is_true(const Bag &bag, Node *truth) const;
};

}  // namespace tpset::analyzer
