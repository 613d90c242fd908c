// A graph from and to the stored form.
#include <algorithm>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/lineage/graph.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {

NodeId Graph::read(Bytes formula, bool canonical) {
    struct Open {
        Tag tag;
        Bytes numbers;
        std::size_t first;  // in `done`
        std::size_t part;
    };
    SmallVector<Open, 32> open;
    SmallVector<NodeId, 64> done;
    const bool shared = is_shared(formula);
    PartIndex<NodeId> parts;

    const auto close = [&](const Open &closed) {
        const Span<NodeId> given = {&done[closed.first], done.size() - closed.first};
        return canonical                    ? intern(closed.tag, closed.numbers, given)
               : closed.tag == Tag::AtLeast ? read_count(closed.numbers, given)
                                            : junction(closed.tag, given);
    };

    Pacer pacer;
    for (Tokens tokens(body_of(formula)); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        const Token next = tokens.next();
        if (is_operator(next.tag)) {
            open.push_back({next.tag, next.name, done.size(),
                            shared && next.tag != Tag::Not ? parts.add(start) : 0});
            continue;
        }
        NodeId id = next.tag == Tag::True ? kTrueNode : kFalseNode;
        if (next.is_event()) {
            id = event(next);
            if (shared && (!canonical || is_large(start, tokens.position())))
                parts.add(start, id);
        } else if (next.tag == Tag::Reference) {
            id = parts.at(start - tokens.distance());
        } else if (next.tag == Tag::End) {
            id = close(open.back());
            if (shared)
                parts[open.back().part] = id;
            done.truncate(open.back().first);
            open.pop_back();
        }
        for (; !open.empty() && open.back().tag == Tag::Not; open.pop_back())
            id = negation(id);
        done.push_back(id);
    }
    return done.empty() ? kFalseNode : done[0];
}

NodeId Graph::read_count(Bytes numbers, Span<NodeId> given) {
    Threshold threshold(numbers);
    Vector<std::int64_t> weights(given.size());
    std::generate(weights.begin(), weights.end(), [&] { return threshold.next_weight(); });
    return at_least(threshold.k(), given, span_of(weights));
}

// Writes every large repeat as a reference, whatever the size of the whole.
class Graph::Writer {
  public:
    Writer(Graph &graph, ByteBuffer &out) : graph_(graph), out_(out), serial_(++graph.writes_) {
        graph.written_.resize(graph.size());
    }

    void write(NodeId root) {
        path_.push_back({root, 0, 0});  // gathers the size of the whole
        enter(root);
        for (Pacer pacer; path_.size() > 1; pacer.step()) {
            Visit &visit = path_.back();
            const Span<NodeId> below = graph_.operands(visit.id);
            if (visit.next < below.size())
                enter(below[visit.next++]);
            else
                leave();
            if (out_.size() > kMaxSize + 1)
                check_size(out_.size());
        }
    }

    bool has_count = false;
    bool has_reference = false;

    bool is_small() const { return path_[0].tree_size <= kSmallFormula; }

  private:
    struct Visit {
        NodeId id;
        std::uint32_t next;
        std::size_t tree_size;
    };

    void enter(NodeId id) {
        Written &written = graph_.written_[id];
        const Token token = graph_.token(id);
        const std::size_t start = out_.size();
        if (written.serial == serial_ && written.tree_size >= kLargePart && token.tag != Tag::Not) {
            has_reference = true;
            append_tag(Tag::Reference, out_);
            append_number(start - written.start, out_);
            path_.back().tree_size += written.tree_size;
            return;
        }
        written = {serial_, static_cast<std::uint32_t>(start), 0};
        append_token(token, out_);
        has_count |= token.tag == Tag::AtLeast;
        if (is_operator(token.tag))
            path_.push_back({id, 0, out_.size() - start});
        else
            note_size(id, out_.size() - start);
    }

    void leave() {
        Visit visit = path_.back();
        path_.pop_back();
        if (graph_.nodes_[visit.id].tag != Tag::Not) {
            append_tag(Tag::End, out_);
            visit.tree_size++;
        }
        note_size(visit.id, visit.tree_size);
    }

    void note_size(NodeId id, std::size_t tree_size) {
        tree_size = std::min(tree_size, kSmallFormula + 1);
        graph_.written_[id].tree_size = static_cast<std::uint32_t>(tree_size);
        path_.back().tree_size += tree_size;
    }

    Graph &graph_;
    ByteBuffer &out_;
    std::uint32_t serial_;
    SmallVector<Visit, 32> path_;
};

void Graph::write(NodeId root, ByteBuffer &out) {
    out.clear();
    append_tag(Tag::Shared, out);
    Writer writer(*this, out);
    writer.write(root);

    if (!writer.has_count && !writer.has_reference) {
        std::copy(out.data() + 1, out.data() + out.size(), out.data());
        out.truncate(out.size() - 1);
    } else if (!writer.has_count && writer.is_small()) {
        ByteBuffer tree;
        PartMap(out.view()).append_tree(tree);
        out.assign(tree.view());
    }
    check_size(out.size());
}

}  // namespace tpset::lineage
