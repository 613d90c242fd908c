#include "core/window/evaluation.h"

#include <algorithm>

namespace tpset::window {
namespace {

// With more at one stop, the whole partition is evaluated.
constexpr std::size_t kMaxChanges = 256;

}  // namespace

void Evaluation::note_change(std::size_t row, int by) {
    if (changes_.size() > kMaxChanges)
        return;
    for (std::size_t &change : changes_)
        change += change > row || (change == row && by > 0) ? by : 0;
    changes_.push_back(row);
}

Evaluation::Stretch Evaluation::widened(Stretch stretch, std::size_t by) const {
    const std::size_t rows = standings_.size();
    return {stretch.begin - std::min(by, stretch.begin),
            std::min(stretch.end + std::min(by, rows), rows)};
}

void Evaluation::settle() {
    const std::size_t reach =
        changes_.size() > kMaxChanges ? Functions::kAnyDistance : functions_.reach();
    const auto around = [&](std::size_t row) { return widened({row, row + 1}, reach); };
    std::sort(changes_.begin(), changes_.end());
    for (std::size_t i = 0; i < changes_.size();) {
        evaluated_ = around(changes_[i++]);
        for (; i < changes_.size() && around(changes_[i]).begin <= evaluated_.end; i++)
            evaluated_.end = around(changes_[i]).end;
        read_ = widened(evaluated_, reach);
        if (evaluated_.begin < evaluated_.end)
            functions_.evaluate(*this);
    }
    changes_.clear();
}

void Evaluation::set_values(std::size_t row, Bytes values) {
    row += read_.begin;
    if (evaluated_.begin <= row && row < evaluated_.end)
        standings_.set_values(row, values);
}

}  // namespace tpset::window
