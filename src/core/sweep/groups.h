// Reads both operands one key at a time, the smaller first. The rows of a key are its group.
#pragma once

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/sweep/cuts.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

[[noreturn, gnu::noinline]] inline void refuse_disorder() {
    throw Error(Condition::DataException, "rows of an operand are out of order", {},
                "An index may be corrupt, perhaps after a change of collation. REINDEX it.");
}

class Groups {
  public:
    explicit Groups(const Setup &setup) : domain_(*setup.domain) {
        for (const Side side : kSides) {
            inputs_[side].source = setup.sources[side];
            inputs_[side].needed = meaning_of(setup.operation).needs[side];
        }
    }

    const Group &group() const { return group_; }
    bool needs(Side side) const { return inputs_[side].needed; }

    // The side's next row in this group, if it has one. Valid until the side steps.
    const Row *head(Side side) const { return inputs_[side].head; }

    [[gnu::always_inline]] void step(Side side) {
        Input &input = inputs_[side];
        pacer_.step();
        fetch(input);
        const int order =
            input.row == nullptr ? 1 : order_of(*input.row, group_.code, group_.key.view());
        if (order < 0)
            refuse_disorder();
        input.head = order == 0 ? input.row : nullptr;
    }

    // The same, for a sweep that would not notice a row that starts too early. Leaves the start of
    // the row that it steps from in `start`.
    template <bool kDecoded>
    void step(Side side, const Cuts<kDecoded> &cuts, typename Cuts<kDecoded>::Held &start) {
        cuts.hold(start, head(side)->lower());
        step(side);
        if (head(side) != nullptr && cuts.before(head(side)->lower(), start.get()))
            refuse_disorder();
    }

    // Skips the rest of this group, and finds the next that has rows of every needed side.
    [[gnu::noinline]] bool open_next() {
        Input &left = inputs_[kLeft];
        Input &right = inputs_[kRight];
        for (;;) {
            for (const Side side : kSides) {
                Input &input = inputs_[side];
                if (input.row == nullptr)
                    fetch(input);
                if (input.row == nullptr && input.needed)
                    return false;
                while (input.head != nullptr)
                    step(side);
            }
            if (left.row == nullptr ? left.needed || right.row == nullptr
                                    : right.needed && right.row == nullptr)
                return false;

            const int order = left.row == nullptr ? 1
                              : right.row == nullptr
                                  ? -1
                                  : order_of(*left.row, right.row->code, right.row->key());
            const Row &first = order <= 0 ? *left.row : *right.row;
            group_.serial++;
            group_.code = first.code;
            group_.key.assign(first.key());
            group_.unmatchable = first.unmatchable;
            left.head = order <= 0 ? left.row : nullptr;
            right.head = order >= 0 ? right.row : nullptr;
            if (order == 0 || !(order < 0 ? right : left).needed)
                return true;
        }
    }

  private:
    struct Input {
        RowSource *source = nullptr;  // nullptr at its end
        const Row *const *next = nullptr;
        const Row *const *end = nullptr;
        const Row *row = nullptr;   // the first that has not been stepped over
        const Row *head = nullptr;  // the same, if it is in the group
        bool needed = false;
    };

    static void fetch(Input &input) {
        if (input.next == input.end) {
            const Rows rows = input.source != nullptr ? input.source->next_rows() : Rows{};
            input.next = rows.begin();
            input.end = rows.end();
            if (rows.empty()) {
                input.source = nullptr;
                input.row = nullptr;
                return;
            }
        }
        input.row = *input.next++;
    }

    int order_of(const Row &row, std::uint64_t code, Bytes key) {
        if (row.code != code)
            return row.code < code ? -1 : 1;
        return domain_.order_of_keys(row.key(), key);
    }

    Domain &domain_;
    Input inputs_[2];
    Group group_;
    Pacer pacer_;
};

}  // namespace tpset::sweep
