// The FROM and WHERE clauses of one level of a query.
#pragma once

#include "analyzer/sql/bag.h"

namespace tpset::analyzer {

class From {
  public:
    // Puts symbols in the place of the level's columns, all through the query.
    From(Sql &sql, Query *query);

    // The bag defines those of the symbols that are `wanted`.
    Bag translate(const Bitmapset *wanted);

  private:
    struct Column {
        int relation;
        AttrNumber number;
        Node *symbol;
    };

    template <typename T>
    T *with_symbols(const T *tree, int levels_up);
    Node *symbol_for(const Var *var);

    // `pending` are conditions from above, of which it takes those that it can check.
    Bag item(const Node *item, const Bitmapset *wanted, List *&pending);
    Bag inner_join(const List *items, Node *condition, const Bitmapset *wanted, List *&pending);
    Bag outer_join(const JoinExpr *join, const Bitmapset *wanted, List *&pending);
    Bag table(int number, const Bitmapset *wanted);
    Bag subquery(int number, const Bitmapset *wanted);
    void take_conditions(Bag &bag, List *&pending) const;

    Sql &sql_;
    Query *query_;
    List *pins_;  // see view.h
    List *columns_ = NIL;
    Bitmapset *symbols_ = nullptr;
};

}  // namespace tpset::analyzer
