// Nearest: each row of r, uncut, with the matching rows of s that overlap it most, or else lie
// nearest within the distance. A row of s wins in the worlds in which all better ones are false.
//
//     r             |------|
//     s   |- a -|       |-- b --|   |- c -|        b,  a & !b,  c & !(a | b),  none: !(a | b | c)
//
// The rows of r are taken in the order of their start. Those of s that have started by then are
// ordered by their end, and the others by their start. Along either order no row can be better than
// a bound that only falls, so the search stops soon after it has met a certain row.
#include "core/sweep/nearest.h"

#include <set>

#include "core/sweep/certainty.h"
#include "core/sweep/groups.h"
#include "core/sweep/junction.h"
#include "core/sweep/kept_row.h"
#include "core/sweep/ring.h"

namespace tpset::sweep {
namespace {

// What two rows have in common, or else what lies between them.
struct Nearness {
    Cut lower;
    Cut upper;
    bool is_overlap;
};

template <bool kDecoded>
class Nearest final : public Sweep {
  public:
    explicit Nearest(const Setup &setup)
        : setup_(setup),
          domain_(*setup.domain),
          arithmetic_(*setup.arithmetic),
          cuts_(domain_),
          groups_(setup),
          started_(EndsEarlier{cuts_}) {}

    bool next(Result &result) override {
        while (returned_ <= candidates_.size() || take_row()) {
            pacer_.step();
            const Partner *partner = next_outcome();
            if (lineage_.empty())
                continue;
            if (!probability::possible(lineage_.view(), setup_.probability_memory)) {
                setup_.statistics->dropped++;
                continue;
            }
            result.group = &groups_.group();
            result.lower = lower_.get();
            result.upper = row_.upper.get();
            result.lineage = lineage_.view();
            result.facts[kLeft] = row_.facts();
            result.facts[kRight] = partner != nullptr ? partner->facts() : Bytes();
            result.probability.reset();
            return true;
        }
        return false;
    }

  private:
    using Held = typename Cuts<kDecoded>::Held;

    struct Partner : KeptRow<kDecoded>, HostAllocated {
        Held lower = {};
        bool is_certain = false;
    };

    struct EndsEarlier {
        Cuts<kDecoded> cuts;
        bool operator()(const Partner *a, const Partner *b) const {
            return cuts.before(a->upper.get(), b->upper.get());
        }
    };

    struct Candidate {
        const Partner *partner;
        Nearness nearness;
    };

    // Rows of s that start before the next row of r are pruned after so many.
    static constexpr std::size_t kPruneEvery = 256;

    bool take_row() {
        if (groups_.head(kLeft) == nullptr) {
            forget_partners();
            if (!groups_.open_next())
                return false;
        }
        row_.keep(*groups_.head(kLeft), cuts_);
        groups_.step(kLeft, cuts_, lower_);
        setup_.statistics->windows++;

        candidates_.clear();
        bar_.reset();
        if (!groups_.group().unmatchable) {
            admit_started();
            search_started();
            search_ahead();
            rank_candidates();
        }
        better_.clear();
        returned_ = counted_ = 0;
        return true;
    }

    // Sets lineage_ for the next candidate, or after the last one for there being none.
    const Partner *next_outcome() {
        const std::size_t n = returned_++;
        if (n == candidates_.size() && bar_) {
            lineage_.clear();
            return nullptr;
        }
        if (n == 0 || n == candidates_.size() ||
            is_better(candidates_[n - 1].nearness, candidates_[n].nearness)) {
            for (; counted_ < n; counted_++, pacer_.step())
                better_.add(candidates_[counted_].partner->lineage());
            concatenate(Concatenation::AndNot, row_.lineage(), better_.value(), unmatched_);
        }
        if (n == candidates_.size()) {
            lineage_.swap(unmatched_);
            return nullptr;
        }
        const Partner *partner = candidates_[n].partner;
        if (partner->lineage() == lineage::kTrue)
            lineage_.assign(unmatched_.view());
        else
            lineage::conjoin(unmatched_.view(), partner->lineage(), lineage_);
        return partner;
    }

    Nearness nearness_of(Cut lower, Cut upper) const {
        const Cut start = cuts_.later(lower, lower_.get());
        const Cut end = cuts_.earlier(upper, row_.upper.get());
        return cuts_.before(start, end) ? Nearness{start, end, true} : Nearness{end, start, false};
    }

    bool is_better(const Nearness &a, const Nearness &b) const {
        if (a.is_overlap != b.is_overlap)
            return a.is_overlap;
        const int order = arithmetic_.compare_lengths(a.lower, a.upper, b.lower, b.upper);
        return a.is_overlap ? order > 0 : order < 0;
    }

    bool is_outdone(const Nearness &nearness) const { return bar_ && is_better(*bar_, nearness); }

    bool is_in_reach(const Nearness &nearness) const {
        return nearness.is_overlap || arithmetic_.within_gap(nearness.lower, nearness.upper);
    }

    // The partner must not be outdone.
    void consider(const Partner &partner, const Nearness &nearness) {
        if (domain_.has_condition && !domain_.matches(row_.facts(), partner.facts()))
            return;
        candidates_.push_back({&partner, nearness});
        if (partner.is_certain)
            bar_ = nearness;
    }

    void search_started() {
        for (auto next = started_.rbegin(); next != started_.rend(); ++next, pacer_.step()) {
            const Partner &partner = **next;
            const Nearness nearness = nearness_of(partner.lower.get(), partner.upper.get());
            if (is_outdone(nearness))
                return;
            // Where the distance keeps their order, prune() has left only rows in reach.
            if (arithmetic_.keeps_order() || is_in_reach(nearness))
                consider(partner, nearness);
        }
    }

    void search_ahead() {
        for (std::size_t i = 0; i < ahead_.size() || read_ahead(); i++, pacer_.step()) {
            const Partner &partner = *ahead_[i];
            const Nearness bound = nearness_of(partner.lower.get(), kEnd);
            if (is_outdone(bound) || !is_in_reach(bound))
                return;
            if (!cuts_.before(partner.upper.get(), row_.upper.get()))
                consider(partner, bound);
            else if (const Nearness own = {bound.lower, partner.upper.get(), true};
                     !is_outdone(own))
                consider(partner, own);
        }
    }

    // Best first, and none that a certain row beats.
    void rank_candidates() {
        if (candidates_.size() < 2)
            return;
        const auto outdone = [&](const Candidate &candidate) {
            pacer_.step();
            return is_outdone(candidate.nearness);
        };
        candidates_.erase(std::remove_if(candidates_.begin(), candidates_.end(), outdone),
                          candidates_.end());
        paced_sort(candidates_.begin(), candidates_.end(),
                   [&](const Candidate &a, const Candidate &b) {
                       return is_better(a.nearness, b.nearness);
                   });
    }

    // Reads the next row of s that can hold.
    bool read_ahead() {
        for (; const Row *row = groups_.head(kRight); groups_.step(kRight, cuts_, passed_)) {
            if (arithmetic_.is_void(row->lower(), row->upper()) ||
                !probability::possible(row->lineage(), setup_.probability_memory))
                continue;
            if (spare_.empty())
                spare_.push_back(owned_.emplace_back(std::make_unique<Partner>()).get());
            Partner &partner = *(ahead_.push_back() = spare_.back());
            spare_.pop_back();
            partner.keep(*row, cuts_);
            partner.is_certain = is_certain(row->lineage(), setup_.probability_memory);
            groups_.step(kRight, cuts_, partner.lower);
            return true;
        }
        return false;
    }

    void admit_started() {
        for (std::size_t count = 1; !ahead_.empty() || read_ahead(); count++, pacer_.step()) {
            Partner *partner = ahead_.front();
            if (cuts_.before(lower_.get(), partner->lower.get()))
                break;
            ahead_.pop_front();
            started_.insert(started_.end(), partner);
            if (partner->is_certain && cuts_.before(certain_until_.get(), partner->upper.get()))
                cuts_.hold(certain_until_, partner->upper.get());
            if (count % kPruneEvery == 0)
                prune();
        }
        prune();
    }

    // Drops the rows that have ended, and that no row of r can choose from here on.
    void prune() {
        for (; !started_.empty(); started_.erase(started_.begin()), pacer_.step()) {
            const Cut end = (*started_.begin())->upper.get();
            if (cuts_.before(lower_.get(), end) ||
                (!is_hidden(end) && arithmetic_.within_gap(end, lower_.get())))
                return;
            spare_.push_back(*started_.begin());
        }
    }

    // Whether a certain row ends later, and is a match in reach wherever the other is.
    bool is_hidden(Cut end) const {
        return !domain_.has_condition && arithmetic_.keeps_order() &&
               cuts_.before({end.point, Edge::After}, before_point(certain_until_.get()));
    }

    static Cut before_point(Cut cut) {
        return cut.is_bounded() ? Cut{cut.point, Edge::Before} : cut;
    }

    void forget_partners() {
        spare_.insert(spare_.end(), started_.begin(), started_.end());
        started_.clear();
        for (; !ahead_.empty(); ahead_.pop_front())
            spare_.push_back(ahead_.front());
        cuts_.hold(certain_until_, kBeginning);
    }

    const Setup setup_;
    Domain &domain_;
    TimeArithmetic &arithmetic_;
    Cuts<kDecoded> cuts_;
    Groups groups_;

    KeptRow<kDecoded> row_;  // of r
    Held lower_ = {};
    Vector<Candidate> candidates_;
    std::optional<Nearness> bar_;  // of the best one that is certain
    std::size_t returned_ = 1;     // of the candidates, and then of the row without any
    AnyOf better_;                 // the first counted_ candidates
    std::size_t counted_ = 0;
    ByteBuffer unmatched_;  // the row, and none of those
    ByteBuffer lineage_;

    // Rows of s.
    std::multiset<Partner *, EndsEarlier, Allocator<Partner *>> started_;
    Ring<Partner *> ahead_;
    Held certain_until_ = {};  // the latest end of a certain row that has started
    Vector<Partner *> spare_;
    Vector<std::unique_ptr<Partner>> owned_;
    Held passed_ = {};
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> make_nearest(const Setup &setup) {
    return make_for_points<Nearest>(setup);
}

}  // namespace tpset::sweep
