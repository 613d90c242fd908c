// Where n rows overlap, each of 2n windows has a lineage of up to n events. If nobody reads it, a
// Summarizer keeps it short: in a Disjunction, one *stand-in* event with the same probability takes
// the place of all independent clusters (clusters.h). Where x is in a row of the other side too:
//
//     a | b & y | c & y | d & x | e & x        becomes        stand-in | d & x | e & x
//
// The sweep goes on as ever. A stand-in is renamed whenever the OR of its lineages changes, so
// two windows' formulas are equal exactly if the true ones are, provided that both are written in
// the same way. Hence enter() and leave() change no Disjunction, and a stop ends in two steps:
//
//  1. regroup() moves lineages into and out of stand-ins, which changes no meaning. The sweep
//     writes the lineages of its open rows anew.
//  2. commit() lets the rows come and go.
#pragma once

#include <optional>

#include "core/base/span.h"
#include "core/sweep/clusters.h"

namespace tpset::sweep {

class Summarizer {
  public:
    using Term = ClusterTerm;

    // What the summarizer knows of one Disjunction.
    class Pool : public ClusterPool, public HostAllocated {
      public:
        Pool(Side side, Disjunction &rows, void *its_owner = nullptr)
            : owner(its_owner), side_(side), rows_(rows) {}

        void *const owner;
        bool is_used_both_ways = false;  // its Disjunction as it is, and negated

      private:
        friend class Summarizer;

        Side side_;
        Disjunction &rows_;
        bool is_summing_ = false;
        RunningChance summed_;
        const Disjunction::Term *stand_in_ = nullptr;
        bool is_stale_ = false;  // the stand-in
    };

    explicit Summarizer(const Setup &setup);

    // Whether a sweep should hand its valid rows over: adopt() for each, and then start(). After
    // that it writes its open rows anew.
    bool is_worthwhile(const Disjunction &rows) {
        return rows.variety() >= least_ && (is_checked_ || check());
    }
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
        // Rows that are handed on must agree with those that have ended before. As their events are
        // unique, a pool is regrouped only where its OR changes anyway.
        for (const Pool *pool : setup_.hands_on == nullptr ? span_of(stale_) : Span<Pool *>())
            rewrite(*pool);
        commit();
        setup_.statistics->summarized += stand_ins_ > 0;
    }

  private:
    bool check();
    void regroup();
    void commit();
    static bool is_to_be_summed(const Cluster &cluster);
    void touch(Term &term);
    void review(Pool &pool);
    void renew(Cluster &cluster);
    void put_anew(Cluster &cluster);
    void put_into_pool(Cluster &cluster, std::optional<lineage::View> formula);
    void take_from_pool(Cluster &cluster);
    void mark_stale(Pool &pool);
    void renew_stand_ins();

    const Setup &setup_;
    const bool subtracts_;
    std::size_t least_;
    bool is_checked_ = false;
    bool is_active_ = false;
    Clusters clusters_;

    Vector<Term *> touched_;  // at this stop
    Vector<Pool *> stale_;
    std::size_t stand_ins_ = 0;
    std::uint64_t serial_ = 0;
    ByteBuffer room_[2];
    Pacer pacer_;
};

}  // namespace tpset::sweep
