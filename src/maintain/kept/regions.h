// The parts of a materialized table that may be stale.
//
// A region stands for the rows that overlap or touch its period, and that have one of its values
// in each key column for which it lists any. Every row that is in only one of table and view lies
// in some region. To bound time and memory, regions are merged and lose their keys.
#pragma once

#include "maintain/kept/shape.h"

extern "C" {
#include "utils/array.h"
}

namespace tpset::maintain {

struct Region {
    Period period;
    List *keys[Shape::kMaxKeys];  // of Datums; NIL for any value

    bool has_keys() const;
};

class Regions {
  public:
    // It lives in the current memory context, which the shape must outlast.
    explicit Regions(const Shape &shape) : shape_(shape), memory_(CurrentMemoryContext) {}

    // Copies the keys.
    void add(const Region &region);
    void add_everything() { is_everything_ = true; }

    bool is_empty() const { return !is_everything_ && timeless_ == nullptr && timed_ == NIL; }
    bool is_everything() const { return is_everything_; }
    bool wants_keys() const { return key_bytes_ < kMaxKeyBytes; }

    // First any for all of time, then the others in order and apart. Not for everything.
    List *merged();

  private:
    static constexpr int kMaxRegions = 512;
    static constexpr size_t kMaxKeyBytes = 256 * 1024;

    void add_keys(Region &to, const Region &from, bool is_first);
    void merge_neighbours();

    const Shape &shape_;
    MemoryContext memory_;
    bool is_everything_ = false;
    Region *timeless_ = nullptr;  // apart, as it would swallow all the others
    List *timed_ = NIL;
    size_t key_bytes_ = 0;
};

// One region that covers all these.
Region *united(const List *regions);

// Each value once.
ArrayType *key_array(const KeyColumn &column, const List *values);

}  // namespace tpset::maintain
