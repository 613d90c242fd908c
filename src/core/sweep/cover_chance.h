// The chance that independent rows cover a sequence of windows. In the formula for that, a row
// recurs in each of its windows, which is exponential in the rows that are valid together for a
// solver that does not know their order. Taken by their start, only how far they reach matters.
#pragma once

#include <cstddef>
#include <optional>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::sweep {

class CoverChance {
  public:
    void clear() {
        formulas_.clear();
        rows_.clear();
        windows_ = 0;
    }

    // A row is in the windows that are added between its two calls.
    std::size_t enter(lineage::View formula) {
        rows_.push_back({windows_, SIZE_MAX, formulas_.size(), formula.size()});
        formulas_.append(formula);
        return rows_.size() - 1;
    }
    void leave(std::size_t row) { rows_[row].end = windows_; }
    void add_window() { windows_++; }

    // The probability of own & (spanning | all windows), where `spanning` may be empty. None if
    // there are few rows or they share an event. Nothing but clear() may follow.
    std::optional<double> probability(lineage::View own, lineage::View spanning,
                                      std::size_t memory_limit);

  private:
    struct Covering {
        std::size_t start;  // in windows
        std::size_t end;
        std::size_t offset;
        std::size_t size;
    };

    lineage::View formula_of(const Covering &row) const {
        return formulas_.view().substr(row.offset, row.size);
    }

    void arrange();
    bool are_independent(lineage::View own, lineage::View spanning) const;
    double chance_of_cover(std::size_t memory_limit) const;

    ByteBuffer formulas_;
    Vector<Covering> rows_;
    std::size_t windows_ = 0;
};

}  // namespace tpset::sweep
