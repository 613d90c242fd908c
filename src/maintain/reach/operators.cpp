#include "maintain/reach/operators.h"

#include "algebra/operators.h"
#include "algebra/walk.h"

namespace tpset::maintain {
namespace {

using namespace algebra;

// A row of one side bears on the other side's rows that the equalities pair it with. But where a
// side may be padded, NULLs take the place of its values.
Touch keys_through_join(const Operator &op, Touch touch) {
    touch.follow_equalities(op.conditions);
    const int first_right = op.first_fact_of(kRight);
    Bitmapset *lost = nullptr;
    for (int i = 0; i < list_length(op.columns); i++) {
        const Side side = i < first_right ? kLeft : kRight;
        if (op.column(i).hidden || op.pads(side))
            lost = bms_add_member(lost, op.column(i).number());
    }
    return touch.keys_where(
        [&](const Node *symbol) { return !bms_is_member(symbol_number(symbol), lost); });
}

Touch keys_through(const Operator &op, int input, const Touch &touch) {
    // Where a condition ties the row to a value from outside, it counts for no other such value.
    const Bitmapset *outside = open_symbols(op);
    Touch above = touch.keys_where(
        [&](const Node *symbol) { return bms_is_member(symbol_number(symbol), outside); });
    if (op.kind->facts == Kind::Facts::Unknown)
        return above;

    const auto hand_on_facts = [&](int n) {
        const Input &from = op.input(n);
        for (int i = 0; i < list_length(from.facts); i++)
            above.set_key(op.column(op.first_fact_of(n) + i).symbol,
                          touch.key_of(from.bag.expanded(pg::nth<Node>(from.facts, i))));
    };
    hand_on_facts(input);
    if (op.kind->facts == Kind::Facts::Keys)
        return above;
    if (input == kRight)
        hand_on_facts(kLeft);  // which s may read
    return keys_through_join(op, above);
}

Span at_instants(const Operator &op, const Span &time) {
    return {time.first, time.last, time.ignores_empty, false, op.is_duplicate_free(), true};
}

Span only_touching(const Span &time) {
    return {time.first, time.last, time.ignores_empty, false, true, false};
}

// As in tp_create_view('SELECT * FROM tp_episodes(...)'): no two rows touch, so none are merged.
bool only_repeats_episodes(const Operator &op) {
    const Input &input = op.input(0);
    if (op.kind != &kSetOperation || op.operation != Operation::Distinct ||
        list_length(input.bag.operators) != 1)
        return false;
    const auto *below = pg::nth<Operator>(input.bag.operators, 0);
    Bitmapset *facts = nullptr;
    for (const Node *fact : pg::each<Node>(input.bag.expanded(input.facts)))
        facts = bms_add_member(facts, symbol_number(without_relabelling(fact)));
    return !below->is_table() && below->operation == Operation::Episodes &&
           bms_is_subset(symbols_in(below->shown()), facts) &&
           equal(input.bag.expanded(input.bag.times), pg::list_of({below->time}));
}

// Such an operator hands on rows of r as they are, or not at all.
Span span_of_whole_rows(const Span &time) {
    return time.within ? time : time.touching ? only_touching(time) : Span{};
}

Span span_through_union(const Walk &walk, const Operator &op, const Span &time) {
    if (op.kind->moved_time == nullptr)
        return op.kind->input_period == nullptr ? time : Span{};
    Touch unmoved(InvalidOid);
    unmoved.set_span(op.time, time);
    return walk.times.span_of(unmoved,
                              walk.with_values(op.kind->moved_time(*walk.algebra, op, op.time)));
}

Span span_through(const Walk &walk, const Operator &op, int input, const Span &time) {
    const auto with_margin = [&](const Span &span) {
        const std::optional<Length> distance =
            op.arguments == NIL
                ? std::nullopt
                : walk.times.length_of(walk.with_values(pg::nth<Node>(op.arguments, 0)));
        return distance ? span.widened(distance->magnitude(), distance->magnitude()) : Span{};
    };
    if (!time.is_known())
        return {};
    if (op.kind->runs_as == Kind::RunsAs::Union)
        return span_through_union(walk, op, time);
    switch (op.operation) {
        case Operation::Episodes:
            return time.instants ? with_margin(only_touching(time)) : Span{};
        case Operation::Sometime:
        case Operation::Never:
        case Operation::Throughout:
            return input == kLeft  ? span_of_whole_rows(time)
                   : time.instants ? only_touching(time)
                                   : Span{};
        default:
            break;
    }
    const bool works_by_instant =
        op.kind->input_period == nullptr && (op.kind->clipped == Kind::Clipped::ThePeriod ||
                                             op.kind->clipped == Kind::Clipped::RightWithin);
    if (works_by_instant && time.instants)
        return at_instants(op, time);
    return time.touching && only_repeats_episodes(op) ? time : Span{};
}

}  // namespace

Touch through_operator(const Walk &walk, const Operator &op, int input, const Touch &touch,
                       const Span &time) {
    Touch above = keys_through(op, input, touch);
    if (op.time != nullptr)
        above.set_span(op.time, span_through(walk, op, input, time));
    return above;
}

}  // namespace tpset::maintain
