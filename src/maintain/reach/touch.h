// What one changed row of a table does to a result somewhere above it.
//
// Compare that result before and after the change. A Touch says what is known of all rows that are
// in only one of the two, in terms of the changed row's own columns. It starts at the table, where
// the only such row is the changed one, and loses a little at each step on the way up. One that
// knows nothing stands for the whole result, so to forget is always right.
#pragma once

#include "algebra/extension.h"
#include "maintain/kept/source.h"

namespace tpset::maintain {

// How the times of those rows lie to a period.
struct Span {
    Edge first;
    Edge last;
    bool ignores_empty;

    bool within;    // each lies within it, which implies the next two
    bool touching;  // each overlaps or touches it
    bool instants;  // at each instant outside it, both results hold the same

    bool is_known() const { return touching || instants; }
    Span widened(double before, double after) const;
};

// A variable is a symbol of the algebra, or a Var of a query. Touches are values: no method changes
// a list that another may have.
class Touch {
  public:
    explicit Touch(Oid table) : table_(table) {}

    Oid table() const { return table_; }

    // The variable equals this column of the changed row, unless that is NULL.
    void set_key(const Node *variable, AttrNumber column);
    void set_span(const Node *variable, const Span &span);

    // 0, and a span that is not known, if there is none.
    AttrNumber key_of(const Node *expression) const;
    Span span_of(const Node *variable) const;

    // All rows meet these conditions, so a key holds for whatever they make equal to it.
    void follow_equalities(const List *conditions);

    // `instants` says nothing of rows that also show, or are chosen by, the bounds of that time.
    void forget_instants_read_twice(const List *expressions);

    // With only the keys whose variable passes test(variable).
    template <typename Test>
    Touch keys_where(Test test) const {
        Touch some(table_);
        for (const Known *known : pg::each<Known>(known_)) {
            if (known->key != 0 && test(known->variable))
                some.set_key(known->variable, known->key);
        }
        return some;
    }

  private:
    struct Known {
        const Node *variable;
        AttrNumber key;
        Span span;
    };

    void add(const Known &known);
    bool compares_like(AttrNumber column, Oid type, Oid collation) const;

    Oid table_;
    List *known_ = NIL;
};

// What is left of an expression without casts that keep the very value.
const Node *without_relabelling(const Node *expression);

}  // namespace tpset::maintain
