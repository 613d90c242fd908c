#include "core/threshold/threshold.h"

#include <algorithm>
#include <iterator>
#include <set>

#include "core/probability/probability.h"
#include "core/sweep/groups.h"
#include "core/sweep/kept_row.h"

namespace tpset::threshold {
namespace {

using namespace sweep;

template <bool kDecoded>
class ThresholdJoin final : public Sweep {
  public:
    ThresholdJoin(const Setup &setup, Order &order)
        : setup_(setup),
          order_(order),
          is_anti_(setup.operation == Operation::AntiJoin),
          pads_(setup.operation == Operation::LeftJoin),
          cuts_(*setup.domain),
          groups_(setup),
          placed_{Placed(Readier{&order, kLeft}), Placed(Readier{&order, kRight})},
          boundary_(placed_[kLeft].end()) {}

    bool next(Result &result) override {
        while (finished_.empty()) {
            if (!move_on())
                return false;
        }
        const Member &member = *finished_.back();
        finished_.pop_back();
        pacer_.step();
        result.group = &groups_.group();
        result.lower = member.since.get();
        result.upper = position_.get();
        result.lineage = member.row.lineage();
        result.facts[kLeft] = member.row.facts();
        result.facts[kRight] = {};
        return true;
    }

  private:
    struct Member;
    using Held = typename Cuts<kDecoded>::Held;
    using Owned = std::unique_ptr<Member>;

    struct Readier {
        Order *order;
        Side side;

        bool operator()(const Member *a, const Member *b) const {
            return order->before(side, a->value.view(), b->value.view());
        }
    };

    using Placed = std::multiset<Member *, Readier, Allocator<Member *>>;

    // A row waits, without a value, until the other side has a valid row.
    enum class State { Waiting, Placed, Impossible };

    struct Member : HostAllocated {
        KeptRow<kDecoded> row;
        ByteBuffer value;
        Side side = kLeft;
        State state = State::Waiting;
        std::size_t waits_at = 0;
        typename Placed::iterator place = {};
        bool passes = false;
        Held since = {};
    };

    // Goes to the next cut at which a row starts or ends. No row passes and stops passing at the
    // same one.
    bool move_on() {
        for (Owned &member : ended_)
            spare_.push_back(std::move(member));
        ended_.clear();
        if (!has_rows(kLeft) && groups_.head(kLeft) == nullptr && !open_group())
            return false;

        pacer_.step();
        cuts_.hold(position_, next_cut());
        while (!valid_.empty() && is_reached(valid_.front()->row.upper.get()))
            leave_first();
        const std::size_t waited = waiting_[kLeft].size();
        for (const Side side : kSides) {
            while (groups_.head(side) != nullptr && is_reached(groups_.head(side)->lower())) {
                if (side == kLeft || !groups_.group().unmatchable)
                    enter(side, *groups_.head(side));
                groups_.step(side, cuts_, passed_);
            }
        }

        if (has_rows(kLeft))
            place_waiting(kRight);
        if (std::exchange(first_has_changed_, false))
            move_boundary();
        if (pads_ || has_rows(kRight))
            place_waiting(kLeft);
        for (std::size_t i = waited; i < waiting_[kLeft].size(); i++)
            set_match(*waiting_[kLeft][i], false);
        return true;
    }

    bool open_group() {
        while (!valid_.empty())
            leave_first();
        return groups_.open_next();
    }

    bool has_rows(Side side) const { return !placed_[side].empty() || !waiting_[side].empty(); }
    bool is_reached(Cut cut) const { return !cuts_.before(position_.get(), cut); }

    Cut next_cut() const {
        Cut cut = valid_.empty() ? kEnd : valid_.front()->row.upper.get();
        for (const Side side : kSides) {
            if (const Row *head = groups_.head(side))
                cut = cuts_.earlier(cut, head->lower());
        }
        return cut;
    }

    auto ends_later() const {
        return [this](const Owned &a, const Owned &b) {
            return cuts_.before(b->row.upper.get(), a->row.upper.get());
        };
    }

    void enter(Side side, const Row &row) {
        if (spare_.empty())
            spare_.push_back(std::make_unique<Member>());
        Member &member = *valid_.emplace_back(std::move(spare_.back()));
        spare_.pop_back();
        member.row.keep(row, cuts_);
        member.side = side;
        member.state = State::Waiting;
        member.waits_at = waiting_[side].size();
        waiting_[side].push_back(&member);
        std::push_heap(valid_.begin(), valid_.end(), ends_later());
    }

    void leave_first() {
        pacer_.step();
        std::pop_heap(valid_.begin(), valid_.end(), ends_later());
        Member &member = *ended_.emplace_back(std::move(valid_.back()));
        valid_.pop_back();
        set_passing(member, false);
        if (member.state == State::Waiting) {
            Vector<Member *> &waiting = waiting_[member.side];
            waiting[member.waits_at] = waiting.back();
            waiting.back()->waits_at = member.waits_at;
            waiting.pop_back();
        } else if (member.state == State::Placed) {
            if (member.side == kRight)
                first_has_changed_ |= member.place == placed_[kRight].begin();
            else if (member.place == boundary_)
                ++boundary_;
            placed_[member.side].erase(member.place);
        }
    }

    void place_waiting(Side side) {
        for (Member *member : waiting_[side]) {
            pacer_.step();
            // The condition must not fail on a row that holds in no world.
            if (!is_possible(*member)) {
                member->state = State::Impossible;
                continue;
            }
            order_.evaluate(side, member->row.facts(), member->value);
            member->place = placed_[side].insert(member);
            member->state = State::Placed;
            if (side == kRight)
                first_has_changed_ |= member->place == placed_[kRight].begin();
            else
                set_match(*member, settle_match(*member));
        }
        waiting_[side].clear();
    }

    // For a row of r that has just been placed. Except at the boundary, its neighbour tells.
    bool settle_match(const Member &member) {
        const auto after = std::next(member.place);
        if (after != boundary_)
            return after != placed_[kLeft].end() && (*after)->passes != is_anti_;
        if (matches(member))
            return true;
        boundary_ = member.place;
        return false;
    }

    void move_boundary() {
        const auto old = boundary_;
        for (; boundary_ != placed_[kLeft].end() && matches(**boundary_); ++boundary_)
            set_match(**boundary_, true);
        if (boundary_ != old)
            return;
        while (boundary_ != placed_[kLeft].begin() && !matches(**std::prev(boundary_)))
            set_match(**--boundary_, false);
    }

    bool matches(const Member &member) {
        Domain &domain = *setup_.domain;
        const Placed &s = placed_[kRight];
        if (s.empty() && !pads_)
            return false;
        return !domain.has_condition ||
               domain.matches(member.row.facts(), s.empty() ? Bytes() : (*s.begin())->row.facts());
    }

    bool is_possible(const Member &member) const {
        const lineage::View formula = member.row.lineage();
        return member.state == State::Placed || formula == lineage::kTrue ||
               probability::possible(formula, setup_.probability_memory);
    }

    void set_match(Member &member, bool has_match) {
        pacer_.step();
        set_passing(member, has_match != is_anti_);
    }

    void set_passing(Member &member, bool passes) {
        if (std::exchange(member.passes, passes) == passes)
            return;
        if (passes)
            return cuts_.hold(member.since, position_.get());
        setup_.statistics->windows++;
        if (is_possible(member))
            finished_.push_back(&member);
        else
            setup_.statistics->dropped++;
    }

    const Setup setup_;
    Order &order_;
    const bool is_anti_;
    const bool pads_;
    Cuts<kDecoded> cuts_;
    Groups groups_;
    Held position_ = {};
    Held passed_ = {};

    Vector<Owned> valid_;  // a heap, by their ends
    Vector<Owned> ended_;  // at the position; finished_ may point to them
    Vector<Owned> spare_;
    Vector<Member *> waiting_[2];
    Placed placed_[2];
    typename Placed::iterator boundary_;  // the first row of r that has no match
    bool first_has_changed_ = false;      // of s
    Vector<const Member *> finished_;     // rows of r that passed up to the position
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> make_join(const Setup &setup, Order &order) {
    if (setup.domain->points_decoded)
        return std::make_unique<ThresholdJoin<true>>(setup, order);
    return std::make_unique<ThresholdJoin<false>>(setup, order);
}

}  // namespace tpset::threshold
