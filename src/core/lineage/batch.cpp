#include "core/lineage/batch.h"

#include <charconv>
#include <cstring>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/lineage/combine.h"
#include "core/lineage/parse.h"
#include "core/lineage/print.h"

namespace tpset::lineage {
namespace {

constexpr std::size_t kLengthRoom = 5;
constexpr std::size_t kFirstBlock = 128;

// A block of this size and one more formula still make a datum.
constexpr std::size_t kLargestBatch = kMaxSize / 4 * 5;

[[noreturn]] void refuse_text() {
    throw Error(Condition::InvalidTextRepresentation, "invalid input for type lineage_state");
}

// Also takes the character that follows the number.
std::int32_t take_number(Bytes &text) {
    std::int32_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end == text.data() + text.size())
        refuse_text();
    text.remove_prefix(end + 1 - text.data());
    return number;
}

// Gives back the block that `next` replaces, unless that is `kept`.
Batch *replace(Batch *last, Batch *next, const Batch *kept = nullptr) {
    if (last != next && last != kept)
        host::release(last);
    return next;
}

}  // namespace

template <typename Visit>
void Batch::visit_terms(Visit visit) const {
    Pacer pacer;
    for (const char *at = records(); at != records() + used_; pacer.step()) {
        const std::size_t size = next_number(at);
        visit(View(at, size));
        at += size;
    }
}

Batch *Batch::make(Tag kind, std::int32_t k, std::size_t first_size) {
    Batch empty;
    empty.kind_ = static_cast<std::int32_t>(kind);
    empty.k_ = k;
    return empty.copy({}, std::max(kFirstBlock - sizeof empty, kLengthRoom + first_size));
}

Batch *Batch::add(View formula) {
    if (kind() == Tag::AtLeast && (formula == kTrue || formula == kFalse)) {
        certain_ += formula == kTrue && certain_ < k_ ? 1 : 0;
        return this;
    }
    const std::size_t needed = kLengthRoom + formula.size();
    Batch *target = needed <= capacity_ - used_ ? this : grown(needed);
    target->append(formula);
    return target;
}

Batch *Batch::add(const Batch &other) {
    check_purpose(other.kind(), other.k_);
    certain_ += std::min(other.certain_, std::max(k_, 0) - certain_);
    Batch *target = this;
    other.visit_terms([&](View term) { target = replace(target, target->add(term), this); });
    return target;
}

void Batch::check_purpose(Tag other_kind, std::int32_t k) const {
    if (other_kind != kind())
        throw Error(Condition::InvalidParameterValue, "state belongs to another aggregate");
    if (k != k_)
        throw Error(Condition::InvalidParameterValue, "k must be the same in all rows of a group",
                    "It is " + std::to_string(std::min(k, k_)) + " in one and " +
                        std::to_string(std::max(k, k_)) + " in another.");
}

void Batch::result(ByteBuffer &out) const {
    if (kind() != Tag::AtLeast)
        return condense(out);
    Graph graph;
    graph.write(graph.at_least(k_ - certain_, span_of(counted_nodes(graph))), out);
}

Batch *Batch::parse(Bytes text) {
    const std::int32_t kind = take_number(text);
    const std::int32_t k = take_number(text);
    const std::int32_t certain = take_number(text);
    const auto is = [&](Tag tag) { return kind == static_cast<std::int32_t>(tag); };
    if (!(is(Tag::And) || is(Tag::Or) || is(Tag::AtLeast)) || certain < 0 ||
        certain > std::max(k, 0))
        refuse_text();

    Batch *all = make(static_cast<Tag>(kind), k);
    all->certain_ = certain;
    ByteBuffer formula;
    for (Pacer pacer; !text.empty(); pacer.step()) {
        const auto length = static_cast<std::size_t>(take_number(text));
        if (length >= text.size())
            refuse_text();
        parse_text(text.substr(0, length), formula);
        all = replace(all, all->add(formula.view()));
        text.remove_prefix(length + 1);
    }
    return all;
}

void Batch::print(ByteBuffer &out) const {
    for (const std::int32_t number : {kind_, k_, certain_})
        out.append(std::to_string(number) + ' ');

    ByteBuffer formula;
    ByteBuffer text;
    const auto print_formula = [&] {
        text.clear();
        lineage::print(formula.view(), Notation::Full, Sharing::Shared, text);
        out.append(std::to_string(text.size()) + ':');
        out.append(text.view());
        out.push_back(' ');
    };
    if (kind() != Tag::AtLeast) {
        condense(formula);
        return print_formula();
    }
    Graph graph;
    for (const NodeId id : counted_nodes(graph)) {
        host::poll();
        graph.write(id, formula);
        print_formula();
    }
}

Batch *Batch::copy(Bytes its_records, std::size_t capacity) const {
    auto *block = new (host::allocate(sizeof *this + capacity)) Batch(*this);
    block->used_ = static_cast<std::uint32_t>(its_records.size());
    block->capacity_ = static_cast<std::uint32_t>(capacity);
    std::memset(copy_bytes(block->records(), its_records), 0, capacity - its_records.size());
    return block;
}

Batch *Batch::grown(std::size_t needed) const {
    const auto with_room = [&](std::size_t used, std::size_t limit) {
        return std::max(used + needed, std::min(2 * (sizeof *this + used) - sizeof *this, limit));
    };
    if (used_ + needed <= batch_limit_ || used_ == 0)
        return copy({records(), used_}, with_room(capacity_, batch_limit_));

    // Repeats are dropped or shared here, and a result past the limits fails before more is read.
    ByteBuffer condensed;
    condense(condensed);
    const std::size_t used = kLengthRoom + condensed.size();
    const std::size_t limit =
        std::max<std::size_t>(batch_limit_, std::min(4 * (used + needed), kLargestBatch));
    Batch *block = copy({}, with_room(used, limit));
    block->batch_limit_ = static_cast<std::uint32_t>(limit);
    block->append(condensed.view());
    return block;
}

void Batch::append(View formula) {
    used_ = copy_bytes(store_number(records() + used_, formula.size()), formula) - records();
}

Vector<NodeId> Batch::counted_nodes(Graph &graph) const {
    Vector<NodeId> nodes;
    visit_terms([&](View term) {
        const NodeId id = graph.read(term);
        if (graph.is_bundle(id))
            nodes.insert(nodes.end(), graph.operands(id).begin(), graph.operands(id).end());
        else
            nodes.push_back(id);
    });
    return nodes;
}

// One record that can stand for all.
void Batch::condense(ByteBuffer &out) const {
    if (kind() != Tag::AtLeast) {
        SmallVector<View, 16> all;
        visit_terms([&](View term) { all.push_back(term); });
        if (all.size() == 2)
            return (kind() == Tag::And ? conjoin : disjoin)(all[0], all[1], out);
        return (kind() == Tag::And ? conjoin_all : disjoin_all)(all.begin(), all.size(), out);
    }
    Graph graph;
    const Vector<NodeId> nodes = counted_nodes(graph);
    graph.write(nodes.size() == 1 ? nodes[0] : graph.bundle(span_of(nodes)), out);
}

}  // namespace tpset::lineage
