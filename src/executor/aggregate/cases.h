// The cases into which the worlds fall in one window of uncertain rows. In each, the aggregates
// that are shown have one value, but two cases may have the same. Core side.
//
// There are two ways to find them: by_measures.h is quick and takes any number of rows, and
// by_worlds.h takes any aggregate.
#pragma once

#include <cstdint>

#include "core/base/span.h"
#include "core/lineage/format.h"

namespace tpset::executor {

class Cases {
  public:
    using Id = std::uint32_t;

    // They are numbered from 0.
    virtual size_t size() const = 0;

    // A rough size of the work beyond what is linear in the rows.
    virtual size_t effort() const = 0;

    // Whether the case has a row that passes HAVING. If so, the values of its aggregates are in the
    // array that the Cases were made with, until the scratch memory is reset.
    virtual bool evaluate(Id id) = 0;

    // True where any of these comes about, and has a row.
    virtual void write_lineage(Span<Id> ids, ByteBuffer &out) = 0;

    // Whether that lineage is possible. `probability` becomes negative unless it is known without
    // further work.
    virtual bool weigh(Span<Id> ids, lineage::View formula, double &probability) = 0;

  protected:
    ~Cases() = default;
};

}  // namespace tpset::executor
