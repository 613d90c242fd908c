#include "core/lineage/accumulator.h"

#include "core/lineage/combine.h"

namespace tpset::lineage {

void Accumulator::add(View formula) {
    formulas_.append(formula);
    ends_.push_back(formulas_.size());
    if (formulas_.size() < batch_limit_)
        return;

    // Repeats are dropped here, and a result past the limits fails before more is read.
    ByteBuffer combined;
    result(combined);
    formulas_ = std::move(combined);
    ends_.assign(1, formulas_.size());
    batch_limit_ = std::max(batch_limit_, std::min(4 * formulas_.size(), kMaxSize / 4 * 5));
}

void Accumulator::result(ByteBuffer &out) const {
    Vector<View> terms;
    terms.reserve(ends_.size());
    std::size_t start = 0;
    for (const std::size_t end : ends_) {
        terms.push_back(formulas_.view().substr(start, end - start));
        start = end;
    }
    (junction_ == Tag::And ? conjoin_all : disjoin_all)(terms.data(), terms.size(), out);
}

}  // namespace tpset::lineage
