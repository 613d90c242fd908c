// The algebra: the one tree that calls, plain SQL and opened views become. Two kinds of node take
// turns in it:
//
//     Bag      := the inner join of some Operators, with conditions and computed columns
//     Operator := a table | an operation over Inputs, each of which is some columns of a Bag
//
// A bag treats each row by itself. Whatever must see rows together is an operator, and its Kind
// says what a rewrite may do to it. Columns are symbols (symbols.h), so an expression means the
// same wherever it is moved. For SELECT k FROM a WHERE v > 1 EXCEPT SELECT k FROM b:
//
//     Bag      time #9, lineage #10
//       Except   #8
//         Input #1 of Bag   time #3, lineage #4, where #2 > 1
//           Table a   #1 = k, #2 = v, #3 = t, #4 = lineage
//         Input #5 of Bag   time #6
//           Table b   #5 = k, #6 = t
//
// A node may read symbols from outside itself: those of the operators before it in a bag around it,
// as LATERAL does, and the algebra's parameters.
#pragma once

#include "algebra/extension.h"
#include "algebra/symbols.h"
#include "core/sweep/operation.h"

namespace tpset::algebra {

using sweep::kLeft;
using sweep::kRight;
using sweep::Operation;
using sweep::Side;

struct Algebra;
struct Operator;

struct Column {
    Node *symbol;
    const char *name;
    Node *value = nullptr;  // of a definition; a table's Var; an aggregate over the input's bag
    bool hidden = false;    // only its own operator's conditions read it

    int number() const { return symbol_number(symbol); }
};

struct LineagePart {
    Node *lineage;
    Node *probability;  // for a bare event; may be nullptr
};

// Bags are values: no method changes a list that another bag may have.
struct Bag {
    List *operators = NIL;
    List *definitions = NIL;  // Columns
    List *conditions = NIL;

    // A row holds in the intersection of all `times` and `periods`, and so without any, always.
    // The periods read none of the bag's own symbols.
    List *times = NIL;
    List *periods = NIL;
    List *lineages = NIL;  // LineageParts, whose AND is a row's lineage

    void join(const Bag &other);
    void filter(const void *condition);
    void define(const Node *symbol, const char *name, const Node *value);

    bool uncertain() const { return lineages != NIL; }
    Bitmapset *defined() const;
    const Column *definition_of(int symbol) const;
    Operator *operator_of(int symbol) const;
    const char *name_of(const Node *expression) const;

    // Its operator, if it has that one's rows and nothing else.
    Operator *only_operator() const;

    // Over the operators' symbols, and those from outside.
    template <typename T>
    T *expanded(const T *expression) const {
        check_stack_depth();
        return replace_symbols(expression, 0, [&](int symbol) {
            const Column *definition = definition_of(symbol);
            return definition == nullptr ? nullptr : expanded(definition->value);
        });
    }
};

struct Input {
    Bag bag;
    List *facts;         // expressions over the bag
    List *others = NIL;  // more of those, which the operator reads but does not hand on as they are
    const char *label = nullptr;  // for messages: operand "a"
};

// What a rewrite may assume of an operator. The defaults let nothing through.
struct Kind {
    enum class RunsAs {
        Entry,      // of a range table
        Union,      // a UNION ALL of its inputs
        Sweep,      // a node that reads its inputs by key and time
        Recursion,  // the rounds of WITH RECURSIVE
    };

    // How its columns come from its inputs' facts.
    enum class Facts {
        Unknown,
        Keys,    // the first are each input's facts, and rows that differ in those never meet
        Joined,  // they are r's facts and then s's, as the meaning of its operation combines them
    };

    // What it gives if each input is clipped to input_period(P).
    enum class Clipped {
        Unknown,
        ThePeriod,    // its result, clipped to P
        RightWithin,  // rows that are right within P, and anything outside
        WholeRows,    // its rows that lie inside P, and for each other one in P a row that does not
    };

    const char *name;
    RunsAs runs_as;
    Facts facts = Facts::Unknown;
    Clipped clipped = Clipped::Unknown;

    // nullptr stands for P itself. It may give nullptr, to leave that input whole.
    Node *(*input_period)(Algebra &, const Operator &, int input, Node *period) = nullptr;

    // Of a union that moves its rows in time: what becomes of a row's time.
    Node *(*moved_time)(const Algebra &, const Operator &, Node *time) = nullptr;

    // Of a sweep that is no LAWA. The node gets the input's `others` as the facts of its Layout.
    const struct CustomScanMethods *node = nullptr;
};

// A table's Vars have this number.
constexpr Index kOwnTable = 1001;

struct Operator {
    const Kind *kind;
    const char *name;  // of the call that it is part of
    List *inputs = NIL;
    List *columns = NIL;

    // Symbols. A table has none of these: its roles are among its columns.
    Node *time = nullptr;
    Node *lineage = nullptr;
    Node *probability = nullptr;  // for tp_windows, the lineage of s
    bool uncertain = false;       // whether a lineage can be other than true

    // Over its columns.
    List *conditions = NIL;  // a join's, or HAVING
    List *arguments = NIL;   // such as the gap of episodes

    Operation operation = Operation::Distinct;
    bool keeps_duplicates = false;   // if not, the rows of each fact are merged
    bool keeps_spelling = false;     // its aggregates' values are merged only if their bytes agree
    bool is_result = false;          // of a call or a view, whose rows the user can see as they are
    char *condition_text = nullptr;  // if the user gave it as such
    List *spec = NIL;                // for the kind's node

    RangeTblEntry *entry = nullptr;  // of a table
    const Query *owner = nullptr;    // has the privileges that the entry requires
    const char *roles = nullptr;     // of a table, for EXPLAIN

    Input &input(int n) const { return *pg::nth<Input>(inputs, n); }
    Column &column(int n) const { return *pg::nth<Column>(columns, n); }
    bool is_table() const { return kind->runs_as == Kind::RunsAs::Entry; }

    // The symbols of its columns: all, or those that are not hidden.
    List *symbols() const;
    List *shown() const;

    // Those that the bag around it can read, with its time, lineage and probability.
    Bitmapset *defined() const;

    // Where an input's facts begin among the columns.
    int first_fact_of(int n) const;

    // Whether an outer join brings NULLs in the place of this side's facts.
    bool pads(Side side) const;

    // Whether the rows of each fact come without overlaps, and merged.
    bool is_duplicate_free() const;
};

// A WITH query that is worked out once, however many tables read it.
struct Shared {
    const char *name;  // that of no other WITH query
    Input *rows;       // its columns are the facts, the time and, if it is uncertain, the lineage
    Oid time_type;
    Query *query;              // instead of those, for one that the server runs as it is
    bool has_unknown_readers;  // within a table's own SQL
};

// A range table entry for a Shared has a ctelevelsup of about this, until the planner knows better.
constexpr Index kSharedLevel = 1 << 24;

inline bool reads_shared(const RangeTblEntry *entry) {
    return entry->rtekind == RTE_CTE && entry->ctelevelsup > kSharedLevel / 2;
}

// A column of the item in FROM. All three are expressions over the top bag.
struct Output {
    Node *source;  // nullptr for a dropped column
    Node *value;   // the source, as the column's type
    Node *check;   // true if that equals the source; nullptr if it always does
    bool is_fact;

    // Whether it is a fact that no conversion can have changed.
    bool is_faithful() const;
};

// The meaning of one item in FROM.
struct Algebra {
    Extension extension;
    Oid lineage_type;
    Symbols symbols;

    Bag top;
    Node *time;  // a symbol that stands in the outputs for the time of that bag
    TupleDesc tuple;
    List *outputs;  // for each attribute of that
    List *shared;   // each reads only those before it

    List *parameters;  // the symbols that it leaves open
    List *values;      // for those, in the terms of the query that has the item
    List *functions;   // that the user must be allowed to execute
    List *queries;     // all that were parsed, rewritten: the plan depends on what they name
    List *dissolved;   // those that were taken apart, and whose privileges are checked as a whole

    static Algebra empty(const Extension &extension);

    // A parameter for a value of the statement, or the value itself if it is a constant.
    Node *admit(Node *value);

    // A new symbol that the bag defines.
    Node *define(Bag &bag, const char *name, const Node *value);

    // A row's time, of that range type, its lineage and its probability.
    Node *time_of(const Bag &bag, Oid type) const;
    Node *lineage_of(const Bag &bag) const;
    Node *probability_of(const Bag &bag) const;
};

}  // namespace tpset::algebra
