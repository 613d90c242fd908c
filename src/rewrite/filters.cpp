#include "rewrite/filters.h"

#include "algebra/cannot_fail.h"
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "pg/expressions.h"

namespace tpset::rewrite {
namespace {

// A filter further down is rarely of use, and the search is made at every level.
constexpr int kSearchDepth = 8;

bool is_same_kind(const Node *a, const Node *b) {
    return getBaseType(exprType(a)) == getBaseType(exprType(b)) &&
           exprCollation(a) == exprCollation(b);
}

List *find_filters(const Algebra &algebra, const Bag &bag, const Node *value, const Node *other,
                   int depth) {
    Node *symbol = without_faithful_casts(bag.expanded(value));
    const int number = symbol_number(symbol);
    const Operator *op = number != 0 ? bag.operator_of(number) : nullptr;
    if (op == nullptr || depth > kSearchDepth ||
        !is_same_kind(symbol, without_faithful_casts(pg::as_node(other))))
        return NIL;

    List *found = NIL;
    const Bitmapset *only = bms_make_singleton(number);
    const Bitmapset *parameters = symbols_in(algebra.parameters);
    Node *replacement = relabelled_like(without_faithful_casts(pg::copy_of(other)), symbol);
    for (Node *filter : pg::each<Node>(bag.expanded(bag.conditions))) {
        if (bms_equal(bms_difference(symbols_in(filter), parameters), only) &&
            is_harmless(filter, only) && !checkExprHasSubLink(filter) &&
            !bms_is_member(number, spellings_read(filter, false)))
            found = lappend(found,
                            substituted(filter, pg::list_of({symbol}), pg::list_of({replacement})));
    }

    // The value is also that of an input's fact, if no row of the result does without that input.
    for (int n = 0; n < Min(list_length(op->inputs), 2); n++) {
        const Input &input = op->input(n);
        const bool is_needed = op->kind->runs_as == Kind::RunsAs::Sweep
                                   ? meaning_of(op->operation).needs[n]
                                   : list_length(op->inputs) == 1;
        for (int i = 0;
             is_needed && op->kind->facts != Kind::Facts::Unknown && i < list_length(input.facts);
             i++) {
            if (op->column(op->first_fact_of(n) + i).number() == number)
                found = list_concat(
                    found, find_filters(algebra, input.bag, pg::nth<Node>(input.facts, i), other,
                                        depth + 1));
        }
    }
    return found;
}

}  // namespace

bool is_harmless(const Node *filter, const Bitmapset *symbols) {
    // A row of NULLs passes IS NULL, but partition pruning looks for it only where the NULLs go.
    const auto is_row_null_test = [](Node *node) {
        return IsA(node, NullTest) && castNode(NullTest, node)->argisrow;
    };
    return !contain_volatile_functions(pg::as_node(filter)) &&
           !pg::any_node(filter, is_row_null_test) && cannot_fail(filter, [&](Node *node) {
               return symbol_number(node) != 0 && bms_is_member(symbol_number(node), symbols);
           });
}

std::optional<bool> outcome_for(const Node *filter, const List *symbols, const List *values) {
    if (!is_harmless(filter, symbols_in(symbols)))
        return std::nullopt;
    const Node *value = eval_const_expressions(nullptr, substituted(filter, symbols, values));
    if (!IsA(value, Const))
        return std::nullopt;
    return !castNode(Const, value)->constisnull && DatumGetBool(castNode(Const, value)->constvalue);
}

bool rejects_nulls(const Node *filter, const List *symbols) {
    List *nulls = NIL;
    for (const Node *symbol : pg::each<Node>(symbols))
        nulls = lappend(nulls, pg::null_like(symbol));
    return !outcome_for(filter, symbols, nulls).value_or(true);
}

List *filters_passed(const Algebra &algebra, const Bag &bag, const Node *value, const Node *other) {
    return find_filters(algebra, bag, value, other, 0);
}

}  // namespace tpset::rewrite
