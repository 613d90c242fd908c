// The outcomes of the uncertain rows at one instant, under all windows of a query. Each rank and
// each window's other functions are worked out by themselves. A row then has an outcome for each
// way to choose one from each that is possible.
#pragma once

#include <cstddef>

#include "core/window/rank_lineages.h"
#include "core/window/world_values.h"

namespace tpset::window {

// `members` are in the order of the first window.
class OutcomeFinder {
  public:
    explicit OutcomeFinder(const Setup &setup);

    // If the query has one rank and nothing else. Its wanted places are then the caller's to set,
    // and the members may be the first few only.
    const Rank *only_rank() const { return only_rank_; }

    // About the bytes that the ranks' lineages would take. Too many are an Error.
    std::size_t measure(Members members);

    // For the members that are due.
    void find(Members members, bool are_independent);

  private:
    template <typename Visit>
    void for_each_partition(Members members, const Window &window, const Rank *rank, Visit visit);
    void combine(Members members);
    Vector<Outcome> product(const Vector<Outcome> &earlier, const Vector<Outcome> &later);

    Span<Window> windows_;
    const Rank *only_rank_;
    std::size_t memory_;
    RankLineages ranks_;
    WorldValues worlds_;
    Vector<Member *> sorted_;
    Vector<Vector<Outcome>> combined_;  // for each member; empty before the first rank or functions
    std::size_t combined_bytes_ = 0;
};

}  // namespace tpset::window
