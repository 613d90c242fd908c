// A bag of rows: the inner join of some tables, on some conditions. A row holds for the
// intersection of its parts' times, and has the AND of their lineages. Its columns are symbols,
// each defined as a column of a table or as an expression over other symbols.
//
// Bags are values: no function here changes a list that another bag may have.
#pragma once

#include "analyzer/context.h"

extern "C" {
#include "parser/parse_node.h"
}

namespace tpset::analyzer {

// What the translation of one query shares.
struct Sql {
    Context &context;
    ParseState *parser;  // for the positions of errors
    Oid time_type;

    [[noreturn]] void refuse(const char *what, const char *hint, const void *where = nullptr) const;
};

// In `time`, `lineage` and the definitions of its columns, a table's Vars have this number.
constexpr Index kOwnTable = 1001;

struct Table {
    RangeTblEntry *entry;
    const Query *owner;  // has the privileges that it requires
    Sweep *sweep;        // if the entry is a reference
    Node *time;          // nullptr if its rows hold at all times
    Node *lineage;       // nullptr if they are certain
    Node *probability;   // for bare events; may be nullptr
};

struct Definition {
    int symbol;
    const char *name;
    Node *value;
    const Table *table;  // nullptr if the value is over symbols
};

struct Bag {
    List *tables = NIL;
    List *definitions = NIL;
    List *conditions = NIL;

    void join(const Bag &other);
    void filter(const void *condition);
    void define(const Node *symbol, const char *name, Node *value, const Table *table = nullptr);

    // A new symbol with that definition.
    Node *add(Sql &sql, const char *name, Node *value, const Table *table = nullptr);

    const Definition *definition_of(int symbol) const;
    Bitmapset *defined() const;
    bool uncertain() const;

    // Over the symbols that are the tables' columns, and those from outside.
    template <typename T>
    T *expanded(const T *expression) const {
        check_stack_depth();
        return replace_symbols(expression, 0, [&](int symbol) {
            const Definition *definition = definition_of(symbol);
            return definition == nullptr || definition->table != nullptr
                       ? nullptr
                       : expanded(definition->value);
        });
    }

    // The symbols in its tables' entries: what they read of each other, and from outside.
    Bitmapset *read_by_tables() const;

    bool is_never_null(const Node *expression) const;

    // The sweep if the bag is nothing but that.
    Sweep *only_sweep() const;
};

// The rows of a query.
struct Rows {
    Bag bag;
    List *outputs;  // expressions over its symbols; nullptr for one that is not wanted
};

// With `symbols` defined as its facts.
Bag bag_of(Sql &sql, Sweep *sweep, const List *symbols);
Rows rows_of(Sql &sql, Sweep *sweep);

// The rows of a query made by lower(), or of a UNION ALL of such.
Rows rows_of(Sql &sql, Query *query, int outputs, bool uncertain);

// The rows' bag, with `symbols` defined as their outputs.
Bag named(Rows rows, const List *symbols);

// The bag as one table, which has the outputs under the given symbols.
Bag as_table(Sql &sql, const Bag &bag, const List *outputs, const List *symbols);

// SELECT outputs, time [, lineage] FROM the bag.
Query *lower(Sql &sql, const Bag &bag, const List *outputs, bool with_lineage);

// `others` follow the facts, and have no role.
Operand *operand_of(Sql &sql, const Bag &bag, const List *facts, const List *others = NIL);

Sweep *distinct(Sql &sql, const Bag &bag, const List *facts);

}  // namespace tpset::analyzer
