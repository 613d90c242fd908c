// Where n rows overlap, each of 2n windows has a lineage of up to n events. If nobody reads it, a
// Crowd keeps it short: in a Disjunction, one *stand-in* event with the same probability takes the
// place of all lineages that share no event with any other valid row, the *loners*.
//
//     a | b | c | d & x | e & x        becomes        stand-in | d & x | e & x
//
// The sweep goes on as ever. A stand-in is renamed whenever a loner comes or goes, so two windows'
// formulas are equal exactly if the true ones are, provided that both are written in the same way.
// Hence a stop has two steps, and until then enter() and leave() change no Disjunction:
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

class Crowd {
  public:
    struct Term;

    // What the crowd knows of one Disjunction.
    class Pool : public HostAllocated {
      public:
        Pool(Side side, Disjunction &rows, void *its_owner = nullptr)
            : owner(its_owner), side_(side), rows_(rows) {}

        void *const owner;

      private:
        friend class Crowd;

        Side side_;
        Disjunction &rows_;
        Vector<Term *> loners_;
        std::size_t leaving_ = 0;  // of the loners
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
        std::uint32_t place = 0;                   // among the loners
        const Disjunction::Term *named = nullptr;  // if it stands in the Disjunction itself
        Weight weight = {};                        // if it is summed
        bool is_summed = false;
        bool is_loner = false;
        bool is_touched = false;
    };

    explicit Crowd(const Setup &setup);

    // Whether a sweep should hand its valid rows over. Once it has, all rows must enter through
    // the crowd until it is empty again.
    bool is_worthwhile(const Disjunction &rows) const { return rows.variety() >= least_; }
    bool empty() const { return spare_.size() == terms_.size(); }
    bool has_stand_in() const { return stand_ins_ > 0; }

    Term *enter(Pool &pool, lineage::View formula);
    void leave(Term *term);

    // Returns the pools that it has written in another way.
    const Vector<Pool *> &regroup();
    void commit();

  private:
    Term &new_term();
    Term *twin_of(const Pool &pool, lineage::View formula);
    void enlist(Term &term);
    void dismiss(Term &term);
    void touch(Term &term);
    void end_solitude(Term &term);
    void seat(Term &term);
    void unseat(Term &term);
    void mark_stale(Pool &pool);
    void renew_stand_ins();

    const Setup &setup_;
    const bool subtracts_;
    const std::size_t least_;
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
