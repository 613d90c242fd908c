// LAWA, the lineage-aware window advancer.
//
// Both operands come ordered by key and then by start. The advancer takes one key at a time, the
// smaller first, and stops at every cut where a row starts or ends. Between two stops the same
// rows are valid: that is a window.
//
//     r   |-------------- r1 --------------|
//     s        |-- s1 --|     |-- s2 --|
//         | r1 | r1, s1 | r1  | r1, s2 | r1|     five windows, six stops
//
// Unlike the paper's, it lets the rows of one operand overlap: each side has a heap of its valid
// rows, by end. It knows nothing of lineage or results, and only tells a listener who comes and
// goes:
//
//     Ticket enter(Side, const Row &);   // must copy what it needs of the row
//     void leave(Side, Ticket);
#pragma once

#include <algorithm>

#include "core/sweep/groups.h"

namespace tpset::sweep {

template <typename Ticket, bool kDecoded>
class Advancer {
  public:
    explicit Advancer(const Setup &setup)
        : cuts_(*setup.domain), statistics_(*setup.statistics), groups_(setup) {}

    Cut position() const { return position_.get(); }
    const Group &group() const { return groups_.group(); }

    // Moves to the next stop. At a group's last stop all its rows have left.
    template <typename Listener>
    bool advance(Listener &listener) {
        pacer_.step();
        if (!in_group_ && !open_group())
            return false;

        const Cut left = next_stop_[kLeft];
        const Cut right = next_stop_[kRight];
        const bool right_first = cuts_.before(right, left);
        const bool left_first = !right_first && cuts_.before(left, right);
        cuts_.hold(position_, right_first ? right : left);
        if (!right_first)
            arrive(kLeft, listener);
        if (!left_first)
            arrive(kRight, listener);

        if (is_spent())
            close_group(listener);
        else if (!valid_[kLeft].empty() || !valid_[kRight].empty())
            count_window();
        return true;
    }

    // Calls visit(Side, Ticket &) for each valid row.
    template <typename Visit>
    void visit_valid(Visit visit) {
        for (const Side side : kSides) {
            for (Valid &row : valid_[side]) {
                pacer_.step();
                visit(side, row.ticket);
            }
        }
    }

  private:
    using Held = typename Cuts<kDecoded>::Held;

    struct Valid {
        Held upper;
        Ticket ticket;
    };

    bool is_spent() const {
        const bool left = valid_[kLeft].empty() && groups_.head(kLeft) == nullptr;
        const bool right = valid_[kRight].empty() && groups_.head(kRight) == nullptr;
        return (left && (right || groups_.needs(kLeft))) || (right && groups_.needs(kRight));
    }

    void count_window() {
        statistics_.windows++;
        statistics_.dropped += (groups_.needs(kLeft) && valid_[kLeft].empty()) ||
                               (groups_.needs(kRight) && valid_[kRight].empty());
    }

    Cut next_start(Side side) const {
        return groups_.head(side) != nullptr ? groups_.head(side)->lower() : kEnd;
    }

    bool open_group() {
        in_group_ = groups_.open_next();
        for (const Side side : kSides)
            next_stop_[side] = next_start(side);
        return in_group_;
    }

    // Lets go of the rows that nothing can come of.
    template <typename Listener>
    void close_group(Listener &listener) {
        for (const Side side : kSides) {
            for (; !valid_[side].empty(); valid_[side].pop_back()) {
                pacer_.step();
                listener.leave(side, valid_[side].back().ticket);
            }
        }
        in_group_ = false;
    }

    template <typename Listener>
    [[gnu::always_inline]] void arrive(Side side, Listener &listener) {
        Vector<Valid> &valid = valid_[side];
        const Cut here = position_.get();
        const auto ends_later = [this](const Valid &a, const Valid &b) {
            return cuts_.before(b.upper.get(), a.upper.get());
        };

        while (!valid.empty() && !cuts_.before(here, valid.front().upper.get())) {
            listener.leave(side, valid.front().ticket);
            if (valid.size() > 1) {
                pacer_.step();
                std::pop_heap(valid.begin(), valid.end(), ends_later);
            }
            valid.pop_back();
        }
        for (const Row *head = groups_.head(side);
             head != nullptr && !cuts_.before(here, head->lower()); head = groups_.head(side)) {
            if (cuts_.before(head->lower(), here))
                refuse_disorder();
            Valid &row = valid.emplace_back();
            cuts_.hold(row.upper, head->upper());
            row.ticket = listener.enter(side, *head);
            if (valid.size() > 1)
                std::push_heap(valid.begin(), valid.end(), ends_later);
            groups_.step(side);
        }

        next_stop_[side] = next_start(side);
        if (!valid.empty() && cuts_.before(valid.front().upper.get(), next_stop_[side]))
            next_stop_[side] = valid.front().upper.get();
    }

    Cuts<kDecoded> cuts_;
    Statistics &statistics_;
    Groups groups_;
    Vector<Valid> valid_[2];
    Cut next_stop_[2] = {kEnd, kEnd};
    bool in_group_ = false;
    Held position_ = {};
    Pacer pacer_;
};

}  // namespace tpset::sweep
