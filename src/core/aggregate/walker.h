// The windows of one bag of rows that come ordered by key and then by start.
//
// This is LAWA's advancer (sweep/advancer.h) for one operand, with two differences: the valid rows
// keep to a memory limit, and there can be windows without rows. It tells a listener:
//
//     Bytes payload_of(const Row &);           // what to keep while the row is valid
//     void enter(Slot, Bytes payload);
//     void leave(Slot, Bytes payload);
#pragma once

#include "core/aggregate/valid_rows.h"
#include "core/base/pacer.h"
#include "core/sweep/groups.h"

namespace tpset::aggregate {

struct Setup {
    RowSource *source;
    sweep::Domain *domain;
    sort::Files *files;
    sweep::Statistics *statistics;
    std::size_t memory;
    bool grouped;  // if not, there is one group, which spans all time
};

class Walker {
  public:
    Walker(const Setup &setup, ValidRows::Mover *mover)
        : domain_(*setup.domain),
          statistics_(*setup.statistics),
          grouped_(setup.grouped),
          groups_({sweep::Operation::Distinct, {setup.source, nullptr}, &domain_, &statistics_, 0}),
          valid_(domain_, *setup.files, setup.memory, mover) {}

    Cut position() const { return position_.get(); }
    Cut next_stop() const { return next_stop_; }
    const sweep::Group &group() const { return groups_.group(); }
    const ValidRows &valid() const { return valid_; }

    // Whether the group may have a result from this stop to the next.
    bool in_window() const { return in_group_ && !(grouped_ && valid_.empty()); }

    bool is_in_group(const Row &row) const {
        return row.code == group().code &&
               domain_.order_of_keys(row.key(), group().key.view()) == 0;
    }

    // Moves to the next cut at which a row starts or ends.
    template <typename Listener>
    bool advance(Listener &listener) {
        if (!in_group_ && !open_group())
            return false;
        position_.set(next_stop_, domain_);
        const Cut here = position_.get();

        while (!valid_.empty() && !domain_.before(here, valid_.first_end())) {
            pacer_.step();
            listener.leave(valid_.first_slot(), valid_.first_payload());
            valid_.remove_first();
        }
        while (head() != nullptr && !domain_.before(here, head()->lower())) {
            if (domain_.before(head()->lower(), here))
                sweep::refuse_disorder();
            const Bytes payload = listener.payload_of(*head());
            listener.enter(valid_.add(head()->upper(), payload), payload);
            groups_.step(sweep::kLeft);
        }

        next_stop_ = head() != nullptr ? head()->lower() : kEnd;
        if (!valid_.empty() && domain_.before(valid_.first_end(), next_stop_))
            next_stop_ = valid_.first_end();
        in_group_ = grouped_ ? head() != nullptr || !valid_.empty() : here.edge != Edge::End;
        statistics_.windows += in_window();
        return true;
    }

  private:
    const Row *head() const { return groups_.head(sweep::kLeft); }

    bool open_group() {
        const bool is_first = !std::exchange(has_started_, true);
        if (!(grouped_ || is_first) || (!groups_.open_next() && grouped_))
            return false;
        next_stop_ = grouped_ ? head()->lower() : kBeginning;
        return true;
    }

    sweep::Domain &domain_;
    sweep::Statistics &statistics_;
    bool grouped_;
    sweep::Groups groups_;
    ValidRows valid_;

    bool has_started_ = false;
    bool in_group_ = false;
    sweep::HeldCut position_;
    Cut next_stop_ = kBeginning;
    Pacer pacer_;
};

}  // namespace tpset::aggregate
