// Which conditions bring rows together as a key does.
#pragma once

#include "algebra/extension.h"

namespace tpset::algebra {

// The operands of nested ANDs.
List *conjuncts_of(Node *condition);

// `a = b` or `a IS NOT DISTINCT FROM b`, where that is equality in the default order of one type,
// to which both sides can be cast without a loss. The equality of timestamp and timestamptz is no
// such thing: two local times can be the same instant.
struct Equality {
    Node *sides[2];
    Oid type;
    Oid collation;
    bool strict;  // NULL equals nothing

    // One side as a value of that type.
    Node *key(int n) const;

    // Whether the values of a side that it takes for equal are just those that GROUP BY does.
    bool groups(int n) const;
};

// nullptr for any other condition.
const Equality *as_equality(const Node *condition);

Node *make_equality(const Node *a, const Node *b, bool strict);

// Whether equal values of this expression can be told apart, as 1.0 and 1.00 can.
bool has_spellings(const Node *value);

// The symbols whose spelling can change an expression's value. With `own_counts`, also those that
// can change only its spelling.
Bitmapset *spellings_read(const void *expression, bool own_counts);

// A value's bytes as a text that sorts, and back. That makes a key of any type, and of one
// spelling.
bool can_spell(const Extension &extension);
Node *spelling_of(const Extension &extension, const Node *value);
Node *spelt(const Extension &extension, const Node *spelling, const Node *model);

}  // namespace tpset::algebra
