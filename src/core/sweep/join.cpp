// The joins. A group's rows share only the key, so each side of a window has several *members*,
// one for each fact. A stop looks only at the members that changed there, so the work follows the
// size of the result:
//
//  1. A changed member ends its *pairs*. Pairs are not stored: one began when the later of its two
//     members last changed.
//  2. Semi, anti and outer joins give *single* rows, for one member against the OR of its partners.
//     Without a further condition every member has the same partners: all of the other side.
//
// An outer join pads with NULLs, and a member whose facts are all NULL looks just the same. To keep
// the result duplicate-free, pairs with such a *blank* member go into the padded row.
//
// In a join of bags each row is a member of its own, and none is blank.
#include "core/sweep/join.h"

#include "core/probability/probability.h"
#include "core/sweep/advancer.h"
#include "core/sweep/members.h"

namespace tpset::sweep {
namespace {

using lineage::View;

template <bool kDecoded>
class Join final : public Sweep {
  public:
    struct Ticket {
        Member *member;
        const Disjunction::Term *in_member;
        const Disjunction::Term *in_side;
        Summarizer::Term *in_summarizer;  // instead of those two
    };

    explicit Join(const Setup &setup)
        : setup_(setup),
          domain_(*setup.domain),
          meaning_(meaning_of(setup.operation)),
          advancer_(setup),
          sides_{{Members(setup, kLeft)}, {Members(setup, kRight)}},
          summarizer_(setup_) {}

    Ticket enter(Side side, const Row &row) {
        Ticket ticket = {};
        if (meaning_.pairs || has_singles(side) || domain_.has_condition) {
            ticket.member = &sides_[side].members.find_or_add(row);
            touch(side, *ticket.member);
        }
        sides_[side].all_touched = true;
        if (summarizer_.is_active()) {
            ticket.in_summarizer = summarizer_.enter(pool_of(ticket), row.lineage());
            return ticket;
        }
        if (ticket.member != nullptr)
            ticket.in_member = add(ticket.member->rows, row);
        if (has_singles(other(side)) && !domain_.has_condition)
            ticket.in_side = add(sides_[side].all, row);
        return ticket;
    }

    void leave(Side side, const Ticket &ticket) {
        if (ticket.member != nullptr)
            touch(side, *ticket.member);
        sides_[side].all_touched = true;
        if (ticket.in_member != nullptr)
            ticket.member->rows.remove(ticket.in_member);
        if (ticket.in_side != nullptr)
            sides_[side].all.remove(ticket.in_side);
        if (ticket.in_summarizer != nullptr)
            summarizer_.leave(ticket.in_summarizer);
    }

    bool next(Result &result) override {
        while (handed_out_ == finished_) {
            handed_out_ = finished_ = 0;
            if (!work())
                return false;
        }
        const Finished &row = queue_[handed_out_++];
        result.group = &advancer_.group();
        result.lower = row.row.lower.get();
        result.upper = advancer_.position();
        result.lineage = row.row.lineage.view();
        for (const Side side : kSides)
            result.facts[side] = row.members[side] ? row.members[side]->facts.view() : Bytes();
        return true;
    }

  private:
    struct SideState {
        Members members;
        Vector<Member *> stale = {};
        Disjunction all = {};
        ByteBuffer all_before = {};  // as the other side's members last saw it
        bool all_touched = false;
    };

    struct Touch {
        Side side;
        Member *member;
    };

    struct Finished {
        const Member *members[2];
        OpenRow row;
    };

    using Pair = std::pair<const Member *, const Member *>;

    bool has_singles(Side side) const { return meaning_.single[side] != Concatenation::None; }
    bool is_padded(Side side) const { return meaning_.pairs && has_singles(side); }
    bool can_match() const { return !advancer_.group().unmatchable; }

    bool matches(const Member &left, const Member &right) {
        return !domain_.has_condition || domain_.matches(left.facts.view(), right.facts.view());
    }

    const Disjunction::Term *add(Disjunction &rows, const Row &row) {
        const Disjunction::Term *term = rows.add(row.lineage());
        should_summarize_ |= summarizer_.is_worthwhile(rows);
        return term;
    }

    void touch(Side side, Member &member) {
        if (!std::exchange(member.touched, true))
            touched_.push_back({side, &member});
    }

    void mark_stale(Side side, Member &member) {
        if (has_singles(side) && !std::exchange(member.stale, true))
            sides_[side].stale.push_back(&member);
    }

    // Goes on until some rows are finished. Pairs come one member at a time, because a single stop
    // can end as many as the square of the valid rows.
    bool work() {
        if (singles_done_ && !move_on())
            return false;
        while (visited_ < touched_.size()) {
            const Touch &touch = touched_[visited_++];
            if (touch.member->changed && can_match())
                visit_pairs(touch.side, *touch.member);
            if (finished_ > 0)
                return true;
        }
        update_singles();
        singles_done_ = true;
        return true;
    }

    bool move_on() {
        for (const auto [side, member] : touched_) {
            pacer_.step();
            if (member->changed)
                sides_[side].members.settle(*member, advancer_.position(), domain_);
            member->touched = member->changed = false;
            if (member->rows.empty())
                sides_[side].members.remove(*member);
        }
        touched_.clear();
        visited_ = 0;

        if (should_summarize_)
            start_summarizing();
        if (!advancer_.advance(*this))
            return false;
        if (summarizer_.is_active())
            summarizer_.end_stop([this](const Summarizer::Pool &pool) { rewrite_open_rows(pool); });
        for (const auto [side, member] : touched_) {
            pacer_.step();
            member->changed = !same_bytes(member->before.view(), member->rows.value());
            if (member->changed)
                mark_stale(side, *member);
        }
        singles_done_ = false;
        return true;
    }

    // Rows are summarized only where those of r are in a member alone, and those of s in `all`.
    Summarizer::Pool &pool_of(const Ticket &ticket) {
        return ticket.member != nullptr ? ticket.member->pool() : pool_of_all_;
    }

    [[gnu::noinline]] void start_summarizing() {
        advancer_.visit_valid([&](Side side, Ticket &ticket) {
            Disjunction &rows = side == kLeft ? ticket.member->rows : sides_[kRight].all;
            const Disjunction::Term *plain = side == kLeft ? ticket.in_member : ticket.in_side;
            ticket = {ticket.member, nullptr, nullptr,
                      summarizer_.adopt(pool_of(ticket), rows, plain)};
        });
        summarizer_.start();
        rewrite_open_rows(pool_of_all_);
        should_summarize_ = false;
    }

    void rewrite_open_rows(const Summarizer::Pool &pool) {
        auto *owner = static_cast<Member *>(pool.owner);
        for (Member *member :
             owner != nullptr ? Span<Member *>{&owner, 1} : sides_[kLeft].members.all()) {
            pacer_.step();
            single_lineage(kLeft, member, member->single.lineage);
        }
    }

    bool tracks_partners() const {
        return domain_.has_condition && (has_singles(kLeft) || has_singles(kRight));
    }

    // Pairs that only begin here need no visit, unless partners are tracked.
    void visit_pairs(Side side, Member &member) {
        const Members &partners = sides_[other(side)].members;
        if (!tracks_partners() && (!meaning_.pairs || member.before.empty()))
            return;
        for (Member *partner : tracks_partners() ? partners.all() : partners.established()) {
            pacer_.step();
            // If both changed, the pair is the left one's to visit.
            if (side == kLeft)
                visit_pair(member, *partner);
            else if (!partner->changed)
                visit_pair(*partner, member);
        }
    }

    void visit_pair(Member &left, Member &right) {
        const bool was = !left.before.empty() && !right.before.empty();
        const bool is = !left.rows.empty() && !right.rows.empty();
        if (!(was || is) || !matches(left, right))
            return;
        if (tracks_partners()) {
            update_partner(kLeft, left, right, was, is);
            update_partner(kRight, right, left, was, is);
        }
        const bool looks_padded =
            (right.blank && is_padded(kLeft)) || (left.blank && is_padded(kRight));
        if (was && meaning_.pairs && !looks_padded)
            end_pair(left, right, is);
    }

    void update_partner(Side side, Member &member, Member &partner, bool was, bool is) {
        if (!has_singles(side))
            return;
        if (was)
            member.partners.remove(partner.before.view());
        if (is)
            member.partners.add(partner.rows.value());
        mark_stale(side, member);
    }

    void end_pair(Member &left, Member &right, bool goes_on) {
        Finished &row = vacancy(&left, &right);
        lineage::conjoin(left.before.view(), right.before.view(), row.row.lineage);

        const Pair pair = {&left, &right};
        if (const auto carried = carried_.find(pair); carried != carried_.end()) {
            row.row.lower = std::move(carried->second);
            carried_.erase(carried);
        } else {
            const bool right_is_later = domain_.before(left.since.get(), right.since.get());
            row.row.lower.set((right_is_later ? right : left).since.get(), domain_);
        }

        if (goes_on) {
            lineage::conjoin(left.rows.value(), right.rows.value(), scratch_);
            if (row.row.continues_with(scratch_)) {
                carried_.emplace(pair, std::move(row.row.lower));
                return;
            }
        }
        finish_if_possible(row);
    }

    void update_singles() {
        const bool shares_blank_row = is_padded(kLeft) && is_padded(kRight);
        bool blank_row_is_stale = false;
        for (const Side side : kSides) {
            if (partners_of_all_changed(side)) {
                for (Member *member : sides_[side].members.all())
                    mark_stale(side, *member);
            }
            for (Member *member : sides_[side].stale) {
                pacer_.step();
                member->stale = false;
                if (member->blank && shares_blank_row) {
                    blank_row_is_stale = true;
                    continue;
                }
                Finished &row = side == kLeft ? vacancy(member, nullptr) : vacancy(nullptr, member);
                single_lineage(side, member, row.row.lineage);
                turn(member->single, row);
            }
            sides_[side].stale.clear();
        }

        if (blank_row_is_stale) {
            ByteBuffer parts[2];
            for (const Side side : kSides)
                single_lineage(side, sides_[side].members.blank(), parts[side]);
            Finished &row = vacancy(nullptr, nullptr);
            concatenate(Concatenation::Or, parts[kLeft].view(), parts[kRight].view(),
                        row.row.lineage);
            turn(blank_row_, row);
        }
    }

    // The other side's OR is worked out only while this side has a member to see it.
    bool partners_of_all_changed(Side side) {
        SideState &partners = sides_[other(side)];
        if (!partners.all_touched || sides_[side].members.empty())
            return false;
        partners.all_touched = false;
        const Member *blank = partners.members.blank();
        if (same_bytes(partners.all_before.view(), partners.all.value()))
            return blank != nullptr && blank->changed;
        partners.all_before.assign(partners.all.value());
        return true;
    }

    void single_lineage(Side side, Member *member, ByteBuffer &out) {
        if (member == nullptr || member->rows.empty())
            return out.clear();
        const View own = member->rows.value();
        Disjunction &partners = domain_.has_condition ? member->partners : sides_[other(side)].all;
        concatenate(meaning_.single[side], own, can_match() ? partners.value() : View(), out);

        Member *blank = sides_[other(side)].members.blank();
        if (!is_padded(side) || blank == nullptr || blank->rows.empty() || !can_match() ||
            !(side == kLeft ? matches(*member, *blank) : matches(*blank, *member)))
            return;
        ByteBuffer pair;
        lineage::conjoin(own, blank->rows.value(), pair);
        lineage::disjoin(out.view(), pair.view(), scratch_);
        out.swap(scratch_);
    }

    // Goes on with the lineage in `row`, which takes the row that ends here, if one does.
    void turn(OpenRow &open, Finished &row) {
        if (open.continues_with(row.row.lineage))
            return;
        open.replace(row.row, advancer_.position(), domain_);
        finish_if_possible(row);
    }

    // The queue's next place. It counts only once finish_if_possible() has taken it.
    Finished &vacancy(const Member *left, const Member *right) {
        if (finished_ == queue_.size())
            queue_.emplace_back();
        Finished &row = queue_[finished_];
        row.members[kLeft] = left;
        row.members[kRight] = right;
        return row;
    }

    void finish_if_possible(const Finished &row) {
        const View formula = row.row.lineage.view();
        if (!formula.empty() && probability::possible(formula, setup_.probability_memory))
            finished_++;
    }

    const Setup setup_;
    Domain &domain_;
    const Meaning meaning_;
    Advancer<Ticket, kDecoded> advancer_;
    SideState sides_[2];

    Vector<Touch> touched_;  // at the current stop
    std::size_t visited_ = 0;
    bool singles_done_ = true;

    Map<Pair, HeldCut> carried_;  // starts of pairs whose lineage outlasted a member's change
    OpenRow blank_row_;           // a full join's row of nothing but NULLs

    Summarizer summarizer_;
    Summarizer::Pool pool_of_all_{kRight, sides_[kRight].all};
    bool should_summarize_ = false;

    Vector<Finished> queue_;
    std::size_t finished_ = 0;
    std::size_t handed_out_ = 0;

    ByteBuffer scratch_;
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> make_join(const Setup &setup) {
    return make_for_points<Join>(setup);
}

}  // namespace tpset::sweep
