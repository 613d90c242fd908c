// Touches in the algebra, before any rewrite has moved a filter or a slice.
#include "maintain/reach/walk.h"

#include "algebra/walk.h"
#include "analyzer/calls/buckets.h"
#include "maintain/reach/operators.h"
#include "rewrite/passes.h"

namespace tpset::maintain {
namespace {

using namespace algebra;

// WITH queries that read each other twice double the places at which a table is read.
constexpr int kMaxPlaces = 64;

struct InBag {
    Touch touch;
    Span time;
};

struct SharedTouches {
    const char *name;
    List *in_bag;
};

List *touches_of_operator(Walk &walk, const Operator &op);

// The time of which a table's column is a part: that of tp_buckets, or of a multirange's ranges.
const Node *whole_of(const Operator &op, const Column &column) {
    const AttrNumber number = castNode(Var, column.value)->varattno;
    const Query *query = op.entry->rtekind == RTE_SUBQUERY ? op.entry->subquery : nullptr;
    if (query != nullptr && query->rtable == NIL && number > 0)
        return pg::as_node(pg::nth<TargetEntry>(query->targetList, number - 1)->expr);
    const FuncExpr *buckets = analyzer::buckets_call(op.entry);
    return buckets != nullptr && number == analyzer::kPartColumn ? pg::nth<Node>(buckets->args, 0)
                                                                 : nullptr;
}

void add_parts_of_times(const Walk &walk, const Bag &bag, Touch &touch) {
    for (const Operator *op : pg::each<Operator>(bag.operators)) {
        for (const Column *column : pg::each<Column>(op->is_table() ? op->columns : NIL)) {
            const Node *whole = whole_of(*op, *column);
            const Span span =
                whole == nullptr ? Span{} : walk.times.span_of(touch, bag.expanded(whole));
            if (span.within)
                touch.set_span(column->symbol, span);
        }
    }
}

Span time_of_bag(const Walk &walk, const Bag &bag, const List *times, const Touch &touch) {
    Span best = {};
    for (const Node *time : pg::each<Node>(times))
        best = better(best, walk.times.span_of(touch, time));
    return list_length(times) == 1 && bag.periods == NIL ? best : clipped(best);
}

// All that reads the bag's symbols: its own expressions, lateral operators, and `outputs`.
List *readers_of(const Walk &walk, const Bag &bag, const List *outputs) {
    List *readers = list_concat_copy(expressions_of(bag), outputs);
    for (const Operator *op : pg::each<Operator>(bag.operators)) {
        List *open = walk.algebra->symbols.list(open_symbols(*op));
        readers = list_concat(list_concat(readers, open), open);
    }
    return bag.expanded(readers);
}

List *without_crowd(List *in_bag) {
    if (list_length(in_bag) <= kMaxPlaces)
        return in_bag;
    List *tables = NIL;
    List *blank = NIL;
    for (const InBag *one : pg::each<InBag>(in_bag)) {
        if (!list_member_oid(tables, one->touch.table()))
            blank = lappend(blank, pg::allocated(InBag{Touch(one->touch.table()), {}}));
        tables = list_append_unique_oid(tables, one->touch.table());
    }
    return blank;
}

// A list of InBags.
List *touches_in_bag(Walk &walk, const Bag &bag, const List *outputs) {
    check_stack_depth();
    CHECK_FOR_INTERRUPTS();
    const List *readers = readers_of(walk, bag, outputs);
    const List *conditions = bag.expanded(bag.conditions);
    const List *times = walk.with_values(bag.expanded(bag.times));
    List *touches = touches_anywhere(walk, readers);
    for (const Operator *op : pg::each<Operator>(bag.operators))
        touches = list_concat(touches, touches_of_operator(walk, *op));

    List *in_bag = NIL;
    for (Touch *touch : pg::each<Touch>(touches)) {
        touch->follow_equalities(conditions);
        touch->forget_instants_read_twice(readers);
        add_parts_of_times(walk, bag, *touch);
        in_bag =
            lappend(in_bag, pg::allocated(InBag{*touch, time_of_bag(walk, bag, times, *touch)}));
    }
    return in_bag;
}

List *touches_of_table(Walk &walk, const Operator &op) {
    List *touches = NIL;
    for (const Touch *from : pg::each<Touch>(touches_of_entry(walk, op.entry, kOwnTable))) {
        Touch *to = pg::allocated(Touch(from->table()));
        bool reads_whole_row = false;
        for (const Column *column : pg::each<Column>(op.columns)) {
            walk.times.hand_on(*from, column->value, *to, column->symbol);
            reads_whole_row |= castNode(Var, column->value)->varattno == 0;
        }
        if (reads_whole_row)
            to->forget_instants_read_twice(list_concat(op.symbols(), op.symbols()));
        touches = lappend(touches, to);
    }
    return touches;
}

List *touches_of_operator(Walk &walk, const Operator &op) {
    if (op.is_table())
        return touches_of_table(walk, op);
    List *touches = touches_anywhere(walk, expressions_of(op));
    for (int input = 0; input < list_length(op.inputs); input++) {
        for (const InBag *below :
             pg::each<InBag>(touches_in_bag(walk, op.input(input).bag, expressions_of(op, input))))
            touches = lappend(touches, pg::allocated(through_operator(walk, op, input, below->touch,
                                                                      below->time)));
    }
    return touches;
}

const List *in_shared_bag(Walk &walk, const Shared &shared) {
    for (const SharedTouches *known : pg::each<SharedTouches>(walk.shared)) {
        if (strcmp(known->name, shared.name) == 0)
            return known->in_bag;
    }
    List *in_bag = without_crowd(touches_in_bag(walk, shared.rows->bag, shared.rows->facts));
    walk.shared = lappend(walk.shared, pg::allocated(SharedTouches{shared.name, in_bag}));
    return in_bag;
}

List *touches_of_shared(Walk &walk, const Shared &shared, int number) {
    if (shared.rows == nullptr)
        return touches_of_query(walk, shared.query, number);
    const List *facts = shared.rows->bag.expanded(shared.rows->facts);
    const Node *time = column_like(number, list_length(facts) + 1,
                                   pg::as_node(makeNullConst(shared.time_type, -1, InvalidOid)));
    List *touches = NIL;
    for (const InBag *from : pg::each<InBag>(in_shared_bag(walk, shared))) {
        Touch *to = pg::allocated(Touch(from->touch.table()));
        for (int i = 0; i < list_length(facts); i++) {
            const auto *fact = pg::nth<Node>(facts, i);
            to->set_key(column_like(number, i + 1, fact), from->touch.key_of(fact));
        }
        to->set_span(time, from->time);
        touches = lappend(touches, to);
    }
    return touches;
}

}  // namespace

List *touches_of_call(const Walk &outer, const Algebra &analyzed, int number) {
    // A join hands on all symbols of its sides, and would seem to read their times.
    Algebra call = copy_tree(analyzed);
    rewrite::prune_columns(call);
    Walk walk = {outer.times, &call, NIL};
    List *sources = NIL;
    for (const Output *output : pg::each<Output>(call.outputs))
        sources = lappend(sources, output->source);
    List *touches = NIL;
    for (const InBag *from : pg::each<InBag>(touches_in_bag(walk, call.top, sources))) {
        Touch *to = pg::allocated(Touch(from->touch.table()));
        for (int i = 0; i < list_length(call.outputs); i++) {
            const auto *output = pg::nth<Output>(call.outputs, i);
            if (output->source == nullptr)
                continue;
            const Node *column = column_like(number, i + 1, output->value);
            if (equal(output->source, call.time))
                to->set_span(column, from->time);
            else if (output->is_faithful())
                to->set_key(column, from->touch.key_of(call.top.expanded(output->source)));
        }
        touches = lappend(touches, to);
    }
    return touches;
}

// A name that is not there is that of a recursion, whose tables count where it is defined.
List *touches_of_shared(Walk &walk, const char *name, int number) {
    for (const Shared *shared :
         pg::each<Shared>(walk.algebra == nullptr ? NIL : walk.algebra->shared)) {
        if (strcmp(shared->name, name) == 0)
            return touches_of_shared(walk, *shared, number);
    }
    return NIL;
}

}  // namespace tpset::maintain
