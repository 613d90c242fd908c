// The distinct facts that one side of a join has at the sweep's position.
#pragma once

#include <memory>

#include "core/base/memory.h"
#include "core/base/span.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/open_row.h"
#include "core/sweep/summarizer.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

struct Member;

struct MemberOrder {
    using is_transparent = void;
    static Bytes view(const Member *member);
    static Bytes view(Bytes facts) { return facts; }
    template <typename A, typename B>
    bool operator()(const A &a, const B &b) const {
        return domain->order_of_facts(side, view(a), view(b)) < 0;
    }

    Domain *domain;
    Side side;
};
using MemberIndex = Set<Member *, MemberOrder>;

// One fact. An empty lineage means that it does not hold.
struct Member : HostAllocated {
    ByteBuffer facts;
    bool blank = false;
    Disjunction rows;

    ByteBuffer before;      // its lineage up to the current stop
    HeldCut since;          // where that began
    std::size_t place = 0;  // among the side's members
    MemberIndex::iterator entry;
    bool touched = false;
    bool changed = false;

    Disjunction partners;  // the other side's members that meet the condition
    OpenRow single;        // the result row with this member's facts alone
    bool stale = false;    // `single` needs another look

    // Only members of r are summarized.
    Summarizer::Pool &pool() {
        if (pool_ == nullptr)
            pool_ = std::make_unique<Summarizer::Pool>(kLeft, rows, this);
        return *pool_;
    }

  private:
    std::unique_ptr<Summarizer::Pool> pool_;
};

inline Bytes MemberOrder::view(const Member *member) {
    return member->facts.view();
}

class Members {
  public:
    Members(const Setup &setup, Side side)
        : is_bag_(setup.keeps_duplicates),
          few_(setup.domain->facts_decoded[side] ? kFew : 0),
          index_(MemberOrder{setup.domain, side}) {}

    bool empty() const { return count_ == 0; }
    Span<Member *> all() const { return {members_.data(), count_}; }

    // The members that held up to the current stop.
    Span<Member *> established() const { return {members_.data(), established_}; }

    // The member whose facts are all NULL, if there is one.
    Member *blank() const { return blank_; }

    Member &find_or_add(const Row &row) {
        if (is_bag_)
            return add(row);
        if (!index_.empty() || count_ >= few_)
            return look_up(row);
        for (Member *member : all()) {
            if (same_bytes(member->facts.view(), row.facts()))
                return *member;
        }
        return add(row);
    }

    // Ends the current stop for a member that has changed there.
    void settle(Member &member, Cut here, Domain &domain) {
        if (member.before.empty())
            move(member, established_++);
        else if (member.rows.empty())
            move(member, --established_);
        member.before.assign(member.rows.value());
        member.since.set(here, domain);
    }

    // The member must have settled without rows, and have no open row.
    void remove(Member &member) {
        // Only a volatile condition leaves partners behind.
        if (!member.partners.empty())
            member.partners = {};
        if (member.blank)
            blank_ = nullptr;
        if (!index_.empty())
            index_.erase(member.entry);
        move(member, --count_);
    }

  private:
    // So many facts are compared one by one, if their bytes decide.
    static constexpr std::size_t kFew = 16;

    Member &add(const Row &row) {
        if (count_ == members_.size()) {
            members_.push_back(owned_.emplace_back(std::make_unique<Member>()).get());
            members_.back()->place = count_;
        }
        Member &member = *members_[count_++];
        member.facts.assign(row.facts());
        member.blank = row.blank && !is_bag_;
        if (member.blank)
            blank_ = &member;
        return member;
    }

    Member &look_up(const Row &row) {
        if (index_.empty()) {
            for (Member *member : all())
                member->entry = index_.insert(member).first;
        }
        const auto place = index_.lower_bound(row.facts());
        if (place != index_.end() && !index_.key_comp()(row.facts(), *place))
            return **place;
        Member &member = add(row);
        member.entry = index_.insert(place, &member);
        return member;
    }

    void move(Member &member, std::size_t place) {
        Member &displaced = *members_[place];
        std::swap(members_[member.place], members_[place]);
        std::swap(member.place, displaced.place);
    }

    bool is_bag_;
    std::size_t few_;
    MemberIndex index_;  // of all members, or empty

    // First the established members, then the new ones, then spare ones with their buffers.
    Vector<Member *> members_;
    std::size_t established_ = 0;
    std::size_t count_ = 0;
    Vector<std::unique_ptr<Member>> owned_;
    Member *blank_ = nullptr;
};

}  // namespace tpset::sweep
