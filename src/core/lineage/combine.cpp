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

void check_limits(View formula) {
    // Every level takes at least a byte.
    if (formula.size() <= kMaxDepth)
        return;
    check_size(formula.size());

    SmallVector<Tag, 64> open;
    Pacer pacer;
    for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const Tag tag = tokens.next().tag;
        if (tag >= Tag::And) {
            open.push_back(tag);
            check_depth(open.size());
            continue;
        }
        if (tag == Tag::End)
            open.pop_back();
        while (!open.empty() && open.back() == Tag::Not)
            open.pop_back();
    }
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

// Makes all occurrences of an event agree. That can make operands equal, hence the graph.
void unify_events(ByteBuffer &formula) {
    Events events;
    events.add_all(formula.view());
    if (!events.partly_bare())
        return;
    const ByteBuffer original(std::move(formula));
    Graph graph;
    graph.write(graph.read(original.view()), formula);
}

void join(Tag tag, const View *inputs, std::size_t count, ByteBuffer &out) {
    const View neutral = tag == Tag::And ? kTrue : kFalse;
    const View decisive = tag == Tag::And ? kFalse : kTrue;

    Terms terms;
    terms.reserve(count);
    Pacer pacer;
    for (const View *input = inputs; input != inputs + count; input++, pacer.step()) {
        if (tag_of(*input) == tag_of(decisive))
            return out.assign(decisive);
        if (tag_of(*input) == tag)
            split(*input, terms);
        else if (tag_of(*input) != tag_of(neutral))
            terms.push_back(*input);
    }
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
    if (!distinct_events)
        unify_events(out);
    check_limits(out.view());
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

void join_two(Tag tag, View a, View b, ByteBuffer &out) {
    if (const int order = compare_events(a, b); order != 0)
        return join_events(tag, order < 0 ? a : b, false, order < 0 ? b : a, out);
    const View both[] = {a, b};
    join(tag, both, 2, out);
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
        default:
            out.clear();
            append_tag(Tag::Not, out);
            out.append(a);
            check_limits(out.view());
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

// Operands are ordered by their events' names, so they stay in place.
void reweigh(View a, Span<Token> changes, ByteBuffer &out) {
    HashMap<Bytes, const Token *> changed;
    Pacer pacer;
    for (const Token &change : changes) {
        pacer.step();
        changed.emplace(change.name, &change);
    }
    out.clear();
    for (Tokens tokens(a); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        const auto found = token.is_event() ? changed.find(token.name) : changed.end();
        append_token(found == changed.end() ? token : *found->second, out);
    }
    check_size(out.size());
}

}  // namespace tpset::lineage
