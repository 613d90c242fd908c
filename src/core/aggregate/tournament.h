// The greatest of some integers that are kept by slot. A change climbs only as far as it wins.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "core/aggregate/valid_rows.h"

namespace tpset::aggregate {

class Tournament {
  public:
    static constexpr std::int64_t kLeast = std::numeric_limits<std::int64_t>::min();

    std::int64_t winner() const { return nodes_[1]; }

    void add(Slot slot, std::int64_t value) {
        while (slot >= leaves_)
            grow();
        for (std::size_t node = leaves_ + slot; node > 0 && nodes_[node] < value; node /= 2)
            nodes_[node] = value;
    }

    void clear(Slot slot) {
        std::int64_t value = kLeast;
        for (std::size_t node = leaves_ + slot; node > 0 && nodes_[node] != value; node /= 2) {
            nodes_[node] = value;
            value = std::max(value, nodes_[node ^ 1]);
        }
    }

  private:
    // The tree becomes the left half of a new one.
    void grow() {
        Vector<std::int64_t> nodes(4 * leaves_, kLeast);
        for (std::size_t level = 1; level <= leaves_; level *= 2)
            std::copy_n(&nodes_[level], level, &nodes[2 * level]);
        nodes[1] = nodes_[1];
        nodes_.swap(nodes);
        leaves_ *= 2;
    }

    std::size_t leaves_ = 4;
    Vector<std::int64_t> nodes_ = Vector<std::int64_t>(2 * leaves_, kLeast);  // the root is at 1
};

}  // namespace tpset::aggregate
