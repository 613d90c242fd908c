// The AND or OR of lineages that are met one by one, for one result row after another. It is a
// lineage::Batch that keeps its memory, and stops collecting once a constant has decided.
#pragma once

#include <memory>

#include "core/lineage/batch.h"

namespace tpset::sweep {

template <lineage::Tag kTag>
class Junction {
  public:
    void clear() {
        batch_->clear();
        last_ = {};
    }

    bool empty() const { return last_.empty(); }

    // Whether no further lineage can change the value.
    bool is_decided() const { return last_ == kDecisive; }

    void add(lineage::View formula) {
        if (is_decided() || same_bytes(formula, last_))
            return;
        if (formula == kDecisive)
            clear();
        is_single_ = empty();
        if (lineage::Batch *grown = batch_->add(formula); grown != batch_.get())
            batch_.reset(grown);
        last_ = batch_->tail(formula.size());
    }

    // Empty if the junction is. Valid until the next change.
    lineage::View value() {
        if (empty() || is_single_)
            return last_;
        batch_->result(value_);
        return value_.view();
    }

  private:
    static constexpr lineage::View kDecisive =
        kTag == lineage::Tag::Or ? lineage::kTrue : lineage::kFalse;

    std::unique_ptr<lineage::Batch, void (*)(void *)> batch_{lineage::Batch::make(kTag, 0),
                                                             host::release};
    lineage::View last_;  // in the batch
    bool is_single_ = false;
    ByteBuffer value_;
};

using AnyOf = Junction<lineage::Tag::Or>;
using AllOf = Junction<lineage::Tag::And>;

}  // namespace tpset::sweep
