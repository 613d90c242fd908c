// Passes on only those certain rows that may ever be among the first k. A row is out if k better
// ones that have started already end no sooner. Of many rows that are valid together that leaves
// few, unless the better ones always end first.
//
//     9   |-----------|
//     7      |-----|                  for k = 1, this one is never seen
//     5         |----------|
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/window/standings.h"

namespace tpset::window {

class Contenders final : public RowSource {
  public:
    // It starts to leave out rows once the standings have grown well beyond the limit.
    Contenders(const aggregate::Setup &setup, const Window &window, const Standings &standings);

    Rows next_rows() override;

  private:
    struct Rival {
        std::uint64_t abbreviation;
        Cut upper;
    };

    bool is_contender(const Row &row);
    bool is_beaten(Rival row) const;

    RowSource &source_;
    Order &order_;
    const Standings &standings_;
    const Rank *limit_ = nullptr;  // nullptr if all rows are passed on
    bool has_started_ = false;

    Rows unread_;
    Vector<const Row *> passed_;

    // Some of the group's rows that have been passed on, the best first.
    Vector<Rival> rivals_;
    std::uint64_t code_ = 0;
    ByteBuffer key_;
};

}  // namespace tpset::window
