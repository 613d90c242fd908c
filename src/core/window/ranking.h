// row_number, rank and dense_rank over certain rows, in time that goes with what changes.
//
// The rows that pass the ranks' limits are a stretch of the standings. A row that comes or goes
// behind it changes nothing, and any other moves its two ends. With LIMIT 3:
//
//     before     [ 9  7  4 ]  3  1
//     8 enters   [ 9  8  7 ]  4  3  1        a piece of 8 opens, and that of 4 ends
//
// Open rows with equal values always lie together. So peers get their rank by a walk from either
// end of them, which stops at the first that has it already.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/window/standings.h"

namespace tpset::window {

class Ranking {
  public:
    Ranking(const Window &window, Standings &standings);

    // The standings have gained or lost this row.
    void note_entry(std::size_t row);
    void note_exit(std::size_t row);

    // After all changes of one stop.
    void settle();

  private:
    std::size_t rows_up_to(Numbering numbering, std::int64_t place);
    std::size_t end_of_peers(std::size_t row);
    void number_peers(std::size_t begin, std::size_t end, std::int64_t rank, std::int64_t dense);
    void give_values(std::size_t begin, std::size_t end);

    Order &order_;
    Span<Rank> ranks_;
    Standings &standings_;
    bool shows_row_number_ = false;
    bool shows_peers_ = false;

    // No row outside these is open.
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool is_settled_ = true;

    ByteBuffer values_;
    ByteBuffer peer_;
    Pacer pacer_;
};

}  // namespace tpset::window
