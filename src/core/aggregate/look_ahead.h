// A source of rows whose coming rows can be seen before they are taken.
#pragma once

#include <algorithm>

#include "core/base/byte_buffer.h"
#include "core/base/memory.h"
#include "core/sweep/domain.h"

namespace tpset::aggregate {

class LookAhead final : public RowSource {
  public:
    LookAhead(RowSource &source, sweep::Domain &domain) : source_(&source), domain_(domain) {}

    // One at a time.
    Rows next_rows() override {
        if (first_ < end_)
            first_++;
        given_ = peek(0);
        return {&given_, given_ != nullptr ? std::size_t{1} : 0};
    }

    // Counts from the row that was given last. nullptr past the end.
    const Row *peek(std::size_t distance) {
        while (first_ + distance >= end_) {
            if (!copy_next())
                return nullptr;
        }
        return copies_[first_ + distance].row();
    }

  private:
    struct Copy {
        ByteBuffer bytes;
        sweep::HeldCut lower;
        sweep::HeldCut upper;

        Row *row() { return reinterpret_cast<Row *>(bytes.data()); }
    };

    bool copy_next() {
        if (taken_ == batch_.size()) {
            batch_ = source_ != nullptr ? source_->next_rows() : Rows{};
            taken_ = 0;
            if (batch_.empty()) {
                source_ = nullptr;
                return false;
            }
        }
        if (first_ == end_)
            first_ = end_ = 0;
        if (end_ == copies_.size() && 2 * first_ > end_) {
            std::move(copies_.begin() + first_, copies_.end(), copies_.begin());
            end_ -= std::exchange(first_, 0);
        }
        if (end_ == copies_.size())
            copies_.emplace_back();

        const Row &row = *batch_[taken_++];
        Copy &copy = copies_[end_++];
        copy.bytes.assign(row.bytes());
        copy.lower.set(row.lower(), domain_);
        copy.upper.set(row.upper(), domain_);
        copy.row()->lower_point = copy.lower.get().point;
        copy.row()->upper_point = copy.upper.get().point;
        return true;
    }

    RowSource *source_;  // nullptr at its end
    sweep::Domain &domain_;
    Rows batch_;
    std::size_t taken_ = 0;
    Vector<Copy> copies_;
    std::size_t first_ = 0;
    std::size_t end_ = 0;
    const Row *given_ = nullptr;
};

}  // namespace tpset::aggregate
