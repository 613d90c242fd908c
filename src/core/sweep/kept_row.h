// What a sweep still needs of a row after its operand has moved on.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/format.h"
#include "core/sweep/cuts.h"

namespace tpset::sweep {

template <bool kDecoded>
class KeptRow {
  public:
    void keep(const Row &row, const Cuts<kDecoded> &cuts) {
        cuts.hold(upper, row.upper());
        bytes_.assign({row.facts().data(), row.facts().size() + row.lineage().size()});
        facts_size_ = row.facts().size();
    }

    Bytes facts() const { return {bytes_.data(), facts_size_}; }
    lineage::View lineage() const {
        return {bytes_.data() + facts_size_, bytes_.size() - facts_size_};
    }

    typename Cuts<kDecoded>::Held upper = {};

  private:
    ByteBuffer bytes_;
    std::size_t facts_size_ = 0;
};

}  // namespace tpset::sweep
