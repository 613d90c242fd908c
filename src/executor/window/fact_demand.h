// Answers a Pruner's questions about packed facts and about time.
#pragma once

#include "executor/codecs/row_reader.h"
#include "executor/window/spec.h"

namespace tpset::executor {

class FactDemand final : public window::Demand {
  public:
    // Server side. The reader's tuples have this type.
    FactDemand(const DemandSpec &spec, const RowReader &reader, TupleDesc tuple);

    // Server side. No row needs to be less likely than this float8.
    void require(NullableDatum probability);

    // Core side.
    uint64 hash_of_fact(Bytes facts) override;
    bool is_void(Cut lower, Cut upper) override;

  private:
    const RowReader &reader_;
    bool *is_hashed_;      // for each fact
    ColumnCodec *codecs_;  // of each by itself
    MemoryContext scratch_;
};

}  // namespace tpset::executor
