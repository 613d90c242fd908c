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
#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/sweep/sweep.h"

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
        : source_(setup.source),
          domain_(*setup.domain),
          statistics_(*setup.statistics),
          grouped_(setup.grouped),
          valid_(domain_, *setup.files, setup.memory, mover) {}

    Cut position() const { return position_.get(); }
    const sweep::Group &group() const { return group_; }
    const ValidRows &valid() const { return valid_; }

    // Whether the group may have a result from this stop to the next.
    bool in_window() const { return in_group_ && !(grouped_ && valid_.empty()); }

    bool is_in_group(const Row &row) const { return order_of(row) == 0; }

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
        while (head_in_group_ && !domain_.before(here, head_->lower())) {
            pacer_.step();
            if (domain_.before(head_->lower(), here))
                refuse_disorder();
            const Bytes payload = listener.payload_of(*head_);
            listener.enter(valid_.add(head_->upper(), payload), payload);
            step();
        }

        next_stop_ = head_in_group_ ? head_->lower() : kEnd;
        if (!valid_.empty() && domain_.before(valid_.first_end(), next_stop_))
            next_stop_ = valid_.first_end();
        in_group_ = grouped_ ? head_in_group_ || !valid_.empty() : here.edge != Edge::End;
        statistics_.windows += in_window();
        return true;
    }

  private:
    void fetch() {
        if (next_ == end_) {
            const Rows rows = source_->next_rows();
            next_ = rows.begin();
            end_ = rows.end();
        }
        head_ = next_ == end_ ? nullptr : *next_++;
    }

    int order_of(const Row &row) const {
        if (row.code != group_.code)
            return row.code < group_.code ? -1 : 1;
        return domain_.order_of_keys(row.key(), group_.key.view());
    }

    [[gnu::always_inline]] void step() {
        fetch();
        const int order = head_ == nullptr ? 1 : order_of(*head_);
        if (order < 0)
            refuse_disorder();
        head_in_group_ = order == 0;
    }

    [[noreturn, gnu::noinline]] static void refuse_disorder() {
        throw Error(Condition::DataException, "rows of an aggregation are out of order", {},
                    "An index may be corrupt, perhaps after a change of collation. REINDEX it.");
    }

    bool open_group() {
        const bool is_first = group_.serial == 0;
        if (is_first)
            fetch();
        head_in_group_ = head_ != nullptr;
        if (!head_in_group_ && (grouped_ || !is_first))
            return false;
        group_.serial++;
        if (head_in_group_) {
            group_.code = head_->code;
            group_.key.assign(head_->key());
        }
        next_stop_ = grouped_ ? head_->lower() : kBeginning;
        return true;
    }

    RowSource *source_;
    sweep::Domain &domain_;
    sweep::Statistics &statistics_;
    bool grouped_;
    ValidRows valid_;

    const Row *const *next_ = nullptr;
    const Row *const *end_ = nullptr;
    const Row *head_ = nullptr;  // the first row that has not entered
    bool head_in_group_ = false;
    sweep::Group group_;
    bool in_group_ = false;
    sweep::HeldCut position_;
    Cut next_stop_ = kBeginning;
    Pacer pacer_;
};

}  // namespace tpset::aggregate
