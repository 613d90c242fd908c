// The FROM and WHERE clauses of one level of a query.
#pragma once

#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

class From {
  public:
    // Puts symbols in the place of the level's columns, all through the query.
    From(Sql &sql, Query *query);

    // The bag defines the symbols that are `wanted`. A subquery's other outputs are never worked
    // out. `order` is as in a Demand, for a FROM that is one item.
    Bag translate(const Bitmapset *wanted, List **order = nullptr);

  private:
    struct Read {
        int relation;
        AttrNumber number;
        Node *symbol;
    };

    template <typename T>
    T *with_symbols(const T *tree, int levels_up);
    Node *symbol_for(const Var *var);
    List *reads_of(int relation) const;

    Bag item(const Node *item);
    Bag inner_join(const List *items, Node *condition);
    Bag outer_join(const JoinExpr *join);
    Bag table(int number);
    Bag subquery(int number);

    Sql &sql_;
    Query *query_;
    List *pins_;  // see pins.h
    List *reads_ = NIL;
    const Bitmapset *wanted_ = nullptr;
    List **order_ = nullptr;
};

}  // namespace tpset::analyzer
