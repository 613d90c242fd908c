// The AND or OR of formulas that arrive one by one. Combining each on arrival would copy the
// result every time, so they are collected and combined in batches of growing size.
#pragma once

#include <cstddef>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

class Accumulator : public HostAllocated {
  public:
    explicit Accumulator(Tag junction) : junction_(junction) {}

    void add(View formula);
    void result(ByteBuffer &out) const;

  private:
    Tag junction_;
    ByteBuffer formulas_;
    Vector<std::size_t> ends_;
    std::size_t batch_limit_ = std::size_t{1} << 20;
};

}  // namespace tpset::lineage
