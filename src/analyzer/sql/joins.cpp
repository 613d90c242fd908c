#include "analyzer/sql/joins.h"

#include "analyzer/cannot_fail.h"
#include "analyzer/casts.h"
#include "pg/types.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_operator.h"
#include "optimizer/optimizer.h"
#include "utils/typcache.h"
}

namespace tpset::analyzer {
namespace {

// Where r.a = s.b, a row of s can match only if b passes the filters that a has passed.
void copy_filters(const Node *equality, const Bag &from, Bag &to) {
    if (!is_grouping_equality(equality, 0) || !is_grouping_equality(equality, 1))
        return;
    const List *arguments = reinterpret_cast<const OpExpr *>(equality)->args;
    for (const int n : {0, 1}) {
        Node *own = without_faithful_casts(pg::nth<Node>(arguments, n));
        Node *partner = without_faithful_casts(pg::nth<Node>(arguments, 1 - n));
        if (from.definition_of(symbol_number(own)) == nullptr ||
            to.definition_of(symbol_number(partner)) == nullptr ||
            exprType(own) != exprType(partner) ||
            pg::likeness_of(exprType(own), exprCollation(own)) == pg::Likeness::Opaque)
            continue;
        for (Node *filter : pg::each<Node>(from.conditions)) {
            const Bitmapset *read = bms_intersect(symbols_in(filter), from.defined());
            if (bms_equal(read, bms_make_singleton(symbol_number(own))) &&
                !checkExprHasSubLink(filter) &&
                cannot_fail(filter, [&](Node *node) { return equal(node, own); }))
                to.filter(replace_symbols(filter, 0, [&](int symbol) {
                    return symbol == symbol_number(own) ? partner : nullptr;
                }));
        }
    }
}

// A condition on r alone, as an equality with a constant column of s. That makes it a key.
Node *as_equality(Sql &sql, const Node *condition, Bag &s) {
    return pg::as_node(pg::comparison(BooleanEqualOperator, condition,
                                      s.add(sql, "true", makeBoolConst(true, false))));
}

bool reads(const Bag &reader, const Bag &other) {
    Bitmapset *read = bms_join(reader.read_by_tables(), symbols_in(reader.conditions));
    for (const Definition *definition : pg::each<Definition>(reader.definitions))
        read = bms_join(read, symbols_in(definition->value));
    return bms_overlap(read, other.defined());
}

}  // namespace

Bag sweep_join(Sql &sql, Operation operation, Bag r, Bag s, const List *conditions,
               const Bitmapset *wanted) {
    if (operation == Operation::LeftJoin && reads(s, r)) {
        s.conditions = list_concat_copy(s.conditions, conditions);
        r.join(padded(sql, s, wanted));
        return r;
    }

    // A condition on one side filters that side, unless its rows count without a partner too.
    const sweep::Meaning meaning = meaning_of(operation);
    Bag *sides[] = {&r, &s};
    List *rest = NIL;
    for (Node *condition : pg::each<Node>(conditions)) {
        const Bitmapset *read = symbols_in(condition);
        if (meaning.needs[kLeft] && !bms_overlap(read, r.defined()))
            s.filter(condition);
        else if (meaning.needs[kRight] && !bms_overlap(read, s.defined()))
            r.filter(condition);
        else if (!meaning.pairs && !bms_overlap(read, s.defined()))
            rest = lappend(rest, as_equality(sql, condition, s));
        else
            rest = lappend(rest, condition);
    }
    for (const Node *condition : pg::each<Node>(meaning.needs[kLeft] ? rest : NIL))
        copy_filters(condition, r, s);

    const Bitmapset *needed = bms_union(wanted, symbols_in(rest));
    List *facts[2];
    for (const Side side : sweep::kSides)
        facts[side] = sql.context.symbols.list(bms_intersect(
            side == kLeft || meaning.pairs ? needed : symbols_in(rest), sides[side]->defined()));
    Sweep *sweep =
        make_sweep(sql.context.lineage_type, "tp_query", operation,
                   operand_of(sql, r, facts[kLeft]), operand_of(sql, s, facts[kRight]), true);

    const List *all = list_concat_copy(facts[kLeft], facts[kRight]);
    sweep->condition = over_columns(rest, all, sweep);
    return bag_of(sql, sweep, meaning.pairs ? all : facts[kLeft]);
}

Bag padded(Sql &sql, const Bag &bag, const Bitmapset *wanted) {
    return sweep_join(sql, Operation::LeftJoin, {}, bag, NIL, wanted);
}

List *over_columns(const List *expressions, const List *symbols, const Sweep *sweep) {
    return replace_symbols(expressions, 0, [&](int number) -> Node * {
        for (int i = 0; i < list_length(symbols); i++) {
            if (symbol_number(list_nth(symbols, i)) == number)
                return relabelled_like(pg::copy_of(expression_at(sweep->columns, i + 1)),
                                       pg::nth<Node>(symbols, i));
        }
        return nullptr;
    });
}

List *conjuncts_of(Node *condition) {
    check_stack_depth();
    if (!is_andclause(condition))
        return condition == nullptr ? NIL : pg::list_of({condition});
    List *all = NIL;
    for (Node *argument : pg::each<Node>(castNode(BoolExpr, condition)->args))
        all = list_concat(all, conjuncts_of(argument));
    return all;
}

bool is_grouping_equality(const Node *test, int n) {
    const auto *equality = reinterpret_cast<const OpExpr *>(test);
    if (!is_opclause(test) || list_length(equality->args) != 2)
        return false;
    const auto *argument = pg::nth<Node>(equality->args, n);
    const TypeCacheEntry *type = lookup_type_cache(getBaseType(exprType(argument)),
                                                   TYPECACHE_BTREE_OPFAMILY | TYPECACHE_LT_OPR);
    return OidIsValid(type->lt_opr) && exprCollation(argument) == equality->inputcollid &&
           get_op_opfamily_strategy(equality->opno, type->btree_opf) == BTEqualStrategyNumber;
}

}  // namespace tpset::analyzer
