#include "core/lineage/outline.h"

#include <iterator>

#include "core/base/pacer.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {

Outline::Outline(View formula, bool expand) : whole_(formula) {
    if (!is_shared(formula) && (expand || is_event(formula)))
        return;
    if (expand) {
        if (const PartMap map(formula); map.fits_plain_version()) {
            map.append_tree(terms_);
            whole_ = terms_.view();
            return;
        }
    }
    number_parts(formula);
}

Bytes Outline::part(std::size_t number) const {
    const std::size_t start = number == 1 ? 0 : ends_[number - 2];
    return terms_.view().substr(start, ends_[number - 1] - start);
}

void Outline::number_parts(View formula) {
    Graph graph;
    const NodeId root = graph.read(formula);

    // A NOT is written at each use, so its uses are its operand's.
    Vector<std::uint32_t> uses(graph.size());
    uses[root] = 1;
    Pacer pacer;
    for (NodeId id = graph.size(); id-- > 0;) {
        for (const NodeId operand : graph.operands(id)) {
            pacer.step();
            uses[operand] += graph.token(id).tag == Tag::Not ? uses[id] : 1;
        }
    }

    // An event is easier to read under its own name, unless that is long.
    Vector<std::uint32_t> numbers(graph.size());
    for (NodeId id = 0; id < root; id++, pacer.step()) {
        const Token token = graph.token(id);
        if (uses[id] < 2 || token.tag == Tag::Not ||
            (token.is_event() && token.name.size() < kLargePart))
            continue;
        append_term(graph, numbers, id);
        ends_.push_back(terms_.size());
        numbers[id] = static_cast<std::uint32_t>(ends_.size());
    }
    append_term(graph, numbers, root);
    whole_ = terms_.view().substr(ends_.empty() ? 0 : ends_.back());
}

void Outline::append_term(const Graph &graph, const Vector<std::uint32_t> &numbers, NodeId root) {
    constexpr NodeId kEnd = UINT32_MAX;
    Vector<NodeId> to_do = {root};
    for (Pacer pacer; !to_do.empty(); pacer.step()) {
        const NodeId id = to_do.back();
        to_do.pop_back();
        if (id == kEnd) {
            append_tag(Tag::End, terms_);
        } else if (numbers[id] != 0) {
            append_tag(Tag::Reference, terms_);
            append_number(numbers[id], terms_);
        } else {
            append_token(graph.token(id), terms_);
            const Span<NodeId> below = graph.operands(id);
            if (!below.empty() && graph.token(id).tag != Tag::Not)
                to_do.push_back(kEnd);
            to_do.insert(to_do.end(), std::make_reverse_iterator(below.end()),
                         std::make_reverse_iterator(below.begin()));
        }
    }
}

}  // namespace tpset::lineage
