// A formula as it is printed: numbered parts, each before its uses, and then the whole. These are
// terms of format.h, except that a reference holds the number of a part.
#pragma once

#include <cstddef>

#include "core/base/memory.h"
#include "core/lineage/graph.h"

namespace tpset::lineage {

class Outline {
  public:
    // With `expand`, there are no parts if format version 1 can hold the formula.
    Outline(View formula, bool expand);

    std::size_t part_count() const { return ends_.size(); }
    Bytes part(std::size_t number) const;  // from 1
    Bytes whole() const { return whole_; }

  private:
    void number_parts(View formula);
    void append_term(const Graph &graph, const Vector<std::uint32_t> &numbers, NodeId root);

    ByteBuffer terms_;
    Vector<std::size_t> ends_;
    Bytes whole_;
};

}  // namespace tpset::lineage
