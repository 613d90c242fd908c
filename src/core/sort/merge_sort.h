// A sort for comparisons that are dear. Input that is in order takes one for each item, and a few
// items out of place add little. Unlike std::sort(), it is safe with an order that contradicts
// itself, as a user's operator class might.
#pragma once

#include <algorithm>
#include <cstddef>

#include "core/base/pacer.h"

namespace tpset::sort {

// `scratch` must have room for half of the items.
template <typename Item, typename Less>
class MergeSort {
  public:
    MergeSort(Item *scratch, Less less) : scratch_(scratch), less_(less) {}

    void sort(Item *items, std::size_t count) {
        if (count < 2)
            return;
        Item *middle = items + count / 2;
        sort(items, count / 2);
        sort(middle, count - count / 2);
        if (less(*middle, middle[-1]))
            merge(items, middle, items + count);
    }

  private:
    bool less(const Item &a, const Item &b) {
        pacer_.step();
        return less_(a, b);
    }

    // The end of the leading items that pass the test, found in steps that double.
    template <typename Test>
    static Item *gallop(Item *begin, Item *end, Test test) {
        for (std::ptrdiff_t step = 1; step <= end - begin; begin += step, step *= 2) {
            if (!test(begin[step - 1]))
                return std::partition_point(begin, begin + step - 1, test);
        }
        return std::partition_point(begin, end, test);
    }

    // The two sides take turns. Each knows that its next item is due, and sees how many more are.
    void merge(Item *begin, Item *right, Item *end) {
        const auto precedes_right = [&](const Item &item) { return !less(*right, item); };
        Item *out = gallop(begin, right - 1, precedes_right);
        Item *left = scratch_;
        Item *const left_end = std::copy(out, right, scratch_);
        while (left != left_end && right != end) {
            Item *stop =
                gallop(right + 1, end, [&](const Item &item) { return less(item, *left); });
            out = std::copy(right, stop, out);
            right = stop;
            stop = right == end ? left_end : gallop(left + 1, left_end, precedes_right);
            out = std::copy(left, stop, out);
            left = stop;
        }
    }

    Item *scratch_;
    Less less_;
    Pacer pacer_;
};

template <typename Item, typename Less>
void merge_sort(Item *items, std::size_t count, Item *scratch, Less less) {
    MergeSort<Item, Less>(scratch, less).sort(items, count);
}

}  // namespace tpset::sort
