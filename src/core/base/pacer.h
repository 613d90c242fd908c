// Makes a tight loop cancellable without a call in every round.
#pragma once

#include <algorithm>

#include "core/base/host.h"

namespace tpset {

class Pacer {
  public:
    void step() {
        if (++steps_ % 4096 == 0)
            host::poll();
    }

  private:
    unsigned steps_ = 0;
};

// std::sort() that can be cancelled.
template <typename Iterator, typename Less>
void paced_sort(Iterator begin, Iterator end, Less less) {
    Pacer pacer;
    std::sort(begin, end, [&](const auto &a, const auto &b) {
        pacer.step();
        return less(a, b);
    });
}

}  // namespace tpset
