#include "core/aggregate/ties.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/pacer.h"
#include "core/lineage/graph.h"

namespace tpset::aggregate {
namespace {

using lineage::NodeId;
using lineage::Tag;
using lineage::View;
using Rows = Vector<std::uint32_t>;

// Beyond these, the rows are hardly tied, or it would take long to find out.
constexpr std::size_t kStepsPerRow = 8;
constexpr std::size_t kStepsForFewEvents = 8192;
constexpr std::size_t kMaxWork = std::size_t{1} << 30;  // steps times the bytes of the lineages

// Rows that share events, directly or through others.
struct Cluster {
    Rows rows;
    std::size_t events = 0;
    std::size_t bytes = 0;
};

Vector<Cluster> clusters_of(const Vector<View> &lineages, const Rows &rows) {
    Rows leaders(rows.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader_of = [&](std::uint32_t i) {
        while (leaders[i] != i)
            i = leaders[i] = leaders[leaders[i]];
        return i;
    };

    lineage::Events events;
    Rows first_with;  // for each event
    Pacer pacer;
    for (std::uint32_t i = 0; i < rows.size(); i++) {
        for (lineage::Tokens tokens(lineages[rows[i]]); !tokens.done(); pacer.step()) {
            const lineage::Token token = tokens.next();
            if (!token.is_event())
                continue;
            const lineage::EventId event = events.add(token);
            if (event == first_with.size())
                first_with.push_back(i);
            const std::uint32_t leader = leader_of(first_with[event]);
            leaders[leader_of(i)] = leader;
        }
    }

    Vector<Cluster> clusters(rows.size());
    for (const std::uint32_t i : first_with)
        clusters[leader_of(i)].events++;
    for (std::uint32_t i = 0; i < rows.size(); i++) {
        clusters[leader_of(i)].rows.push_back(rows[i]);
        clusters[leader_of(i)].bytes += lineages[rows[i]].size();
    }
    return clusters;
}

// Decides one event after another, until that decides all rows.
class CaseAnalysis {
  public:
    CaseAnalysis(const Vector<View> &lineages, const Cluster &cluster) : rows_(cluster.rows) {
        for (const std::uint32_t row : rows_)
            roots_.push_back(graph_.read(lineages[row]));
        verdicts_.assign(graph_.size(), Verdict::Open);
        const std::size_t wanted = std::max(kStepsPerRow * rows_.size(),
                                            cluster.events < rows_.size() ? kStepsForFewEvents : 0);
        steps_left_ = std::min(wanted, kMaxWork / cluster.bytes);
    }

    // Returns false if there are too many cases.
    bool explore(Tie &tie, Mass so_far = {1, true}) {
        host::poll_stack();
        if (steps_left_-- == 0)
            return false;
        for (NodeId id = 0; id < graph_.size(); id++)
            verdicts_[id] = evaluate(id);
        const NodeId event = busiest_event();
        if (event == lineage::Graph::kFalseNode) {
            Rows together;
            for (std::size_t i = 0; i < roots_.size(); i++) {
                if (verdicts_[roots_[i]] == Verdict::True)
                    together.push_back(rows_[i]);
            }
            tie[together].add_product(so_far, {1, true});
            return true;
        }
        const lineage::Token token = graph_.token(event);
        const double p = token.tag == Tag::Bare ? NAN : token.p;
        for (const bool holds : {false, true}) {
            verdicts_[event] = holds ? Verdict::True : Verdict::False;
            Mass mass;
            mass.add_product(so_far, {holds ? p : 1 - p, p != (holds ? 0 : 1)});
            if (!explore(tie, mass))
                return false;
        }
        verdicts_[event] = Verdict::Open;
        return true;
    }

  private:
    enum class Verdict : char { False, True, Open };

    Verdict evaluate(NodeId id) const {
        const lineage::Token token = graph_.token(id);
        if (token.is_event())
            return verdicts_[id];
        const Span<NodeId> operands = graph_.operands(id);
        lineage::Threshold threshold;
        if (token.tag == Tag::AtLeast)
            threshold = lineage::Threshold(token.name);
        __int128 weights[3] = {};
        for (const NodeId operand : operands)
            weights[static_cast<int>(verdicts_[operand])] += threshold.next_weight();

        // Each of the others is a count too, and NOT one of what is false.
        const __int128 needed = token.tag == Tag::AtLeast ? threshold.k()
                                : token.tag == Tag::And   ? operands.size()
                                                          : token.tag != Tag::True;
        const __int128 sure = weights[token.tag != Tag::Not];
        return sure >= needed                                             ? Verdict::True
               : sure + weights[static_cast<int>(Verdict::Open)] < needed ? Verdict::False
                                                                          : Verdict::Open;
    }

    // The open event that the most open parts of open rows have. kFalseNode if there is none.
    NodeId busiest_event() {
        uses_.assign(graph_.size(), 0);
        for (const NodeId root : roots_)
            uses_[root]++;
        NodeId busiest = lineage::Graph::kFalseNode;
        double most = 0;
        for (NodeId id = graph_.size(); id-- > 0;) {
            if (verdicts_[id] != Verdict::Open)
                continue;
            if (!graph_.token(id).is_event()) {
                for (const NodeId operand : graph_.operands(id))
                    uses_[operand] += uses_[id];
            } else if (uses_[id] > most) {
                most = uses_[id];
                busiest = id;
            }
        }
        return busiest;
    }

    const Rows &rows_;
    lineage::Graph graph_;
    Vector<NodeId> roots_;
    Vector<Verdict> verdicts_;
    Vector<double> uses_;
    std::size_t steps_left_;
};

}  // namespace

Vector<Tie> take_ties(const Vector<View> &lineages, Rows &rows) {
    Vector<Tie> ties;
    Rows others;
    for (const Cluster &cluster : clusters_of(lineages, rows)) {
        Tie tie;
        if (cluster.rows.size() > 1 && CaseAnalysis(lineages, cluster).explore(tie))
            ties.push_back(std::move(tie));
        else
            others.insert(others.end(), cluster.rows.begin(), cluster.rows.end());
    }
    rows.swap(others);
    return ties;
}

}  // namespace tpset::aggregate
