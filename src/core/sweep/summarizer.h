// Where n rows overlap, each of 2n windows has a lineage of up to n events. If nobody reads it, a
// Summarizer keeps it short: in a Disjunction, one *stand-in* event with the same probability takes
// the place of all *independent* lineages, which share no event with any other valid row.
//
//     a | b | c | d & x | e & x        becomes        stand-in | d & x | e & x
//
// The sweep goes on as ever. A stand-in is renamed whenever one of its lineages comes or goes, so
// two windows' formulas are equal exactly if the true ones are, provided that both are written in
// the same way. Hence enter() and leave() change no Disjunction, and a stop ends in two steps:
//
//  1. regroup() moves lineages into and out of stand-ins, which changes no meaning. The sweep
//     writes the lineages of its open rows anew.
//  2. commit() lets the rows come and go.
#pragma once

#include <deque>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/event_uses.h"
#include "core/sweep/running_chance.h"

namespace tpset::sweep {

class Summarizer {
  public:
    struct Term;

    // What the summarizer knows of one Disjunction.
    class Pool : public HostAllocated {
      public:
        Pool(Side side, Disjunction &rows, void *its_owner = nullptr)
            : owner(its_owner), side_(side), rows_(rows) {}

        void *const owner;
        bool is_used_both_ways = false;  // its Disjunction as it is, and negated

      private:
        friend class Summarizer;

        Side side_;
        Disjunction &rows_;
        Vector<Term *> independent_;
        std::size_t leaving_ = 0;  // of those
        bool is_summing_ = false;
        RunningChance summed_;
        const Disjunction::Term *stand_in_ = nullptr;
        bool is_stale_ = false;  // the stand-in
    };

    // A lineage in a pool.
    struct Term {
        lineage::View formula() const { return {bytes.begin(), bytes.size()}; }

        SmallVector<char, 24> bytes;
        Pool *pool = nullptr;
        std::size_t rows = 0;  // that have it, once the stop is committed
        std::uint32_t id = 0;
        std::uint32_t place = 0;                   // among the independent ones
        const Disjunction::Term *named = nullptr;  // if it stands in the Disjunction itself
        Weight weight = {};                        // if it is summed
        bool is_summed = false;
        bool is_independent = false;
        bool is_touched = false;
    };

    explicit Summarizer(const Setup &setup);

    // Whether a sweep should hand its valid rows over: adopt() for each, and then start(). After
    // that it writes its open rows anew.
    bool is_worthwhile(const Disjunction &rows) const { return rows.variety() >= least_; }
    Term *adopt(Pool &pool, Disjunction &rows, const Disjunction::Term *row);
    void start();

    // For as long as this holds, all rows must enter and leave here.
    bool is_active() const { return is_active_; }
    Term *enter(Pool &pool, lineage::View formula);
    void leave(Term *term);

    // Calls rewrite(const Pool &) for each pool that is now written in another way.
    template <typename Rewrite>
    [[gnu::noinline]] void end_stop(Rewrite rewrite) {
        regroup();
        for (const Pool *pool : stale_)
            rewrite(*pool);
        commit();
        setup_.statistics->summarized += stand_ins_ > 0;
    }

  private:
    void regroup();
    void commit();
    Term &new_term();
    Term *find_equal(const Pool &pool, lineage::View formula);
    void add_events(Term &term);
    void discard(Term &term);
    void touch(Term &term);
    void make_dependent(Term &term);
    void put_into_pool(Term &term);
    void take_from_pool(Term &term);
    void mark_stale(Pool &pool);
    void renew_stand_ins();

    const Setup &setup_;
    const bool subtracts_;
    const std::size_t least_;
    bool is_active_ = false;
    EventUses uses_;
    std::deque<Term, Allocator<Term>> terms_;  // by id
    Vector<Term *> spare_;

    Vector<Term *> touched_;  // at this stop
    Vector<Pool *> stale_;
    std::size_t stand_ins_ = 0;
    std::uint64_t serial_ = 0;
    ByteBuffer scratch_;
    Pacer pacer_;
};

}  // namespace tpset::sweep
