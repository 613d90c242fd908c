// The places that uncertain rows can have. A row has place k where it holds, and so do just k - 1
// of those ahead of it. With a, b and c ahead of d:
//
//     place <= 3      d & !at_least(3, a, b, c)
//     place  = 2      d & at_least(1, a, b, c) & !at_least(2, a, b, c)
//
// For dense_rank, a set of peers counts as one row with the OR of their lineages.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/window/member.h"

namespace tpset::window {

// For all outcomes at one instant.
constexpr std::size_t kMaxLineageBytes = std::size_t{64} << 20;

[[noreturn]] void refuse_ranking(std::size_t rows);

class RankLineages {
  public:
    explicit RankLineages(std::size_t probability_memory) : memory_(probability_memory) {}

    // About the bytes that the lineages of all wanted places would take. Too many are an Error.
    std::size_t measure(Members partition, Order &order, const Rank &rank);

    // Gives each member that is due the outcomes for its wanted places: one for each if the rank is
    // shown, or else one for all. If no two share an event, none of those can be impossible.
    void find(Members partition, Order &order, const Rank &rank, bool are_independent);

  private:
    // How many of the uncertain rows ahead hold.
    struct Counts {
        std::int64_t least;
        std::int64_t most;
    };

    template <typename Visit>
    void walk(Members partition, Order &order, const Rank &rank, Visit visit);
    void put_ahead(Members peers, Numbering numbering);
    void add_outcome(Member &member, Counts counts, bool shown, bool is_possible);

    std::size_t memory_;

    // Ahead of the row that is being visited.
    std::int64_t sure_ = 0;
    Vector<lineage::View> ahead_;
    std::size_t bytes_ahead_ = 0;
    Vector<ByteBuffer> disjunctions_;

    ByteBuffer bound_;
    ByteBuffer conjunction_;
    Pacer pacer_;
};

}  // namespace tpset::window
