// Lasting: the stretches of a fact that are at least the distance long. From each window there is a
// shortest *run* that is long enough. A window lasts if one of the runs through it holds.
//
//     windows     |- a -|---- b ----|---- c ----|- d -|
//     lasting 2   | a&b | a&b | b&c | b&c | c&d | c&d |
//
// A run that ends before the window counts as well, if it is drawn out to there. Only the latest
// of those is needed, as the others contain it.
#include "core/sweep/lasting.h"

#include "core/sweep/chain.h"

namespace tpset::sweep {
namespace {

template <bool kDecoded>
class LastingRule {
  public:
    LastingRule(const Setup &setup, Chain<kDecoded> &chain) : cuts_(*setup.domain), chain_(chain) {}

    Cut position() const {
        return in_chain_ ? chain_[current_].lower.get() : chain_[current_].upper.get();
    }

    bool advance(ByteBuffer &lineage) {
        pacer_.step();
        lineage.clear();
        if (!in_chain_) {
            if (!chain_.restart())
                return false;
            runs_.clear();
            current_ = 0;
        } else if (has_window(current_ + 1)) {
            current_++;
        } else {
            in_chain_ = false;
            return true;
        }
        in_chain_ = true;
        add_run();
        drop_runs();
        evaluate(lineage);
        return true;
    }

  private:
    static constexpr std::size_t kNever = SIZE_MAX;

    struct Run {
        std::size_t end;     // its last window, or kNever
        ByteBuffer lineage;  // once it has been needed
    };

    Run &run_from(std::size_t start) { return runs_[start - chain_.first()]; }

    // Of the run from `start`, drawn out to the current window.
    std::size_t end_of(std::size_t start) { return std::max(run_from(start).end, current_); }

    bool has_window(std::size_t number) { return number <= chain_.last() || chain_.extend(); }

    // Lengths are those of the bounds' values, whether or not these are included.
    bool is_long(std::size_t start, std::size_t end) const {
        Cut due = chain_[start].due.get();
        if (due.edge == Edge::End)
            return chain_.is_endless(end);
        if (due.is_bounded())
            due.edge = Edge::Before;
        return !cuts_.before(chain_[end].upper.get(), due);
    }

    void add_run() {
        std::size_t end = current_;
        if (!runs_.empty() && !chain_[current_].is_early)
            end = std::max(end, runs_.back().end);
        for (; end != kNever && !is_long(current_, end); pacer_.step())
            end = has_window(end + 1) ? end + 1 : kNever;
        Run &run = runs_.push_back();
        run.end = end;
        run.lineage.clear();
    }

    void drop_runs() {
        while (runs_.size() > 1 && runs_[0].end <= current_ && runs_[1].end <= current_) {
            runs_.pop_front();
            chain_.drop_first();
        }
    }

    void evaluate(ByteBuffer &lineage) {
        terms_.clear();
        std::size_t furthest = 0;
        for (std::size_t start = chain_.first(); start <= current_; start++, pacer_.step()) {
            const std::size_t end = end_of(start);
            if (end == kNever && chain_.is_orderly())
                break;
            // A stretch that starts earlier may have to reach further.
            const bool needs_exact_start = end < furthest;
            furthest = std::max(furthest, end);
            const bool contains_next =
                !needs_exact_start && start < current_ && end_of(start + 1) == end;
            if (end != kNever && !contains_next)
                terms_.push_back(lineage_from(start, needs_exact_start));
        }
        if (terms_.size() == 1)
            lineage.assign(terms_[0]);
        else if (!terms_.empty())
            lineage::disjoin_all(terms_.data(), terms_.size(), lineage);
    }

    lineage::View lineage_from(std::size_t start, bool exactly) {
        Run &run = run_from(start);
        if (exactly)
            chain_.started_between(start, start, end_of(start), run.lineage);
        else if (run.lineage.empty() || run.end < current_)
            chain_.all_of(start, end_of(start), run.lineage);
        return run.lineage.view();
    }

    Cuts<kDecoded> cuts_;
    Chain<kDecoded> &chain_;
    bool in_chain_ = false;
    std::size_t current_ = 0;
    Ring<Run> runs_;               // from each window up to the current one
    Vector<lineage::View> terms_;  // kept only for its memory
    Pacer pacer_;
};

template <bool kDecoded>
using Lasting = ChainSweep<LastingRule<kDecoded>, kDecoded>;

}  // namespace

std::unique_ptr<Sweep> make_lasting(const Setup &setup) {
    return make_for_points<Lasting>(setup);
}

}  // namespace tpset::sweep
