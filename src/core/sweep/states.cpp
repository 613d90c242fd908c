// States: a log as a history. Of each row only the start counts. It holds from there until a later
// row of its key is true, and for at most the distance, if there is one.
//
//     log    open a    shut b      open c
//     open   |--- a ---|-- a&!b ---|-- a&!b | c --
//     shut             |---- b ----|---- b&!c ----
//
// The sweep stops where rows arrive or expire. It keeps those that may still hold or hide another:
// the rows since the last certain one. So over certain rows it keeps only the latest.
#include "core/sweep/states.h"

#include <optional>

#include "core/lineage/graph.h"
#include "core/sweep/certainty.h"
#include "core/sweep/groups.h"
#include "core/sweep/junction.h"
#include "core/sweep/members.h"
#include "core/sweep/ring.h"

namespace tpset::sweep {
namespace {

using lineage::Graph;
using lineage::NodeId;
using lineage::Tag;

// A formula that grows by one AND or OR after another. Each row occurs in it once.
class Fold {
  public:
    bool empty() const { return operands_.empty(); }
    void clear() { operands_.clear(); }

    void add(Graph &graph, Tag tag, NodeId operand) {
        if (tag != tag_ && operands_.size() > 1)
            operands_.assign(1, value(graph));
        tag_ = tag;
        operands_.push_back(operand);
    }

    NodeId value(Graph &graph) const {
        return operands_.size() == 1 ? operands_[0] : graph.junction(tag_, span_of(operands_));
    }

  private:
    Tag tag_ = Tag::Or;
    Vector<NodeId> operands_;
};

template <bool kDecoded>
class States final : public Sweep {
  public:
    explicit States(const Setup &setup)
        : setup_(setup), cuts_(*setup.domain), groups_(setup), states_(setup, kLeft) {}

    [[gnu::flatten]] bool next(Result &result) override {
        while (unvisited_ > 0 || advance()) {
            if (unvisited_ == 0)
                continue;
            // Backwards, since the last state takes the place of one that is removed.
            Member &state = *states_.all()[--unvisited_];
            if (!visit(state))
                continue;
            result.group = &groups_.group();
            result.lower = ended_.lower.get();
            result.upper = position_.get();
            result.lineage = ended_.lineage.view();
            result.facts[kLeft] = state.facts.view();
            result.facts[kRight] = {};
            result.probability.reset();
            return true;
        }
        return false;
    }

  private:
    using Held = typename Cuts<kDecoded>::Held;

    struct Logged {
        Member *state;  // nullptr once the row has expired
        ByteBuffer lineage;
        bool is_first;  // of those that start together
        Held expiry;
        bool overflows;
    };

    bool advance() {
        pacer_.step();
        if (log_.empty() && groups_.head(kLeft) == nullptr && !groups_.open_next())
            return false;
        const Row *coming = groups_.head(kLeft);
        const Cut arrival = coming != nullptr ? coming->lower() : kEnd;
        cuts_.hold(position_, cuts_.earlier(arrival, next_expiry()));
        if (coming != nullptr && !cuts_.before(position_.get(), arrival))
            arrive();
        expire();
        if (log_.size() > 1)
            fold_log();
        unvisited_ = states_.all().size();
        setup_.statistics->windows += log_.empty() ? 0 : 1;
        return true;
    }

    bool expires_in_order() const {
        return !setup_.has_distance || setup_.arithmetic->keeps_order();
    }

    Cut next_expiry() {
        if (log_.empty() || expires_in_order())
            return log_.empty() ? kEnd : log_.front().expiry.get();
        Cut first = kEnd;
        for (std::size_t i = 0; i < log_.size(); i++, pacer_.step()) {
            if (log_[i].state != nullptr)
                first = cuts_.earlier(first, log_[i].expiry.get());
        }
        return first;
    }

    // Logs the rows that start at the position.
    void arrive() {
        const std::size_t earlier = log_.size();
        const std::optional<Cut> expiry =
            setup_.has_distance ? setup_.arithmetic->later(position_.get()) : kEnd;
        for (const Row *row = groups_.head(kLeft);
             row != nullptr && !cuts_.before(position_.get(), row->lower());
             row = groups_.head(kLeft)) {
            if (probability::possible(row->lineage(), setup_.probability_memory))
                append(*row, log_.size() == earlier, expiry);
            else
                setup_.statistics->dropped++;
            groups_.step(kLeft, cuts_, passed_);
        }
        if (earlier > 0 && earlier < log_.size() && is_any_certain(earlier))
            log_.pop_front(earlier);
    }

    void append(const Row &row, bool is_first, std::optional<Cut> expiry) {
        Logged &logged = log_.push_back();
        logged.state = &states_.find_or_add(row);
        logged.lineage.assign(row.lineage());
        logged.is_first = is_first;
        cuts_.hold(logged.expiry, expiry.value_or(kEnd));
        logged.overflows = !expiry;
    }

    // Whether in every world one of the rows holds, from the one at `first` on.
    bool is_any_certain(std::size_t first) {
        if (first + 1 == log_.size())
            return is_certain(log_.back().lineage.view(), setup_.probability_memory);
        any_.clear();
        for (std::size_t i = first; i < log_.size(); i++, pacer_.step())
            any_.add(log_[i].lineage.view());
        return is_certain(any_.value(), setup_.probability_memory);
    }

    // At the end of time all rows do. One that has expired still hides those before it.
    void expire() {
        for (std::size_t i = 0; i < log_.size(); i++, pacer_.step()) {
            if (!cuts_.before(position_.get(), log_[i].expiry.get())) {
                if (log_[i].overflows)
                    setup_.arithmetic->refuse_overflow();
                log_[i].state = nullptr;
            } else if (expires_in_order()) {
                break;
            }
        }
        while (!log_.empty() && log_.front().state == nullptr)
            log_.pop_front();
    }

    // A row adds itself to its own state, and takes itself from all others that began earlier.
    [[gnu::noinline]] void fold_log() {
        Graph &graph = graph_.emplace();
        folds_.resize(std::max(folds_.size(), states_.all().size()));
        for (const Member *state : states_.all())
            folds_[state->place].clear();
        begun_.clear();
        for (std::size_t first = 0, end = 0; first < log_.size(); first = end) {
            nodes_.clear();
            for (end = first; end < log_.size() && (end == first || !log_[end].is_first); end++)
                nodes_.push_back(graph.read(log_[end].lineage.view()));
            for (const Member *state : begun_) {
                for (std::size_t i = first; i < end; i++, pacer_.step()) {
                    if (log_[i].state != state)
                        folds_[state->place].add(graph, Tag::And,
                                                 graph.negation(nodes_[i - first]));
                }
            }
            for (std::size_t i = first; i < end; i++, pacer_.step())
                add_own(log_[i].state, nodes_[i - first]);
        }
    }

    void add_own(const Member *state, NodeId row) {
        if (state == nullptr)
            return;
        Fold &fold = folds_[state->place];
        if (fold.empty())
            begun_.push_back(state);
        fold.add(*graph_, Tag::Or, row);
    }

    // Empty if no row of the state is left.
    void evaluate(const Member &state, ByteBuffer &lineage) {
        lineage.clear();
        if (log_.size() == 1 && log_.front().state == &state)
            lineage.assign(log_.front().lineage.view());
        else if (log_.size() > 1 && !folds_[state.place].empty())
            graph_->write(folds_[state.place].value(*graph_), lineage);
    }

    // Returns whether a row of the state has ended, which is then in ended_.
    bool visit(Member &state) {
        pacer_.step();
        ByteBuffer &coming = ended_.lineage;
        evaluate(state, coming);
        if (coming.empty()) {
            states_.remove(state);
        } else if (state.single.continues_with(coming)) {
            return false;
        } else if (log_.size() > 1 &&
                   !probability::possible(coming.view(), setup_.probability_memory)) {
            coming.clear();
            setup_.statistics->dropped++;
        }
        state.single.replace(ended_, position_.get(), *setup_.domain);
        return !ended_.lineage.empty();
    }

    const Setup setup_;
    Cuts<kDecoded> cuts_;
    Groups groups_;
    Held position_ = {};
    Held passed_ = {};
    Ring<Logged> log_;
    AnyOf any_;

    Members states_;
    std::size_t unvisited_ = 0;  // of the states, at this stop
    OpenRow ended_;

    // Of a stop with several rows in the log.
    std::optional<Graph> graph_;
    Vector<Fold> folds_;  // by the state's place
    Vector<const Member *> begun_;
    Vector<NodeId> nodes_;
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> make_states(const Setup &setup) {
    return make_for_points<States>(setup);
}

}  // namespace tpset::sweep
