// Finds the rows of a ranking whose facts cannot reach the probability that the query demands,
// before any lineage is made for them.
//
// Going down the order, it keeps the distribution of the number of rows ahead. The chance that a
// place is still free only falls, and no later row is likelier than that. For the top 1:
//
//     row                 a      b      c
//     its chance          0.5    0.8    1
//     place still free    1      0.5    0.1        p > 0.3 stops before c
//
// Two things need care:
//
// 1. A row that shares an event with one ahead is left out of the distribution. Fewer rows ahead
//    only make a place likelier, so the chances are then upper bounds.
// 2. Several rows may become one fact, whose lineage is the OR of theirs. So all rows of a fact are
//    kept or none, and the scan goes on while a fact that may be kept has rows to come.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/window/event_counts.h"
#include "core/window/likeliest.h"

namespace tpset::window {

class Pruner {
  public:
    Pruner(const Rank &rank, Demand &demand, std::size_t probability_memory);

    // Returns whether the row calls for a new scan, even if it is behind the end of the last one.
    bool enter(Member &member, const sweep::Group &group, bool are_independent);
    void leave(const Member &member);

    // A scan meets one set of peers after another until it may stop, and then sets the wanted
    // places of all that it has met. A void window gives no rows.
    void start(bool are_independent, bool is_void);
    bool may_stop();
    void meet(Members peers);
    void finish(Members met);

  private:
    struct Fact {
        std::uint64_t key = 0;
        std::size_t rows = 0;

        // Of the scan with this number.
        std::uint64_t scan = 0;
        std::size_t met = 0;
        double sum = 0;      // of those rows' chances to have a place
        double ceiling = 0;  // of its probability

        bool is_free() const { return rows == 0; }
        std::uint64_t hash() const { return key; }
    };

    Fact &fact_of(const Member &member);
    bool only_flattens(bool are_independent) const;
    bool reaches(double p) const;
    double chance_of(Member &member) const;
    void judge(Member &member, bool is_apart);
    void judge_places(Member &member);
    void put_ahead(double chance);

    Rank rank_;
    Demand &demand_;
    std::size_t memory_;
    bool by_place_;  // each place of a row is a fact of its own
    Likeliest likeliest_;
    HashTable<Fact> facts_;
    std::size_t rows_ = 0;

    std::uint64_t scan_ = 0;
    bool are_independent_ = true;
    bool flattens_ = false;
    bool is_void_ = false;
    bool is_exact_ = true;  // no row has been left out of ahead_
    Vector<double> ahead_;  // the chance of each number of rows that leaves a place free
    double free_ = 1;       // their sum
    EventCounts counted_;   // the rows in ahead_
    Vector<double> apart_;  // the chances of the peers that will join them
    Vector<Fact *> unfinished_;
    Vector<Fact *> met_;  // for each row
};

}  // namespace tpset::window
