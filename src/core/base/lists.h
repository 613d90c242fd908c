// Lists of short lists, stored end to end.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/base/pacer.h"
#include "core/base/span.h"

namespace tpset {

template <typename T>
struct Lists {
    Vector<T> items;
    Vector<std::uint32_t> starts = {0};

    std::uint32_t size() const { return static_cast<std::uint32_t>(starts.size() - 1); }
    Span<T> operator[](std::size_t i) const {
        return {items.data() + starts[i], starts[i + 1] - starts[i]};
    }

    // Makes a list of the items that have been added since the last.
    void end_list() { starts.push_back(static_cast<std::uint32_t>(items.size())); }

    void push_back(Span<T> list) {
        items.insert(items.end(), list.begin(), list.end());
        end_list();
    }

    void truncate(std::size_t count) {
        starts.resize(count + 1);
        items.resize(starts.back());
    }

    // `for_each(file)` calls file(list, item) for all items, and is run twice.
    template <typename ForEach>
    static Lists gather(std::size_t count, ForEach for_each) {
        Lists all;
        Pacer pacer;
        all.starts.assign(count + 2, 0);
        for_each([&](std::size_t list, const T & /*item*/) {
            pacer.step();
            all.starts[list + 2]++;
        });
        for (std::size_t i = 1; i < all.starts.size(); i++)
            all.starts[i] += all.starts[i - 1];
        all.items.resize(all.starts.back());
        for_each([&](std::size_t list, const T &item) {
            pacer.step();
            all.items[all.starts[list + 1]++] = item;
        });
        all.starts.pop_back();
        return all;
    }
};

}  // namespace tpset
