// Keeps an inequality from comparing all pairs that are valid together. A semi or anti join with
// certain rows, on keys and one inequality, becomes a Threshold Join (core/threshold).
//
// An inner join is such a semi join if nothing else reads its second side, and either that side has
// one row for each key and instant, or duplicates do not matter:
//
//     SELECT k FROM a WHERE v > (SELECT avg(v) FROM b)
//     SELECT k FROM a WHERE v > ANY (SELECT avg(v) FROM b)
//
// A row of r keeps its lineage either way.
#include <optional>

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "executor/threshold/spec.h"
#include "pg/settings.h"
#include "rewrite/filters.h"
#include "rewrite/inequality.h"
#include "rewrite/passes.h"

extern "C" {
#include "catalog/pg_namespace.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
}

namespace tpset::rewrite {
namespace {

const Kind kThresholdJoin = {"Threshold Join",
                             Kind::RunsAs::Sweep,
                             Kind::Facts::Joined,
                             Kind::Clipped::ThePeriod,
                             nullptr,
                             nullptr,
                             &executor::kThresholdMethods};

// What is above a bag.
struct Reader {
    const List *outputs;
    bool merges_duplicates;
};

List *columns_of(const Operator &join, Side side) {
    const int first = join.first_fact_of(kRight);
    return side == kLeft ? list_truncate(join.symbols(), first)
                         : list_copy_tail(join.symbols(), first);
}

JoinSides sides_of(const Operator &join) {
    return {{symbols_in(columns_of(join, kLeft)), symbols_in(columns_of(join, kRight))}};
}

// All that a bag and its reader read, but for the bag's conditions.
Bitmapset *read_beside_conditions(const Algebra &algebra, Bag bag, const Reader &reader) {
    bag.conditions = NIL;
    Bitmapset *read = symbols_in(pg::list_of({reader.outputs, expressions_of(bag)}));
    for (const Operator *op : pg::each<Operator>(bag.operators))
        read = bms_join(read, open_symbols(*op));
    return symbols_in(bag.expanded(algebra.symbols.list(read)));
}

// Whether it matters how often a row of the bag comes, or in how many pieces.
bool has_volatile_rows(const Bag &bag, const Reader &reader) {
    return is_volatile(bag) || contain_volatile_functions(pg::as_node(reader.outputs));
}

// For symbols that only these definitions still read, and nothing reads those.
void drop_definitions_over(Bag &bag, const Bitmapset *symbols) {
    const Bag whole = bag;
    bag.definitions = NIL;
    for (Column *definition : pg::each<Column>(whole.definitions)) {
        if (!reads_any(whole.expanded(definition->value), symbols))
            bag.definitions = lappend(bag.definitions, definition);
    }
}

// The values of s that the equalities fix, and with them the group that GROUP BY puts a row in.
List *fixed_values(const List *conditions, const JoinSides &sides) {
    List *values = NIL;
    for (const Node *condition : pg::each<Node>(conditions)) {
        if (const Equality *equality = as_equality(condition)) {
            const int n = 1 - *sides.left_among(equality->sides[0], equality->sides[1]);
            values = equality->groups(n) ? lappend(values, equality->sides[n]) : values;
        }
    }
    return values;
}

// Whether at most one row at any instant has these values.
bool is_unique(const Bag &bag, const List *values) {
    if (list_length(bag.operators) != 1)
        return false;
    const auto *op = pg::nth<Operator>(bag.operators, 0);
    if (op->kind != &kTotal && op->kind != &kAggregate)
        return false;
    Bitmapset *fixed = nullptr;
    for (Node *value : pg::each<Node>(bag.expanded(values)))
        fixed = bms_add_member(fixed, symbol_number(without_faithful_casts(value)));
    const List *keys = list_truncate(op->symbols(), list_length(op->input(0).facts));
    return bms_is_subset(symbols_in(keys), fixed);
}

// Makes an inner or left join, with the bag's filters on s, a semi join if it can. Returns whether
// that must still try the inequality on NULLs where s has no row, as for a correlated count().
bool narrow_join(const Algebra &algebra, Bag &bag, Operator &join, const Reader &reader) {
    const JoinSides sides = sides_of(join);
    const List *right = columns_of(join, kRight);
    List *filters = NIL;
    List *rest = NIL;
    for (Node *filter : pg::each<Node>(bag.expanded(bag.conditions))) {
        List *&place = reads_any(filter, sides.symbols[kRight]) ? filters : rest;
        place = lappend(place, filter);
    }
    List *conditions = list_concat_copy(join.conditions, filters);
    if (!only_inequality(conditions, sides) || has_volatile_rows(bag, reader) ||
        reads_any(filters, bms_difference(bag.defined(), symbols_in(join.symbols()))) ||
        bms_overlap(read_beside_conditions(algebra, bag, reader), sides.symbols[kRight]))
        return false;

    bool pads = join.operation == Operation::LeftJoin;
    for (const Node *filter : pg::each<Node>(filters))
        pads = pads && !rejects_nulls(filter, right);
    const Input &s = join.input(kRight);
    const bool has_one_match =
        is_unique(s.bag, substituted(fixed_values(conditions, sides), right, s.facts));
    // Only the node knows of the padding. The planner has no other way to join with an aggregate.
    if (pads ? !has_one_match || list_length(filters) != 1 || !only_inequality(filters, sides)
             : !has_one_match && !reader.merges_duplicates)
        return false;

    bag.conditions = rest;
    drop_definitions_over(bag, sides.symbols[kRight]);
    join.operation = Operation::SemiJoin;
    join.conditions = conditions;
    for (int i = join.first_fact_of(kRight); i < list_length(join.columns); i++)
        join.column(i).hidden = true;
    return pads;
}

// Makes the bag a semi join of its other operators with this one, if it can.
bool narrow_bag(Algebra &algebra, Bag &bag, Operator *op, const Reader &reader, Oid time_type) {
    Bag r = {list_delete_ptr(list_copy(bag.operators), op)};
    Bag s = {pg::list_of({op})};
    const JoinSides sides = {{r.defined(), s.defined()}};
    List *conditions = NIL;
    for (Node *condition : pg::each<Node>(bag.expanded(bag.conditions))) {
        List *&place = !reads_any(condition, sides.symbols[kRight])  ? r.conditions
                       : !reads_any(condition, sides.symbols[kLeft]) ? s.conditions
                                                                     : conditions;
        place = lappend(place, condition);
    }
    if (!only_inequality(conditions, sides) ||
        !(reader.merges_duplicates || is_unique(s, fixed_values(conditions, sides))) ||
        bms_overlap(open_symbols(*op), bag.defined()) || has_volatile_rows(bag, reader))
        return false;

    for (Node *time : pg::each<Node>(bag.expanded(bag.times))) {
        List *&place = reads_any(time, sides.symbols[kRight]) ? s.times : r.times;
        place = lappend(place, time);
    }
    Bag rest = bag;
    rest.times = r.times;
    const Bitmapset *read = read_beside_conditions(algebra, rest, reader);
    if (s.times == NIL || r.times == NIL || reads_any(s.times, sides.symbols[kLeft]) ||
        bms_overlap(read, sides.symbols[kRight]))
        return false;

    const Bitmapset *compared = symbols_in(conditions);
    const Bitmapset *shown = bms_union(symbols_in(bag.expanded(reader.outputs)), compared);
    drop_definitions_over(bag, sides.symbols[kRight]);
    r.definitions = bag.definitions;
    r.periods = s.periods = bag.periods;
    r.lineages = bag.lineages;
    Bag joined = bag_of(make_bag_join(
        algebra, time_type, Operation::SemiJoin,
        {r, algebra.symbols.list(bms_intersect(shown, sides.symbols[kLeft]))},
        {s, algebra.symbols.list(bms_intersect(compared, sides.symbols[kRight]))}, conditions));
    drop_definitions_over(bag, bms_difference(sides.symbols[kLeft], shown));
    joined.definitions = bag.definitions;
    bag = joined;
    return true;
}

// The planner may fold a computed key into a constant, and would then leave its equality as a
// second condition. It cannot do that to a fact.
void make_keys_facts(Algebra &algebra, Operator &join) {
    const JoinSides sides = sides_of(join);
    for (Node *condition : pg::each<Node>(std::exchange(join.conditions, NIL))) {
        const Equality *equality = as_equality(condition);
        if (equality != nullptr &&
            (symbol_number(without_faithful_casts(equality->sides[0])) == 0 ||
             symbol_number(without_faithful_casts(equality->sides[1])) == 0)) {
            const int left = *sides.left_among(equality->sides[0], equality->sides[1]);
            Node *keys[2];
            for (const Side side : sweep::kSides)
                keys[side] = add_fact(algebra, join, side,
                                      substituted(equality->key(side ^ left),
                                                  columns_of(join, side), join.input(side).facts));
            condition = make_equality(keys[kLeft], keys[kRight], equality->strict);
        }
        join.conditions = lappend(join.conditions, condition);
    }
}

// Leaves in the place of a join that merges the rows of each fact a Distinct, over one that does
// not. Returns that one.
Operator &without_merging(Algebra &algebra, Operator &op) {
    Operator &join = *pg::nth<Operator>(copy_tree(Bag{pg::list_of({&op})}).operators, 0);
    join.keeps_duplicates = true;
    join.is_result = false;
    join.time = algebra.symbols.like(op.time);
    join.lineage = algebra.symbols.like(op.lineage);
    join.probability = algebra.symbols.like(op.probability);
    op.columns = list_truncate(list_copy(op.columns), op.first_fact_of(kRight));
    op.kind = &kSetOperation;
    op.operation = Operation::Distinct;
    op.inputs = pg::list_of({make_input(bag_of(&join), op.symbols())});
    op.conditions = NIL;
    op.condition_text = nullptr;
    return join;
}

void use_threshold(Algebra &algebra, Operator &op, bool pads) {
    const std::optional<Inequality> inequality = only_inequality(op.conditions, sides_of(op));
    if (!inequality)
        return;
    Operator &join = op.keeps_duplicates ? op : without_merging(algebra, op);
    make_keys_facts(algebra, join);
    join.kind = &kThresholdJoin;
    join.arguments = pg::list_of({inequality->values[kLeft], inequality->values[kRight]});
    join.spec = executor::pack(executor::ThresholdSpec{pads ? Operation::LeftJoin : join.operation,
                                                       inequality->greater, inequality->nulls_match,
                                                       inequality->collation});
}

void use_in(Algebra &algebra, Bag &bag, const Reader &reader, Oid time_type);

void use_in_operators(Algebra &algebra, Bag &bag, const Reader &reader) {
    for (Operator *op : pg::each<Operator>(bag.operators)) {
        // A join with a distance, which is its argument, also meets rows that do not overlap.
        if (op->kind == &kJoin && op->arguments == NIL && !op->input(kRight).bag.uncertain()) {
            const bool pads =
                op->keeps_duplicates && !op->is_result &&
                (op->operation == Operation::InnerJoin || op->operation == Operation::LeftJoin) &&
                narrow_join(algebra, bag, *op, reader);
            if (op->operation == Operation::SemiJoin || op->operation == Operation::AntiJoin)
                use_threshold(algebra, *op, pads);
        }
        const bool merges = op->kind == &kSetOperation && !op->keeps_duplicates &&
                            op->operation != Operation::Windows;
        for (int n = 0; n < list_length(op->inputs); n++)
            use_in(algebra, op->input(n).bag, {expressions_of(*op, n), merges}, exprType(op->time));
    }
}

void use_in(Algebra &algebra, Bag &bag, const Reader &reader, Oid time_type) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    // Among more operators, one with keys may be best joined early, or be all that links the rest.
    const int count = list_length(bag.operators);
    for (int i = count - 1; i >= 0 && count > 1; i--) {
        auto *op = pg::nth<Operator>(bag.operators, i);
        if ((count == 2 || op->kind == &kTotal) && !op->uncertain &&
            narrow_bag(algebra, bag, op, reader, time_type))
            break;
    }
    use_in_operators(algebra, bag, reader);
}

// Citus can run a plain join on each shard, but would have to fetch the inputs of this one.
bool may_run_on_shards() {
    return settings::enable_shardwise &&
           OidIsValid(get_relname_relid("pg_dist_partition", PG_CATALOG_NAMESPACE));
}

}  // namespace

void use_thresholds(Algebra &algebra) {
    if (may_run_on_shards())
        return;
    use_in_operators(algebra, algebra.top, {expressions_of(algebra.outputs), false});
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        if (shared->rows != nullptr)
            use_in(algebra, shared->rows->bag, {shared->rows->facts, false}, shared->time_type);
    }
}

}  // namespace tpset::rewrite
