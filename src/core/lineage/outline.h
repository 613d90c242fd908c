// A formula as it is printed: numbered parts, each before its uses, and then the whole. These are
// terms of format.h, except that a reference holds the number of a part.
#pragma once

#include <cstddef>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

enum class Sharing {
    Expanded,  // as a tree, if format version 1 can hold the formula
    Shared,    // each repeated part once, under a number
};

class Outline {
  public:
    Outline(View formula, Sharing sharing);

    // Then there are no parts, and the whole has its stored references. A printer copies what it
    // has printed for their targets, so the tree itself is never built.
    bool is_expanded() const { return is_expanded_; }

    std::size_t part_count() const { return ends_.size(); }
    Bytes part(std::size_t number) const;  // from 1
    Bytes whole() const { return whole_; }

  private:
    void number_parts(View formula);

    bool is_expanded_ = false;
    ByteBuffer parts_;
    Vector<std::size_t> ends_;
    ByteBuffer rest_;
    Bytes whole_;
};

// Where a part lies in a printer's output.
struct Printed {
    std::uint32_t start;
    std::uint32_t end;
};

}  // namespace tpset::lineage
