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

std::optional<Length> distance_of(const Walk &walk, const Operator &op, int n) {
    return n < list_length(op.arguments)
               ? walk.times.length_of(walk.with_values(pg::nth<Node>(op.arguments, n)))
               : std::nullopt;
}

Span with_margin(const Span &span, const std::optional<Length> &distance) {
    return distance ? span.widened(distance->magnitude(), distance->magnitude()) : Span{};
}

// A merged row may grow or be split within the period, and is then moved as another row.
Span span_of_moved_rows(const Walk &walk, const Operator &op, const Span &time) {
    const std::optional<Length> first = distance_of(walk, op, 0);
    const bool is_shift = op.operation == Operation::Shift;
    const std::optional<Length> after = is_shift ? first : distance_of(walk, op, 1);
    if (!first || !after || !time.touching)
        return {};
    if (time.within)
        return time.widened(is_shift ? -first->least : first->most, after->most);
    return with_margin(time, first->magnitude() > after->magnitude() ? first : after);
}

// An entry of a log changes nothing before it, and nothing for longer than a state can last.
Span span_of_states(const Walk &walk, const Operator &op, const Span &time) {
    Span span = time.within ? at_instants(op, time) : Span{};
    if (const std::optional<Length> at_most = distance_of(walk, op, 0);
        at_most && time.first.offset == 0)
        span.last = {time.first.column, time.first.part, at_most->most};
    return span;
}

Span span_across_time(const Walk &walk, const Operator &op, int input, const Span &time) {
    switch (op.operation) {
        case Operation::Episodes:
            return time.instants ? with_margin(only_touching(time), distance_of(walk, op, 0))
                                 : Span{};
        case Operation::Held:
        case Operation::Lasting:
            return time.instants ? with_margin(at_instants(op, time), distance_of(walk, op, 0))
                                 : Span{};
        case Operation::Shift:
        case Operation::Widen:
            return span_of_moved_rows(walk, op, time);
        case Operation::States:
            return span_of_states(walk, op, time);
        case Operation::Sometime:
        case Operation::Never:
        case Operation::Throughout:
            if (input == kLeft)
                return span_of_whole_rows(time);
            return time.instants ? only_touching(time) : Span{};
        case Operation::Nearest:
            if (input == kLeft)
                return span_of_whole_rows(time);
            return time.within ? with_margin(only_touching(time), distance_of(walk, op, 0))
                               : Span{};
        default:
            return {};
    }
}

Span span_through(const Walk &walk, const Operator &op, int input, const Span &time) {
    const Kind &kind = *op.kind;
    const bool works_by_instant =
        kind.input_period == nullptr &&
        (kind.clipped == Kind::Clipped::ThePeriod || kind.clipped == Kind::Clipped::RightWithin);
    if (!time.is_known())
        return {};
    if (!works_by_instant)
        return span_across_time(walk, op, input, time);
    if (&kind == &kUnionAll)
        return time;
    if (time.instants)
        return at_instants(op, time);
    return only_repeats_episodes(op) ? time : Span{};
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
