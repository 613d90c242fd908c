// The AND or OR of lineages that are met one by one, for one result row after another. Unlike
// a lineage::Accumulator it keeps its memory, and costs next to nothing for one or two.
#pragma once

#include "core/base/memory.h"
#include "core/lineage/combine.h"

namespace tpset::sweep {

template <lineage::Tag kTag>
class Junction {
  public:
    void clear() {
        formulas_.clear();
        ends_.clear();
        limit_ = kFirstLimit;
    }

    bool empty() const { return ends_.empty(); }

    // Whether no further lineage can change the value.
    bool is_decided() const { return last() == kDecisive; }

    void add(lineage::View formula) {
        if (is_decided() || same_bytes(formula, last()))
            return;
        if (formula == kDecisive)
            clear();
        last_start_ = formulas_.size();
        formulas_.append(formula);
        ends_.push_back(formulas_.size());
        if (formulas_.size() > limit_ && ends_.size() > 1)
            collapse();
    }

    // Empty if the junction is. Valid until the next change.
    lineage::View value() {
        if (ends_.size() < 2)
            return formulas_.view();
        terms_.clear();
        std::size_t start = 0;
        for (const std::size_t end : ends_) {
            terms_.emplace_back(formulas_.data() + start, end - start);
            start = end;
        }
        if (terms_.size() == 2)
            (kIsOr ? lineage::disjoin : lineage::conjoin)(terms_[0], terms_[1], value_);
        else
            (kIsOr ? lineage::disjoin_all : lineage::conjoin_all)(terms_.data(), terms_.size(),
                                                                  value_);
        return value_.view();
    }

  private:
    static constexpr bool kIsOr = kTag == lineage::Tag::Or;
    static constexpr lineage::View kDecisive = kIsOr ? lineage::kTrue : lineage::kFalse;

    static constexpr std::size_t kFirstLimit = std::size_t{32} << 20;

    // Repeats are dropped here, and a result past the limits fails before more is read.
    [[gnu::noinline]] void collapse() {
        value();
        formulas_.swap(value_);
        ends_.assign(1, formulas_.size());
        last_start_ = 0;
        limit_ = std::max(limit_, 2 * formulas_.size());
    }

    lineage::View last() const {
        return empty() ? lineage::View() : formulas_.view().substr(last_start_);
    }

    ByteBuffer formulas_;
    Vector<std::size_t> ends_;
    std::size_t last_start_ = 0;
    std::size_t limit_ = kFirstLimit;
    Vector<lineage::View> terms_;  // kept only for its memory
    ByteBuffer value_;
};

using AnyOf = Junction<lineage::Tag::Or>;
using AllOf = Junction<lineage::Tag::And>;

}  // namespace tpset::sweep
