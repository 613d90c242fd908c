// Answers a Pruner's questions about packed facts and about time.
#pragma once

#include "executor/codecs/row_reader.h"
#include "executor/window/spec.h"

namespace tpset::executor {

class FactDemand final : public window::Demand {
  public:
    // Server side. The reader's tuples have this type.
    FactDemand(const DemandSpec &spec, const RowReader &reader, TupleDesc tuple);

    // Server side. The value is a float8.
    void forget();
    void require(WindowArgument::Use use, NullableDatum value);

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
