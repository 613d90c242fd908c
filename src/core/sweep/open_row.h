// Change preservation: a result row stays open for as long as its lineage stays the same.
#pragma once

#include <utility>

#include "core/base/byte_buffer.h"
#include "core/sweep/domain.h"

namespace tpset::sweep {

// A result row without its end. An empty lineage stands for no row.
struct OpenRow {
    ByteBuffer lineage;
    HeldCut lower;

    bool continues_with(const ByteBuffer &next) const {
        return same_bytes(lineage.view(), next.view());
    }

    // Opens a row at `here` with the lineage that `ended` holds. `ended` takes the row that was
    // open.
    void replace(OpenRow &ended, Cut here, Domain &domain) {
        lineage.swap(ended.lineage);
        ended.lower = std::move(lower);
        lower.set(here, domain);
    }
};

}  // namespace tpset::sweep
