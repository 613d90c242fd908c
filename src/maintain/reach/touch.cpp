#include "maintain/reach/touch.h"

#include "algebra/equalities.h"
#include "algebra/symbols.h"
#include "pg/types.h"

namespace tpset::maintain {
namespace {

bool is_variable(const Node *node) {
    return algebra::symbol_number(node) != 0 ||
           (IsA(node, Var) && castNode(Var, node)->varlevelsup == 0);
}

bool is_same_variable(const Node *a, const Node *b) {
    if (!is_variable(a) || !is_variable(b) || nodeTag(a) != nodeTag(b))
        return false;
    return IsA(a, Var) ? castNode(Var, a)->varno == castNode(Var, b)->varno &&
                             castNode(Var, a)->varattno == castNode(Var, b)->varattno
                       : algebra::symbol_number(a) == algebra::symbol_number(b);
}

const Node *relabelled_value(const Node *node) {
    return pg::as_node(IsA(node, RelabelType)      ? castNode(RelabelType, node)->arg
                       : IsA(node, CollateExpr)    ? castNode(CollateExpr, node)->arg
                       : IsA(node, CoerceToDomain) ? castNode(CoerceToDomain, node)->arg
                                                   : nullptr);
}

// A subquery's Vars are not told from the query's own, which can only make this too many.
int count_reads(const List *expressions, const Node *variable) {
    int count = 0;
    pg::any_node(expressions, [&](Node *node) {
        const bool may_be =
            IsA(node, Var) && IsA(variable, Var) &&
            (castNode(Var, node)->varlevelsup > 0 || castNode(Var, node)->varattno == 0);
        count += may_be ? 2 : is_same_variable(node, variable) ? 1 : 0;
        return false;
    });
    return count;
}

bool is_deterministic(Oid collation) {
    return !OidIsValid(collation) || get_collation_isdeterministic(collation);
}

}  // namespace

Span Span::widened(double before, double after) const {
    Span wider = *this;
    wider.first.offset -= before;
    wider.last.offset += after;
    return wider;
}

void Touch::add(const Known &known) {
    Assert(is_variable(known.variable));
    known_ = lappend(list_copy(known_), pg::allocated(known));
}

void Touch::set_key(const Node *variable, AttrNumber column) {
    if (column > 0 && compares_like(column, exprType(variable), exprCollation(variable)))
        add({variable, column, {}});
}

void Touch::set_span(const Node *variable, const Span &span) {
    if (span.is_known())
        add({variable, 0, span});
}

// The same values must be equal all the way from the table to the view.
bool Touch::compares_like(AttrNumber column, Oid type, Oid collation) const {
    Oid own_type = InvalidOid;
    int32 typmod = -1;
    Oid own_collation = InvalidOid;
    get_atttypetypmodcoll(table_, column, &own_type, &typmod, &own_collation);
    own_type = getBaseType(own_type);
    type = getBaseType(type);
    return (own_type == type || (pg::is_text_type(own_type) && pg::is_text_type(type))) &&
           (own_collation == collation ||
            (is_deterministic(own_collation) && is_deterministic(collation)));
}

AttrNumber Touch::key_of(const Node *expression) const {
    check_stack_depth();
    // Where the column is NULL, nothing is claimed.
    const Node *inner = IsA(expression, CoalesceExpr)
                            ? pg::nth<Node>(castNode(CoalesceExpr, expression)->args, 0)
                            : relabelled_value(expression);
    if (inner != nullptr) {
        const AttrNumber key = key_of(inner);
        return key != 0 && compares_like(key, exprType(expression), exprCollation(expression)) ? key
                                                                                               : 0;
    }
    for (const Known *known : pg::each<Known>(known_)) {
        if (known->key != 0 && is_same_variable(known->variable, expression))
            return known->key;
    }
    return 0;
}

Span Touch::span_of(const Node *variable) const {
    for (const Known *known : pg::each<Known>(known_)) {
        if (known->key == 0 && is_same_variable(known->variable, variable))
            return known->span;
    }
    return {};
}

void Touch::follow_equalities(const List *conditions) {
    for (int before = -1; before != list_length(known_);) {
        before = list_length(known_);
        for (const Node *condition : pg::each<Node>(conditions)) {
            CHECK_FOR_INTERRUPTS();
            const algebra::Equality *equality = algebra::as_equality(condition);
            for (int side = 0; equality != nullptr && side < 2; side++) {
                const AttrNumber key = key_of(equality->sides[side]);
                const Node *other = without_relabelling(equality->sides[1 - side]);
                if (key != 0 && is_variable(other) && key_of(other) == 0 &&
                    compares_like(key, equality->type, equality->collation))
                    set_key(other, key);
            }
        }
    }
}

void Touch::forget_instants_read_twice(const List *expressions) {
    for (const Known *old : pg::each<Known>(std::exchange(known_, NIL))) {
        Known *known = pg::allocated(*old);
        if (known->span.instants && !known->span.within &&
            count_reads(expressions, known->variable) > 1)
            known->span.instants = false;
        known_ = lappend(known_, known);
    }
}

const Node *without_relabelling(const Node *expression) {
    while (const Node *inner = relabelled_value(expression))
        expression = inner;
    return expression;
}

}  // namespace tpset::maintain
