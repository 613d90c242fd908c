// Moves filters towards the tables, where an index or partition pruning can use them.
//
//     SELECT * FROM (TABLE a EXCEPT TABLE b) x WHERE k = 9
//     SELECT * FROM a WHERE k = 9 EXCEPT SELECT * FROM b WHERE k = 9
//
// A filter goes into an operator only if all of this holds:
//
// 1. It reads that operator's facts, and nothing else of the bag. A row's time and lineage depend
//    on other rows.
// 2. It cannot fail, since below it sees rows that the result lacks. The side of a left join that
//    is not padded has no such rows.
// 3. It treats equal values alike, if the operator merges them. x::text = '1.0' would drop only
//    some of a fact's rows.
// 4. The operator's kind says where those facts come from.
//
// In a table's WHERE, the server keeps it behind security barriers and row-level security.
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/filters.h"
#include "rewrite/passes.h"
#include "rewrite/rank_filters.h"

namespace tpset::rewrite {
namespace {

// How far filters go.
enum class Reach {
    Uncorrelated,  // not if they read an outer row, which would keep a subquery from being unnested
    OwnQuery,      // not into the result of a call or a view
    Everywhere,
};

// The symbols of the columns that are an input's facts.
List *columns_from(const Operator &op, int n) {
    return list_truncate(list_copy_tail(op.symbols(), op.first_fact_of(n)),
                         list_length(op.input(n).facts));
}

void add_once(Bag &bag, Node *filter) {
    filter = bag.expanded(filter);
    if (!list_member(bag.conditions, filter))
        bag.filter(filter);
}

// The filter over an input's bag, or nullptr if a fact that it reads cannot be had there.
Node *over_input(const Operator &op, int n, const Node *filter) {
    const List *columns = columns_from(op, n);
    List *values = NIL;
    for (Node *fact : pg::each<Node>(op.input(n).facts)) {
        const auto *column = pg::nth<Node>(columns, list_length(values));
        if (reads_any(filter, symbols_in(column)) &&
            (expression_returns_set(fact) || contain_volatile_functions(fact)))
            return nullptr;
        values = lappend(values, relabelled_like(pg::copy_of(fact), column));
    }
    return substituted(filter, columns, values);
}

bool give(const Operator &op, int n, const Node *filter) {
    Node *own = over_input(op, n, filter);
    if (own != nullptr)
        add_once(op.input(n).bag, own);
    return own != nullptr;
}

// Whether all that a filter reads of the operator are this input's facts.
bool reads_only(const Operator &op, int n, const Node *filter) {
    return bms_is_subset(bms_intersect(symbols_in(filter), symbols_in(op.symbols())),
                         symbols_in(columns_from(op, n)));
}

// The two columns of a join that one of its conditions equates, by side; or NIL.
List *equated_columns(const Operator &join, const Node *condition) {
    const Equality *equality = as_equality(condition);
    for (const int n : {0, 1}) {
        Node *left = equality != nullptr ? without_faithful_casts(equality->sides[n]) : nullptr;
        Node *right =
            equality != nullptr ? without_faithful_casts(equality->sides[1 - n]) : nullptr;
        if (left != nullptr && equality->groups(0) && equality->groups(1) &&
            list_member(columns_from(join, kLeft), left) &&
            list_member(columns_from(join, kRight), right))
            return pg::list_of({left, right});
    }
    return NIL;
}

// FULL JOIN USING (k) has COALESCE(r.k, s.k), which is r.k in all rows that have a row of r.
Node *with_merged_keys_of(const Operator &join, Side side, const Node *filter) {
    return pg::mutated(filter, [&](Node *node, int /*depth*/) -> Node * {
        for (const Node *condition :
             pg::each<Node>(IsA(node, CoalesceExpr) ? join.conditions : NIL)) {
            const List *pair = equated_columns(join, condition);
            if (pair != NIL && equal(castNode(CoalesceExpr, node)->args, pair))
                return pg::nth<Node>(pair, side);
        }
        return nullptr;
    });
}

class Pusher {
  public:
    Pusher(Algebra &algebra, Reach reach)
        : algebra_(algebra), reach_(reach), parameters_(symbols_in(algebra.parameters)) {}

    void push(Bag &bag) {
        List *conditions = NIL;
        for (Node *condition : pg::each<Node>(bag.expanded(bag.conditions)))
            conditions = list_concat_unique(conditions, conjuncts_of(condition));
        bag.conditions = conditions;
        for (const Node *condition : pg::each<Node>(conditions))
            cross_equality(bag, condition);

        bag.conditions = NIL;
        for (Node *condition : pg::each<Node>(conditions)) {
            Operator *op = only_operator_read(bag, condition);
            if (op == nullptr || !offer(*op, condition))
                bag.conditions = lappend(bag.conditions, condition);
        }
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            if (op->kind == &kJoin && op->keeps_duplicates && op->condition_text == nullptr)
                place_conditions(*op);
            if (list_length(op->inputs) == 2 && op->kind->runs_as == Kind::RunsAs::Sweep &&
                may_enter(*op))
                cross_sides(*op);
        }
    }

  private:
    bool may_enter(const Operator &op) const {
        return !op.is_table() && (reach_ == Reach::Everywhere || !op.is_result);
    }

    Operator *only_operator_read(const Bag &bag, const Node *filter) const {
        const Bitmapset *read = symbols_in(filter);
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            const Bitmapset *rest =
                may_enter(*op) ? bms_difference(read, symbols_in(op->shown())) : read;
            if (!bms_equal(rest, read))
                return (reach_ == Reach::Uncorrelated ? bms_is_subset(rest, parameters_)
                                                      : !bms_overlap(rest, bag.defined()))
                           ? op
                           : nullptr;
        }
        return nullptr;
    }

    // Where a = b, b must pass the filters that a has passed. Between tables the server sees to it.
    void cross_equality(const Bag &bag, const Node *condition) {
        const Equality *equality =
            list_length(bag.operators) > 1 ? as_equality(condition) : nullptr;
        for (int n = 0; equality != nullptr && equality->groups(0) && equality->groups(1) && n < 2;
             n++) {
            Operator *op = only_operator_read(bag, equality->sides[n]);
            if (op == nullptr || symbol_number(without_faithful_casts(equality->sides[n])) == 0)
                continue;
            for (const Node *filter : pg::each<Node>(
                     filters_passed(algebra_, bag, equality->sides[1 - n], equality->sides[n])))
                offer(*op, filter);
        }
    }

    // The same between the sides of a sweep. Rows of one side matter only beside those of a side
    // that every row of the result needs.
    void cross_sides(const Operator &op) {
        const auto cross = [&](const List *columns) {
            for (const Side from : sweep::kSides) {
                const Node *value = over_input(op, from, pg::nth<Node>(columns, from));
                if (!meaning_of(op.operation).needs[from] || value == nullptr)
                    continue;
                for (const Node *filter : pg::each<Node>(filters_passed(
                         algebra_, op.input(from).bag, value, pg::nth<Node>(columns, other(from)))))
                    give(op, other(from), filter);
            }
        };
        for (const Node *key :
             pg::each<Node>(op.kind->facts == Kind::Facts::Keys ? columns_from(op, 0) : NIL))
            cross(pg::list_of({key, key}));
        for (const Node *condition :
             pg::each<Node>(op.kind->facts == Kind::Facts::Joined ? op.conditions : NIL)) {
            if (const List *pair = equated_columns(op, condition))
                cross(pair);
        }
    }

    // A join's condition on one side filters that side, unless its rows count without a partner
    // too.
    void place_conditions(Operator &join) {
        const sweep::Meaning meaning = meaning_of(join.operation);
        for (Node *condition : pg::each<Node>(std::exchange(join.conditions, NIL))) {
            const bool is_left = reads_only(join, kLeft, condition);
            if ((meaning.needs[kLeft] && reads_only(join, kRight, condition) &&
                 give(join, kRight, condition)) ||
                (meaning.needs[kRight] && is_left && give(join, kLeft, condition)))
                continue;
            // As an equality with a constant column of s, a condition on r is a key.
            if (!meaning.pairs && is_left && reach_ != Reach::Uncorrelated)
                condition = make_equality(
                    condition, add_fact(algebra_, join, kRight, makeBoolConst(true, false)), true);
            join.conditions = lappend(join.conditions, condition);
        }
    }

    // Returns whether the result needs no second look.
    bool offer(Operator &op, const Node *filter) {
        const Bitmapset *columns = symbols_in(op.symbols());
        const bool is_bag_join = op.kind == &kJoin && op.keeps_duplicates;
        if (is_bag_join && op.operation == Operation::LeftJoin && reads_only(op, kLeft, filter))
            return give(op, kLeft, filter);
        if (op.kind == &kWindow && offer_to_window(op, filter))
            return true;
        if (!is_harmless(filter, columns))
            return false;

        const bool merges = op.kind->runs_as == Kind::RunsAs::Sweep && !is_bag_join;
        if (!merges || !bms_overlap(spellings_read(filter, false), columns)) {
            if (op.kind->facts == Kind::Facts::Joined)
                return offer_to_join(op, filter);
            if (op.kind->facts == Kind::Facts::Keys && reads_only(op, 0, filter)) {
                bool is_absorbed = true;
                for (int n = 0; n < list_length(op.inputs); n++)
                    is_absorbed &= give(op, n, filter);
                return is_absorbed;
            }
        }
        // As part of HAVING, it may spare listing the values of an aggregate.
        const bool is_having = (op.kind == &kAggregate || op.kind == &kTotal) && !op.is_result;
        if (is_having)
            op.conditions = list_append_unique(list_copy(op.conditions), pg::as_node(filter));
        return is_having;
    }

    bool offer_to_join(Operator &join, const Node *filter) {
        for (const Side side : sweep::kSides) {
            if (!reads_only(join, side, filter))
                continue;
            if (!join.pads(side))
                return give(join, side, filter);
            // Padding brings back, as NULLs, the rows that the filter takes away.
            if (join.kind != &kJoin || !rejects_nulls(filter, columns_from(join, side)) ||
                !give(join, side, filter))
                return false;
            if (join.is_result || !join.keeps_duplicates || join.operation != Operation::LeftJoin ||
                reach_ != Reach::OwnQuery)
                return false;
            join.operation = Operation::InnerJoin;
            return true;
        }
        const Node *keyed[] = {with_merged_keys_of(join, kLeft, filter),
                               with_merged_keys_of(join, kRight, filter)};
        return join.operation == Operation::FullJoin && reads_only(join, kLeft, keyed[kLeft]) &&
               reads_only(join, kRight, keyed[kRight]) && give(join, kLeft, keyed[kLeft]) &&
               give(join, kRight, keyed[kRight]);
    }

    Algebra &algebra_;
    Reach reach_;
    const Bitmapset *parameters_;
};

template <typename Tree>
void push_in(Algebra &algebra, Tree &tree, Reach reach) {
    Pusher pusher(algebra, reach);
    for_each_bag(tree, [&](Bag &bag) { pusher.push(bag); });
}

}  // namespace

void place_filters(Algebra &algebra) {
    push_in(algebra, algebra, Reach::Uncorrelated);
}

void push_own_filters(Algebra &algebra) {
    push_in(algebra, algebra, Reach::OwnQuery);
}

void push_filters(Algebra &algebra) {
    push_in(algebra, algebra, Reach::Everywhere);
}

void push_filters_in(Algebra &algebra, Bag &bag) {
    push_in(algebra, bag, Reach::Everywhere);
}

}  // namespace tpset::rewrite
