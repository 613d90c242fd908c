// A result has the rows of each fact merged, by a Distinct. That is not needed over a sweep that
// merges them itself, if the facts tell all of that sweep's rows apart.
//
//     Distinct k (Except k (a, b))            Distinct k, v, w (a JOIN b USING (k))
//     Except k (a, b)                         Inner Join (a, b)
//
// A join of bags can merge too, which saves sorting its result. And where the Distinct reads one
// side of a join of certain rows, a semi join saves making the pairs.
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/passes.h"

namespace tpset::rewrite {
namespace {

bool is_distinct(const Operator &op) {
    return op.kind == &kSetOperation && op.operation == Operation::Distinct;
}

// The symbol that a value is, in the same base type; or 0.
int symbol_behind(Node *value) {
    Node *below = without_faithful_casts(value);
    return getBaseType(exprType(below)) == getBaseType(exprType(value)) ? symbol_number(below) : 0;
}

// The two columns that a condition equates, or nullptr.
Bitmapset *equated(const Node *condition) {
    const Equality *equality = as_equality(condition);
    if (equality == nullptr || !equality->strict || !equality->groups(0) || !equality->groups(1))
        return nullptr;
    const int a = symbol_number(without_faithful_casts(equality->sides[0]));
    const int b = symbol_number(without_faithful_casts(equality->sides[1]));
    return a != 0 && b != 0 ? bms_add_member(bms_make_singleton(a), b) : nullptr;
}

// Whether `facts` are columns of the sweep, and decide all of those that it shows.
bool tell_rows_apart(const List *facts, const Operator &sweep) {
    const Bitmapset *shown = symbols_in(sweep.shown());
    Bitmapset *known = nullptr;
    for (Node *fact : pg::each<Node>(facts)) {
        if (!bms_is_member(symbol_behind(fact), shown))
            return false;
        known = bms_add_member(known, symbol_behind(fact));
    }
    const Bitmapset *given = bms_copy(known);
    for (const Node *condition :
         pg::each<Node>(sweep.operation == Operation::InnerJoin ? sweep.conditions : NIL)) {
        if (const Bitmapset *pair = equated(condition); bms_overlap(pair, given))
            known = bms_add_members(known, pair);
    }
    return bms_is_subset(shown, known);
}

// Whether a join of bags could as well merge the rows whose facts are equal.
bool can_merge_rows(const Operator &join) {
    for (const Column *column : pg::each<Column>(join.columns)) {
        if (!is_sortable(as_base_type(column->symbol)))
            return false;
    }
    return !bms_overlap(spellings_read(join.conditions, false), symbols_in(join.symbols()));
}

// The join of a bag that is two tables and nothing else, as tp_join would have it; or nullptr.
Operator *as_one_join(Algebra &algebra, const Bag &bag, const List *facts, Oid time_type) {
    if (list_length(bag.operators) != 2 || list_length(bag.times) != 2 || bag.periods != NIL)
        return nullptr;
    const List *conditions = bag.expanded(bag.conditions);
    const Bitmapset *own = bag.defined();
    Bag sides[2];
    List *columns[2];
    for (const Side side : sweep::kSides) {
        const auto *op = pg::nth<Operator>(bag.operators, side);
        const Bitmapset *defined = op->defined();
        const auto is_its_own = [&](const void *tree) {
            return reads_any(tree, defined) &&
                   bms_is_subset(bms_intersect(symbols_in(tree), own), defined);
        };
        sides[side] = {pg::list_of({op})};
        sides[side].times = pg::list_of({bag.expanded(pg::nth<Node>(bag.times, side))});
        for (const LineagePart *part : pg::each<LineagePart>(bag.lineages)) {
            const LineagePart expanded = {bag.expanded(part->lineage),
                                          bag.expanded(part->probability)};
            if (is_its_own(pg::list_of({expanded.lineage, expanded.probability})))
                sides[side].lineages = lappend(sides[side].lineages, pg::allocated(expanded));
        }
        // With a filter on one side, an index on the other may do better than any sort.
        for (const Node *condition : pg::each<Node>(conditions)) {
            if (!reads_any(condition, defined))
                return nullptr;
        }
        if (!is_its_own(sides[side].times) || bms_overlap(open_symbols(*op), own))
            return nullptr;
        columns[side] = algebra.symbols.list(
            bms_intersect(symbols_in(pg::list_of({facts, conditions})), defined));
    }
    if (list_length(sides[kLeft].lineages) + list_length(sides[kRight].lineages) !=
        list_length(bag.lineages))
        return nullptr;
    return make_bag_join(algebra, time_type, Operation::InnerJoin, {sides[kLeft], columns[kLeft]},
                         {sides[kRight], columns[kRight]}, conditions);
}

// An inner join on keys as a semi join, if the facts read only one side of it; or nullptr.
Operator *as_semi_join(Algebra &algebra, const Operator &join, const List *facts) {
    for (const Node *condition : pg::each<Node>(join.conditions)) {
        if (equated(condition) == nullptr)
            return nullptr;
    }
    for (const Column *column : pg::each<Column>(join.columns)) {
        if (has_spellings(column->symbol) || !is_sortable(as_base_type(column->symbol)))
            return nullptr;
    }
    for (const Side side : sweep::kSides) {
        const Input &r = join.input(side);
        const Input &s = join.input(other(side));
        if (join.conditions != NIL && !reads_any(facts, symbols_in(s.facts)))
            return make_bag_join(algebra, exprType(join.time), Operation::SemiJoin,
                                 {r.bag, r.facts}, {s.bag, s.facts}, join.conditions);
    }
    return nullptr;
}

void replace(Bag &bag, Operator &distinct, const List *facts, const Operator &sweep) {
    for (int i = 0; i < list_length(facts); i++) {
        const Column &column = distinct.column(i);
        bag.define(column.symbol, column.name,
                   relabelled_like(pg::nth<Node>(facts, i), column.symbol));
    }
    const Operator old = std::exchange(distinct, sweep);
    distinct.time = old.time;
    distinct.lineage = old.lineage;
    distinct.probability = old.probability;
    distinct.is_result |= old.is_result;
}

}  // namespace

void merge_in_joins(Algebra &algebra) {
    for_each_bag(algebra, [&](Bag &bag) {
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            if (!is_distinct(*op) || !op->is_result)
                continue;
            const Input &input = op->input(0);
            const List *facts = input.bag.expanded(input.facts);
            const Operator *join = input.bag.only_operator();
            join =
                join != nullptr ? join : as_one_join(algebra, input.bag, facts, exprType(op->time));
            if (join != nullptr && join->kind == &kJoin && join->keeps_duplicates &&
                !join->is_result && can_merge_rows(*join) && tell_rows_apart(facts, *join)) {
                replace(bag, *op, facts, *join);
                op->keeps_duplicates = false;
            }
        }
    });
}

void use_semi_joins(Algebra &algebra) {
    for_each_bag(algebra, [&](Bag &bag) {
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            if (!is_distinct(*op) || op->input(0).bag.uncertain() || op->input(0).others != NIL ||
                is_volatile(op->input(0).bag))
                continue;
            Input &input = op->input(0);
            List *facts = input.bag.expanded(input.facts);
            const Operator *join = as_one_join(algebra, input.bag, facts, exprType(op->time));
            if (const Operator *semi = join ? as_semi_join(algebra, *join, facts) : nullptr) {
                input.bag = bag_of(semi);
                input.facts = facts;
            }
        }
    });
}

void drop_distinct(Algebra &algebra) {
    for_each_bag(algebra, [&](Bag &bag) {
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            while (is_distinct(*op)) {
                const Input &input = op->input(0);
                const List *facts = input.bag.expanded(input.facts);
                const Operator *sweep = input.bag.only_operator();
                if (sweep == nullptr || !sweep->is_duplicate_free() || sweep->keeps_spelling ||
                    !tell_rows_apart(facts, *sweep))
                    break;
                replace(bag, *op, facts, *sweep);
            }
        }
    });
}

}  // namespace tpset::rewrite
