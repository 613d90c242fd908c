#include "core/lineage/combine.h"

#include <algorithm>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/lineage/events.h"
#include "core/lineage/graph.h"
#include "core/lineage/order.h"

namespace tpset::lineage {
namespace {

using Terms = SmallVector<View, 16>;

// Checks a large tree's depth, and tells whether a large part repeats in it. If one does, so does
// one with no large part inside. Those do not overlap, so each byte is hashed at most once.
bool repeats_large_part(Bytes tree) {
    struct Open {
        Tag tag;
        const char *start;
    };
    SmallVector<Open, 64> open;
    Vector<Bytes> innermost;
    bool below_root = false;  // the root's own operands differ
    Pacer pacer;
    for (Tokens tokens(tree); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        const Tag tag = tokens.next().tag;
        if (is_operator(tag)) {
            open.push_back({tag, start});
            if (open.size() > kMaxDepth)
                check_depth(open.size());
            continue;
        }
        if (tag == Tag::End) {
            start = open.back().start;
            open.pop_back();
        }
        const auto size = static_cast<std::size_t>(tokens.position() - start);
        if (size >= kLargePart && (innermost.empty() || innermost.back().data() < start)) {
            innermost.emplace_back(start, size);
            below_root |= open.size() > 1;
        }
        while (!open.empty() && open.back().tag == Tag::Not)
            open.pop_back();
    }

    IdTable seen;
    for (std::uint32_t i = 0; below_root && i < innermost.size(); i++, pacer.step()) {
        const auto same = [&](std::uint32_t other) { return innermost[other] == innermost[i]; };
        if (seen.intern(hash_of(innermost[i]), i, same) != i)
            return true;
    }
    return false;
}

// Makes a tree canonical that has its operands in order.
void finish(ByteBuffer &formula, bool events_repeat) {
    // Every level takes at least a byte, so a short formula needs no look at its depth.
    if (formula.size() <= (events_repeat ? kSmallFormula : kMaxDepth))
        return;
    if (ByteBuffer shared; share_repeats(formula.view(), shared))
        formula = std::move(shared);
    check_size(formula.size());
}

Vector<NodeId> read_all(Graph &graph, const View *formulas, std::size_t count) {
    Vector<NodeId> roots(count);
    Pacer pacer;
    for (std::size_t i = 0; i < count; i++, pacer.step())
        roots[i] = graph.read(formulas[i]);
    return roots;
}

void join_as_graph(Tag tag, const View *inputs, std::size_t count, ByteBuffer &out) {
    Graph graph;
    graph.write(graph.junction(tag, span_of(read_all(graph, inputs, count))), out);
}

// Adds the operands of an AND or OR.
void split(View junction, Terms &terms) {
    const View inside = junction.substr(1, junction.size() - 2);
    const char *start = inside.data();
    std::size_t depth = 0;
    Pacer pacer;
    for (Tokens tokens(inside); !tokens.done(); pacer.step()) {
        const Tag tag = tokens.next().tag;
        if (tag == Tag::And || tag == Tag::Or)
            depth++;
        else if (tag == Tag::End)
            depth--;
        if (depth == 0 && tag != Tag::Not) {
            terms.push_back({start, static_cast<std::size_t>(tokens.position() - start)});
            start = tokens.position();
        }
    }
}

enum class Arrangement { Disordered, Ascending, DistinctEvents };

Arrangement arrangement_of(const Terms &terms) {
    Arrangement found = Arrangement::DistinctEvents;
    Pacer pacer;
    for (std::size_t i = 1; i < terms.size(); i++, pacer.step()) {
        if (compare_events(terms[i - 1], terms[i]) < 0)
            continue;
        if (compare(terms[i - 1], terms[i]) >= 0)
            return Arrangement::Disordered;
        found = Arrangement::Ascending;
    }
    return found;
}

// Sorts the terms and drops repeats. Returns whether they are all events, with different names.
bool arrange(Terms &terms) {
    Arrangement arrangement = arrangement_of(terms);
    if (arrangement == Arrangement::Disordered) {
        sort(terms.begin(), terms.end());
        Pacer pacer;
        const auto same = [&](View a, View b) {
            pacer.step();
            return same_bytes(a, b);
        };
        terms.truncate(std::unique(terms.begin(), terms.end(), same) - terms.begin());
        arrangement = arrangement_of(terms);
    }
    return arrangement == Arrangement::DistinctEvents;
}

void join(Tag tag, const View *inputs, std::size_t count, ByteBuffer &out) {
    const View neutral = tag == Tag::And ? kTrue : kFalse;
    const View decisive = tag == Tag::And ? kFalse : kTrue;

    Terms terms;
    terms.reserve(count);
    bool shared = false;
    Pacer pacer;
    for (const View *input = inputs; input != inputs + count; input++, pacer.step()) {
        if (tag_of(*input) == tag_of(decisive))
            return out.assign(decisive);
        shared |= is_shared(*input);
        if (tag_of(*input) == tag)
            split(*input, terms);
        else if (tag_of(*input) != tag_of(neutral))
            terms.push_back(*input);
    }
    if (shared && terms.size() > 1)
        return join_as_graph(tag, inputs, count, out);
    const bool distinct_events = arrange(terms);
    if (terms.size() < 2)
        return out.assign(terms.empty() ? neutral : terms[0]);

    out.clear();
    append_tag(tag, out);
    for (const View term : terms) {
        pacer.step();
        out.append(term);
    }
    append_tag(Tag::End, out);
    if (distinct_events)
        return check_size(out.size());

    Events events;
    events.add_all(out.view());
    // An event that gains a probability can make operands equal.
    if (events.partly_bare())
        return join_as_graph(tag, inputs, count, out);
    finish(out, events.repeated() > 0);
}

// The everyday case: two different events, already in order, the second perhaps negated.
void join_events(Tag tag, View first, bool negated, View second, ByteBuffer &out) {
    out.clear();
    char *at = out.extend(first.size() + second.size() + (negated ? 3 : 2));
    at = copy_bytes(store(at, tag), first);
    if (negated)
        at = store(at, Tag::Not);
    store(copy_bytes(at, second), Tag::End);
    if (out.size() > kMaxSize)
        check_size(out.size());
}

// Whether a shared formula can go below one more operator as it is, beside an event of this name.
// Distances do not change when it moves.
bool can_be_wrapped(View shared, Bytes name = {}) {
    if (name.empty() && shared.size() < kMaxDepth)
        return true;
    std::size_t operators = 0;  // no fewer than its levels
    Pacer pacer;
    for (Tokens tokens(shared); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        operators += is_operator(token.tag) ? 1 : 0;
        if (token.is_event() && same_bytes(token.name, name))
            return false;
    }
    return operators < kMaxDepth;
}

// A result that is fed back in meets a new event in each round.
bool join_shared_with_event(Tag tag, View shared, View event, ByteBuffer &out) {
    if (!is_event(event) || tag_of(body_of(shared)) == tag ||
        !can_be_wrapped(shared, Tokens(event).next().name))
        return false;
    out.clear();
    append_tag(Tag::Shared, out);
    append_tag(tag, out);
    out.append(event);
    out.append(body_of(shared));
    append_tag(Tag::End, out);
    check_size(out.size());
    return true;
}

void join_two(Tag tag, View a, View b, ByteBuffer &out) {
    if (const int order = compare_events(a, b); order != 0)
        return join_events(tag, order < 0 ? a : b, false, order < 0 ? b : a, out);
    if (is_shared(b))
        std::swap(a, b);
    if (is_shared(a) && join_shared_with_event(tag, a, b, out))
        return;
    const View both[] = {a, b};
    join(tag, both, 2, out);
}

void negate_shared(View a, ByteBuffer &out) {
    // A short one may turn plain without its NOT, but a count never does.
    const bool may_turn_plain = a.size() <= kSmallFormula + 2 && tag_of(body_of(a)) != Tag::AtLeast;
    if (may_turn_plain || !can_be_wrapped(a)) {
        Graph graph;
        return graph.write(graph.negation(graph.read(a)), out);
    }
    const bool negated = tag_of(body_of(a)) == Tag::Not;
    out.clear();
    append_tag(Tag::Shared, out);
    if (!negated)
        append_tag(Tag::Not, out);
    out.append(body_of(a).substr(negated ? 1 : 0));
    check_size(out.size());
}

// The everyday count, of different events. `k` is above 1 and below their number.
bool count_events(std::int64_t k, const View *inputs, std::size_t count, ByteBuffer &out) {
    if (!std::all_of(inputs, inputs + count, is_event))
        return false;
    Terms terms;
    terms.reserve(count);
    std::for_each(inputs, inputs + count, [&](View event) { terms.push_back(event); });
    if (!arrange(terms) || terms.size() < count)
        return false;

    ByteBuffer number;
    append_number(k, number);
    out.clear();
    append_tag(Tag::Shared, out);
    append_token({Tag::AtLeast, number.view(), 0}, out);
    for (const View event : terms)
        out.append(event);
    append_tag(Tag::End, out);
    check_size(out.size());
    return true;
}

}  // namespace

void negate(View a, ByteBuffer &out) {
    switch (tag_of(a)) {
        case Tag::False:
            return out.assign(kTrue);
        case Tag::True:
            return out.assign(kFalse);
        case Tag::Not:
            return out.assign(a.substr(1));
        case Tag::Shared:
            return negate_shared(a, out);
        default:
            out.clear();
            append_tag(Tag::Not, out);
            out.append(a);
            finish(out, a.size() == kSmallFormula);
    }
}

void conjoin(View a, View b, ByteBuffer &out) {
    join_two(Tag::And, a, b, out);
}

void disjoin(View a, View b, ByteBuffer &out) {
    join_two(Tag::Or, a, b, out);
}

void subtract(View a, View b, ByteBuffer &out) {
    if (compare_events(a, b) != 0)
        return join_events(Tag::And, a, true, b, out);
    ByteBuffer negation;
    negate(b, negation);
    conjoin(a, negation.view(), out);
}

void conjoin_all(const View *terms, std::size_t count, ByteBuffer &out) {
    join(Tag::And, terms, count, out);
}

void disjoin_all(const View *terms, std::size_t count, ByteBuffer &out) {
    join(Tag::Or, terms, count, out);
}

void at_least(std::int64_t k, const View *terms, std::size_t count, ByteBuffer &out) {
    const auto all = static_cast<std::int64_t>(count);
    if (k == 1 || k == all)
        return join(k == 1 ? Tag::Or : Tag::And, terms, count, out);
    if (1 < k && k < all && count_events(k, terms, count, out))
        return;
    Graph graph;
    graph.write(graph.at_least(k, span_of(read_all(graph, terms, count))), out);
}

void at_least(std::int64_t k, const View *terms, const std::int64_t *weights, std::size_t count,
              ByteBuffer &out) {
    Graph graph;
    graph.write(graph.at_least(k, span_of(read_all(graph, terms, count)), {weights, count}), out);
}

// Operands are ordered by their events' names, so they stay in place.
void reweigh(View a, Span<Token> changes, ByteBuffer &out) {
    Graph graph;
    const NodeId root = graph.read(a);
    graph.reweigh(changes);
    graph.write(root, out);
}

bool share_repeats(Bytes tree, ByteBuffer &out) {
    if (tree.size() <= kSmallFormula || !repeats_large_part(tree))
        return false;
    Graph graph;
    graph.write(graph.read(tree), out);
    return true;
}

}  // namespace tpset::lineage
