// What lowering.h makes of an operator that sweeps, and all that the paths are made from:
//
//     Sweep   := operation(Operand [, Operand]) | aggregation(Operand)
//     Operand := columns of a Query | columns of a Sweep
//
// In a Query, time and lineage are columns like any other. It may read further operators, through
// references (reference.h).
#pragma once

#include "algebra/tree.h"
#include "analyzer/roles.h"

namespace tpset::planner {

using namespace algebra;
using analyzer::Roles;

// The relation of every sweep's columns, until the planner gives it a place in the range table.
constexpr Index kUnbound = 1000;

struct Sweep;

// `columns` are what an operand hands to its sweep: expressions over the query's range table, or
// over the nested sweep's columns.
struct Operand {
    char *label;   // for messages: operand "a"
    Query *query;  // rewritten; its target list is replaced by `columns`
    Sweep *nested;
    List *columns;
    Roles roles;
    List *keys;         // the columns that group the sweep; for a join the planner finds them
    List *strict_keys;  // those in which NULL equals nothing
    List *others;       // the columns that are its Input's `others`, or that its aggregates read
    char *tables;       // for EXPLAIN: their roles, where a query has the time and lineage by name

    bool uncertain() const { return roles.lineage != 0; }
    Node *fact(int n) const { return expression_at(columns, list_nth_int(roles.facts, n)); }
};

// Makes a Distinct, whose operand's facts are the keys of GROUP BY, into an aggregation.
struct Aggregation {
    List *aggregates;  // as in executor::AggregateSpec
    List *expected;
    int shown;
    bool grouped;
    bool keeps_spelling;
};

struct Sweep {
    const char *name;  // of the call that it stands for
    Operation operation;
    Operand *operands[2];  // the second may be nullptr
    bool keeps_duplicates;
    const Aggregation *aggregation;

    // Vars of `relation`: the facts (for a join r's, then s's; for an aggregation the keys, then
    // the aggregates), the time, the lineage, and s's lineage or the probability.
    Index relation;
    List *columns;
    Roles roles;  // its facts are those of the result

    // Over `columns`.
    List *condition;       // the conjuncts of a join's, or of HAVING
    List *arguments;       // the gap of episodes, or the direct arguments of ordered-set aggregates
    char *condition_text;  // if the user gave it as such

    // For a node that is no LAWA, and no aggregation.
    const CustomScanMethods *node;
    List *spec;

    // A join that gives the same rows by way of pair_join.h, and whether this is
    // one.
    const Sweep *paired;
    bool is_paired;

    int operand_count() const { return operands[kRight] == nullptr ? 1 : 2; }
    Span<Operand *> all_operands() const {
        return {operands, static_cast<size_t>(operand_count())};
    }

    // Whether a result row can have a lineage other than true.
    bool uncertain() const;

    // Whether the rows of each fact come without overlaps, and merged.
    bool is_duplicate_free() const;

    // Whether the rows come by the operands' facts, and then by time.
    bool keeps_order() const {
        return !carries_facts(operation) && aggregation == nullptr && node == nullptr;
    }

    // Whether an outer join brings NULLs in the place of this side's facts.
    bool pads(Side side) const;

    // The number of the column that is this side's first fact.
    int first_fact_of(Side side) const;

    // The operand's column that is this column of the sweep, or 0.
    int operand_column(Side side, int column) const;
};

// How a column of the item in FROM comes from the top sweep.
struct ResultColumn {
    const char *name;
    int source;  // the sweep's column; 0 for a dropped one
    bool is_fact;
    bool is_faithful;  // a fact that no conversion can have changed
    Node *value;       // over the sweep's columns; nullptr if the source can be used as it is
    Node *check;       // true if `value` equals the source; nullptr if it always does
};

struct Result {
    TupleDesc tuple;
    ResultColumn *columns;  // by attribute number - 1
};

// An algebra whose rows are those of one sweep.
struct Lowered {
    Extension extension;
    Sweep *sweep;
    Result result;
    List *symbols;    // that it leaves open
    List *values;     // for those, in the terms of the query that has the item
    List *functions;  // that the user must be allowed to execute
    List *queries;    // all that were parsed, rewritten: the plan depends on what they name
    List *dissolved;  // those that were taken apart, and whose privileges are checked as a whole
};

// The sweep's column if the attribute is a fact that no conversion can have changed, else 0.
int fact_behind(const Result &result, AttrNumber attribute);

// The names of some of an operand's columns, with commas between them.
char *column_names(const Operand &operand, const List *numbers);

}  // namespace tpset::planner
