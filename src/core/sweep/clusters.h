// Sorts the valid rows' lineages, the *terms*, into *clusters* that share no event with each other.
//
//     a | d & x | e & x | f & y | g & y        a  |  d & x, e & x  |  f & y, g & y
//
// Clusters only merge, so one can be larger than it need be. Terms of two pools never do: if they
// share an event, both clusters are *dependent* from then on, and so is any that touches these.
#pragma once

#include <deque>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/event_uses.h"
#include "core/sweep/running_chance.h"

namespace tpset::sweep {

struct Cluster;

// The clusters of one Disjunction.
struct ClusterPool {
    Vector<Cluster *> independent;
    std::size_t leaving = 0;  // of those, the ones without a row
};

struct ClusterTerm {
    lineage::View formula() const { return {bytes.begin(), bytes.size()}; }

    SmallVector<char, 24> bytes;
    Cluster *cluster = nullptr;
    std::size_t rows = 0;     // that have it
    std::uint32_t place = 0;  // in the cluster

    // For the Summarizer.
    bool is_touched = false;
    bool is_in_pool = false;
    const Disjunction::Term *named = nullptr;  // unless it is in a stand-in
};

struct Cluster {
    ClusterPool *pool = nullptr;
    SmallVector<ClusterTerm *, 1> terms;
    std::size_t rows = 0;  // of all these
    std::uint32_t id = 0;
    std::uint32_t place = 0;  // among the independent ones
    bool is_independent = false;

    // For the Summarizer. There are several weights after a merge, until the terms next change.
    bool is_renewed = false;
    SmallVector<Weight, 1> weights;
};

// Whether one row has the term, and no other row has any of its events.
inline bool shares_no_event(const ClusterTerm &term) {
    return term.rows <= 1 && term.cluster->is_independent && term.cluster->terms.size() == 1;
}

class Clusters {
  public:
    std::size_t term_count() const { return terms_.size() - spare_terms_.size(); }

    // Counts a row for the lineage's term.
    ClusterTerm &enter(ClusterPool &pool, lineage::View formula);
    void leave(ClusterTerm &term);

    // For a term without rows. Its cluster goes with the last one, and must then have no weight.
    void discard(ClusterTerm &term);

    void make_dependent(Cluster &cluster);

    // Those that enter() has made dependent. The caller clears it.
    Vector<Cluster *> newly_dependent;

  private:
    // A cluster is evaluated anew at each change, so a larger one is given up as dependent.
    static constexpr std::size_t kLargest = 1024;

    ClusterTerm *find_equal(const ClusterPool &pool, lineage::View formula);
    ClusterTerm &new_term(ClusterPool &pool, lineage::View formula);
    void add_events(ClusterTerm &term);
    void give_up(Cluster &cluster);
    void merge(Cluster &one, Cluster &other);
    void add_rows(Cluster &cluster, std::ptrdiff_t rows);

    EventUses uses_;
    std::deque<ClusterTerm, Allocator<ClusterTerm>> terms_;
    std::deque<Cluster, Allocator<Cluster>> clusters_;  // by id
    Vector<ClusterTerm *> spare_terms_;
    Vector<Cluster *> spare_clusters_;
    Pacer pacer_;
};

}  // namespace tpset::sweep
