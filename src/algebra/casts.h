// Making casts, and seeing through them.
#pragma once

#include "pg/nodes.h"

namespace tpset::algebra {

// `expression` as another type, or nullptr if no cast applies in this context. The collations
// within it stay as they are.
Node *converted(Node *expression, Oid type, int32 typmod, CoercionContext context);

// `expression` as a type that it can be cast to implicitly, and in this collation.
Node *retyped(Node *expression, Oid type, Oid collation);

// A value, or a list of such, with the type and collation of a model that has the same base type.
Node *relabelled_like(Node *value, const Node *model);
List *relabelled_like(const List *values, const List *models);

// A constant from its text, or NULL for nullptr.
Node *literal(const char *text, Oid type);

// A domain's value as one of its base type.
Node *as_base_type(Node *expression);

// What is left without the casts that are known to fail on no value, to change none, and to keep
// which are equal and how they are ordered. Nothing else may be taken for the column below it.
Node *without_faithful_casts(Node *expression);

// Whether its type has an order, and it has a collation if that takes one.
bool is_sortable(const Node *value);

bool is_string_type(Oid type);

// The text of a constant of a string type, or nullptr if it is NULL.
char *string_of(const Const *constant);

}  // namespace tpset::algebra
