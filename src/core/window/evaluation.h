// Any window functions over certain rows. They are evaluated anew where a row has come or gone: for
// the rows whose reach has that place in it, and over the rows within the reach of those. For
// lag(x):
//
//     read        a  b  X  c  d
//     evaluated      b  X  c
//
// Most functions have no such limit, and read the whole partition.
#pragma once

#include <cstddef>

#include "core/window/standings.h"

namespace tpset::window {

class Evaluation final : private Partition {
  public:
    Evaluation(const Window &window, Standings &standings)
        : functions_(*window.functions), standings_(standings) {}

    // The standings have gained or lost this row.
    void note_entry(std::size_t row) { note_change(row, +1); }
    void note_exit(std::size_t row) { note_change(row, -1); }

    // After all changes of one stop.
    void settle();

  private:
    struct Stretch {
        std::size_t begin;
        std::size_t end;
    };

    void note_change(std::size_t row, int by);
    Stretch widened(Stretch stretch, std::size_t by) const;

    std::size_t size() const override { return read_.end - read_.begin; }
    Bytes facts(std::size_t row) override { return standings_.facts(read_.begin + row); }
    void set_values(std::size_t row, Bytes values) override;

    Functions &functions_;
    Standings &standings_;
    Vector<std::size_t> changes_;  // the rows that are new, or follow one that has gone
    Stretch read_ = {};
    Stretch evaluated_ = {};
};

}  // namespace tpset::window
