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
#include <type_traits>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

// With kDecoded, the points must be; the loop is then compiled without any call to the Domain.
template <typename Ticket, bool kDecoded>
class Advancer {
  public:
    explicit Advancer(const Setup &setup) : domain_(*setup.domain), statistics_(*setup.statistics) {
        for (const Side side : kSides) {
            inputs_[side].source = setup.sources[side];
            inputs_[side].needed = meaning_of(setup.operation).needs[side];
        }
    }

    Cut position() const { return position_.get(); }
    const Group &group() const { return group_; }

    // Moves to the next stop. At a group's last stop all its rows have left.
    template <typename Listener>
    bool advance(Listener &listener) {
        pacer_.step();
        if (!in_group_ && !open_group())
            return false;

        Input &left = inputs_[kLeft];
        Input &right = inputs_[kRight];
        const bool right_first = before(right.next_stop, left.next_stop);
        const bool left_first = !right_first && before(left.next_stop, right.next_stop);
        hold(position_, right_first ? right.next_stop : left.next_stop);
        if (!right_first)
            arrive(kLeft, listener);
        if (!left_first)
            arrive(kRight, listener);

        if (is_spent())
            close_group(listener);
        else if (!left.valid.empty() || !right.valid.empty())
            count_window();
        return true;
    }

  private:
    struct PlainCut {
        Cut cut;
        Cut get() const { return cut; }
    };
    using Held = std::conditional_t<kDecoded, PlainCut, HeldCut>;

    struct Valid {
        Held upper;
        Ticket ticket;
    };

    struct Input {
        RowSource *source = nullptr;  // nullptr at its end
        const Row *const *next = nullptr;
        const Row *const *end = nullptr;
        const Row *head = nullptr;  // the first row that has not entered
        bool head_in_group = false;
        bool needed = false;
        Vector<Valid> valid;
        Cut next_stop = kEnd;

        bool is_spent() const { return valid.empty() && !head_in_group; }
    };

    bool before(Cut a, Cut b) const {
        return kDecoded ? decoded_before(a, b) : domain_.before(a, b);
    }

    void hold(PlainCut &held, Cut cut) { held.cut = cut; }
    void hold(HeldCut &held, Cut cut) { held.set(cut, domain_); }

    bool is_spent() const {
        const bool left = inputs_[kLeft].is_spent();
        const bool right = inputs_[kRight].is_spent();
        return (left && (right || inputs_[kLeft].needed)) || (right && inputs_[kRight].needed);
    }

    void count_window() {
        statistics_.windows++;
        statistics_.dropped += (inputs_[kLeft].needed && inputs_[kLeft].valid.empty()) ||
                               (inputs_[kRight].needed && inputs_[kRight].valid.empty());
    }

    static void fetch(Input &input) {
        if (input.next == input.end) {
            const Rows rows = input.source != nullptr ? input.source->next_rows() : Rows{};
            input.next = rows.begin();
            input.end = rows.end();
            if (rows.empty()) {
                input.source = nullptr;
                input.head = nullptr;
                return;
            }
        }
        input.head = *input.next++;
    }

    int order_of(const Row &row, std::uint64_t code, Bytes key) {
        if (row.code != code)
            return row.code < code ? -1 : 1;
        return domain_.order_of_keys(row.key(), key);
    }

    [[gnu::always_inline]] void step(Input &input) {
        pacer_.step();
        fetch(input);
        const int order =
            input.head == nullptr ? 1 : order_of(*input.head, group_.code, group_.key.view());
        if (order < 0)
            refuse_disorder();
        input.head_in_group = order == 0;
    }

    [[noreturn, gnu::noinline]] static void refuse_disorder() {
        throw Error(Condition::DataException, "rows of an operand are out of order", {},
                    "An index may be corrupt, perhaps after a change of collation. REINDEX it.");
    }

    // Finds the next key that has rows of every needed side.
    [[gnu::noinline]] bool open_group() {
        Input &left = inputs_[kLeft];
        Input &right = inputs_[kRight];
        for (;;) {
            for (Input &input : inputs_) {
                if (input.head == nullptr)
                    fetch(input);
                if (input.head == nullptr && input.needed)
                    return false;
                while (input.head_in_group)
                    step(input);
            }
            if (left.head == nullptr ? left.needed || right.head == nullptr
                                     : right.needed && right.head == nullptr)
                return false;

            const int order = left.head == nullptr ? 1
                              : right.head == nullptr
                                  ? -1
                                  : order_of(*left.head, right.head->code, right.head->key());
            const Row &first = order <= 0 ? *left.head : *right.head;
            group_.serial++;
            group_.code = first.code;
            group_.key.assign(first.key());
            group_.unmatchable = first.unmatchable;
            left.head_in_group = order <= 0;
            right.head_in_group = order >= 0;
            if (!is_spent())
                break;
        }
        for (Input &input : inputs_)
            input.next_stop = input.head_in_group ? input.head->lower() : kEnd;
        return in_group_ = true;
    }

    // Lets go of the rows that nothing can come of.
    template <typename Listener>
    void close_group(Listener &listener) {
        for (const Side side : kSides) {
            for (const Valid &row : inputs_[side].valid) {
                pacer_.step();
                listener.leave(side, row.ticket);
            }
            inputs_[side].valid.clear();
        }
        in_group_ = false;
    }

    template <typename Listener>
    [[gnu::always_inline]] void arrive(Side side, Listener &listener) {
        Input &input = inputs_[side];
        Vector<Valid> &valid = input.valid;
        const Cut here = position_.get();
        const auto ends_later = [this](const Valid &a, const Valid &b) {
            return before(b.upper.get(), a.upper.get());
        };

        while (!valid.empty() && !before(here, valid.front().upper.get())) {
            listener.leave(side, valid.front().ticket);
            if (valid.size() > 1) {
                pacer_.step();
                std::pop_heap(valid.begin(), valid.end(), ends_later);
            }
            valid.pop_back();
        }
        while (input.head_in_group && !before(here, input.head->lower())) {
            if (before(input.head->lower(), here))
                refuse_disorder();
            Valid &row = valid.emplace_back();
            hold(row.upper, input.head->upper());
            row.ticket = listener.enter(side, *input.head);
            if (valid.size() > 1)
                std::push_heap(valid.begin(), valid.end(), ends_later);
            step(input);
        }

        input.next_stop = input.head_in_group ? input.head->lower() : kEnd;
        if (!valid.empty() && before(valid.front().upper.get(), input.next_stop))
            input.next_stop = valid.front().upper.get();
    }

    Domain &domain_;
    Statistics &statistics_;
    Input inputs_[2];
    Group group_;
    bool in_group_ = false;
    Held position_ = {};
    Pacer pacer_;
};

}  // namespace tpset::sweep
