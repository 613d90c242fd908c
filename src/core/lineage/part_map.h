// Where a formula's parts lie, in the stored form and in the tree that it stands for.
#pragma once

#include <algorithm>
#include <cstddef>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

// Whether a canonical formula would refer to an event that takes these bytes.
inline bool is_large(const char *start, const char *end) {
    return static_cast<std::size_t>(end - start) >= kLargePart;
}

// A value for each part that a reader has met, found again by where the part starts.
template <typename T>
class PartIndex {
  public:
    // Parts come in the order of their starts. Returns the part's number.
    std::size_t add(const char *start, T value = {}) {
        starts_.push_back(start);
        values_.push_back(value);
        return values_.size() - 1;
    }

    T &operator[](std::size_t number) { return values_[number]; }
    const char *start_of(std::size_t number) const { return starts_[number]; }

    // References tend to be short, so the search goes backwards in growing steps.
    const T &at(const char *start) const {
        std::size_t reach = 8;
        while (reach < starts_.size() && starts_[starts_.size() - reach] > start)
            reach *= 4;
        const auto first = starts_.end() - std::min(reach, starts_.size());
        return values_[std::lower_bound(first, starts_.end(), start) - starts_.begin()];
    }

  private:
    Vector<const char *> starts_;
    Vector<T> values_;
};

// Offsets count from the start of the formula's body. The formula must outlive its map.
class PartMap {
  public:
    struct Part {
        std::size_t end;
        std::size_t tree_start;
        std::size_t tree_size;
    };

    explicit PartMap(View formula);

    // For any part that a reference can name.
    const Part &part_at(std::size_t start) const { return parts_.at(body_.data() + start); }

    // Counted no further than just past the limit.
    std::size_t tree_size() const { return tree_size_; }

    // Whether the formula has no count, and its tree is within the limit of size.
    bool fits_plain_version() const { return !has_count_ && tree_size_ <= kMaxSize; }

    // Only if it fits.
    void append_tree(ByteBuffer &out) const;

  private:
    Bytes body_;
    PartIndex<Part> parts_;
    std::size_t tree_size_ = 0;
    bool has_count_ = false;
};

}  // namespace tpset::lineage
