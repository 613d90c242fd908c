// The distinct facts that one side of a join has at the sweep's position.
#pragma once

#include <memory>

#include "core/base/memory.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/open_row.h"

namespace tpset::sweep {

// One fact. An empty lineage means that it does not hold.
struct Member : HostAllocated {
    ByteBuffer facts;
    bool blank = false;
    Disjunction rows;

    ByteBuffer before;      // its lineage up to the current stop
    HeldCut since;          // where that began
    std::size_t place = 0;  // among the established members, if it is one
    bool touched = false;
    bool changed = false;

    Disjunction partners;  // the other side's members that meet the condition
    OpenRow single;        // the result row with this member's facts alone
    bool stale = false;    // `single` needs another look
};

class Members {
    struct Order {
        using is_transparent = void;
        static Bytes view(const std::unique_ptr<Member> &member) { return member->facts.view(); }
        static Bytes view(Bytes facts) { return facts; }
        template <typename A, typename B>
        bool operator()(const A &a, const B &b) const {
            return domain->order_of_facts(side, view(a), view(b)) < 0;
        }

        Domain *domain;
        Side side;
    };
    using Index = Set<std::unique_ptr<Member>, Order>;

  public:
    Members(Domain &domain, Side side) : index_(Order{&domain, side}) {}

    Index::const_iterator begin() const { return index_.begin(); }
    Index::const_iterator end() const { return index_.end(); }
    bool empty() const { return index_.empty(); }

    // The members that held up to the current stop, in no order.
    const Vector<Member *> &established() const { return established_; }

    // Ends the current stop for a member that has changed there.
    void settle(Member &member, Cut here, Domain &domain) {
        if (member.before.empty()) {
            member.place = established_.size();
            established_.push_back(&member);
        } else if (member.rows.empty()) {
            established_.back()->place = member.place;
            established_[member.place] = established_.back();
            established_.pop_back();
        }
        member.before.assign(member.rows.value());
        member.since.set(here, domain);
    }

    // The member whose facts are all NULL, if there is one.
    Member *blank() const { return blank_; }

    Member &find_or_add(const Row &row) {
        const auto place = index_.lower_bound(row.facts());
        if (place != index_.end() && !index_.key_comp()(row.facts(), *place))
            return **place;

        if (spare_.empty()) {
            Index nursery(index_.key_comp());
            spare_.push_back(nursery.extract(nursery.insert(std::make_unique<Member>()).first));
        }
        Member &member = *spare_.back().value();
        member.facts.assign(row.facts());
        member.blank = row.blank;
        index_.insert(place, std::move(spare_.back()));
        spare_.pop_back();
        if (member.blank)
            blank_ = &member;
        return member;
    }

    // The member must have no rows and no open row.
    void remove(Member &member) {
        // Only a volatile condition leaves partners behind.
        if (!member.partners.empty())
            member.partners = {};
        if (member.blank)
            blank_ = nullptr;
        const auto place = index_.size() == 1 ? index_.begin() : index_.find(member.facts.view());
        spare_.push_back(index_.extract(place));
    }

  private:
    Index index_;
    Vector<Member *> established_;
    Vector<Index::node_type> spare_;  // reused with their buffers
    Member *blank_ = nullptr;
};

}  // namespace tpset::sweep
