// What Held and Lasting share. A fact's rows are first made into windows without overlaps, as by
// Distinct. Windows that touch form a chain, and in each world a stretch is a run of true ones.
//
//     windows   |- a -|- b -|- c -|    |- d -|       two chains
//
// A window is *due* at its start plus the distance. Later windows are mostly due later, but adding
// a month does not always keep that order. So it can matter where exactly a stretch starts.
#pragma once

#include "core/base/pacer.h"
#include "core/probability/probability.h"
#include "core/sweep/cuts.h"
#include "core/sweep/open_row.h"
#include "core/sweep/ring.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

// The windows of a chain that have been read and are still needed. They keep their numbers.
template <bool kDecoded>
class Chain {
  public:
    struct Window {
        typename Cuts<kDecoded>::Held lower;
        typename Cuts<kDecoded>::Held upper;
        typename Cuts<kDecoded>::Held due;  // kEnd if it never is
        bool overflows;                     // never, as the type has no such point
        bool is_early;                      // due before the window that it follows
        ByteBuffer lineage;
    };

    explicit Chain(const Setup &setup)
        : cuts_(*setup.domain), arithmetic_(*setup.arithmetic), source_(make_windows(setup)) {}

    const Group &group() const { return group_; }
    std::size_t first() const { return first_; }
    std::size_t last() const { return first_ + windows_.size() - 1; }
    const Window &operator[](std::size_t number) const { return windows_[number - first_]; }

    // Whether the windows are due in their own order.
    bool is_orderly() const { return early_ == 0; }

    // Whether no instant follows the window.
    bool is_endless(std::size_t number) const {
        const Cut upper = (*this)[number].upper.get();
        return !upper.is_bounded() || arithmetic_.is_void(upper, kEnd);
    }

    // Moves on to the first window of the next chain, if there is one.
    bool restart() {
        if (!peek())
            return false;
        if (ahead_.group->serial != group_.serial) {
            group_.serial = ahead_.group->serial;
            group_.code = ahead_.group->code;
            group_.key.assign(ahead_.group->key.view());
        }
        windows_.clear();
        first_ = early_ = 0;
        take();
        return true;
    }

    // Reads one more window, unless the chain has ended.
    bool extend() {
        if (!peek() || ahead_.group->serial != group_.serial ||
            cuts_.before(windows_.back().upper.get(), ahead_.lower))
            return false;
        take();
        return true;
    }

    void drop_first() {
        windows_.pop_front();
        first_++;
        early_ -= windows_.front().is_early ? 1 : 0;
    }

    // The worlds in which these windows all hold.
    void all_of(std::size_t from, std::size_t to, ByteBuffer &out) {
        if (from == to)
            return out.assign((*this)[from].lineage.view());
        terms_.clear();
        for (std::size_t number = from; number <= to; number++, pacer_.step())
            terms_.push_back((*this)[number].lineage.view());
        lineage::conjoin_all(terms_.data(), terms_.size(), out);
    }

    // Those in which a stretch starts in one of the windows `earliest` to `latest`, and reaches the
    // window `to`. The window before `earliest` must still be there.
    void started_between(std::size_t earliest, std::size_t latest, std::size_t to,
                         ByteBuffer &out) {
        ByteBuffer reaches;
        ByteBuffer started_earlier;
        all_of(latest, to, reaches);
        all_of(earliest - 1, latest - 1, started_earlier);
        lineage::subtract(reaches.view(), started_earlier.view(), out);
    }

  private:
    static std::unique_ptr<Sweep> make_windows(Setup setup) {
        setup.operation = Operation::Distinct;
        setup.may_hide_lineage = setup.may_evaluate = false;
        return Sweep::make(setup);
    }

    bool peek() { return has_ahead_ || (has_ahead_ = source_->next(ahead_)); }

    void take() {
        has_ahead_ = false;
        Window &window = windows_.push_back();
        cuts_.hold(window.lower, ahead_.lower);
        cuts_.hold(window.upper, ahead_.upper);
        window.lineage.assign(ahead_.lineage);
        const std::optional<Cut> due = arithmetic_.later(ahead_.lower);
        cuts_.hold(window.due, due.value_or(kEnd));
        window.overflows = !due;
        window.is_early =
            windows_.size() > 1 && cuts_.before(window.due.get(), (*this)[last() - 1].due.get());
        early_ += window.is_early ? 1 : 0;
    }

    Cuts<kDecoded> cuts_;
    TimeArithmetic &arithmetic_;
    std::unique_ptr<Sweep> source_;
    Result ahead_ = {};
    bool has_ahead_ = false;

    Group group_;
    Ring<Window> windows_;
    std::size_t first_ = 0;
    std::size_t early_ = 0;        // of the windows after the first
    Vector<lineage::View> terms_;  // kept only for its memory
    Pacer pacer_;
};

// Makes rows of what a Rule says about each chain:
//
//     bool advance(ByteBuffer &lineage);   // to the next stop, with the lineage from there on
//     Cut position() const;
//
// The lineage is empty at the end of a chain. At the end of all, advance() returns false.
template <typename Rule, bool kDecoded>
class ChainSweep final : public Sweep {
  public:
    explicit ChainSweep(const Setup &setup) : setup_(setup), chain_(setup), rule_(setup, chain_) {}

    [[gnu::flatten]] bool next(Result &result) override {
        ByteBuffer &coming = ended_.lineage;
        while (rule_.advance(coming)) {
            if (open_.continues_with(coming))
                continue;
            if (!coming.empty() &&
                !probability::possible(coming.view(), setup_.probability_memory)) {
                coming.clear();
                setup_.statistics->dropped++;
            }
            open_.replace(ended_, rule_.position(), *setup_.domain);
            if (ended_.lineage.empty())
                continue;
            result.group = &chain_.group();
            result.lower = ended_.lower.get();
            result.upper = rule_.position();
            result.lineage = ended_.lineage.view();
            result.probability.reset();
            return true;
        }
        return false;
    }

  private:
    const Setup setup_;
    Chain<kDecoded> chain_;
    Rule rule_;
    OpenRow open_;
    OpenRow ended_;
};

}  // namespace tpset::sweep
