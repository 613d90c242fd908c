#include "core/sweep/clusters.h"

#include "core/base/hash.h"
#include "core/base/invariant.h"

namespace tpset::sweep {
namespace {

using lineage::View;

// Calls visit(hash) for the events in turn, for as long as it returns true.
template <typename Visit>
void visit_events(View formula, Pacer &pacer, Visit visit) {
    for (lineage::Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const lineage::Token token = tokens.next();
        if (token.is_event() && !visit(hash_of(token.name)))
            return;
    }
}

template <typename T>
T &reuse_or_add(std::deque<T, Allocator<T>> &all, Vector<T *> &spare) {
    if (spare.empty())
        return all.emplace_back();
    T &reused = *spare.back();
    spare.pop_back();
    return reused;
}

// For lists whose members know their places.
template <typename List, typename T>
void add_to(List &list, T &member) {
    member.place = static_cast<std::uint32_t>(list.size());
    list.push_back(&member);
}

template <typename List, typename T>
void remove_from(List &list, const T &member) {
    list.back()->place = member.place;
    list[member.place] = list.back();
    list.pop_back();
}

}  // namespace

ClusterTerm &Clusters::enter(ClusterPool &pool, View formula) {
    ClusterTerm *term = find_equal(pool, formula);
    if (term == nullptr) {
        term = &new_term(pool, formula);
        add_events(*term);
    }
    term->rows++;
    add_rows(*term->cluster, 1);
    return *term;
}

void Clusters::leave(ClusterTerm &term) {
    term.rows--;
    add_rows(*term.cluster, -1);
}

void Clusters::discard(ClusterTerm &term) {
    visit_events(term.formula(), pacer_, [&](std::uint64_t event) {
        uses_.remove(event);
        return true;
    });
    Cluster &cluster = *term.cluster;
    remove_from(cluster.terms, term);
    spare_terms_.push_back(&term);
    if (cluster.terms.empty()) {
        TPSET_ASSERT(cluster.rows == 0 && cluster.weights.empty());
        make_dependent(cluster);
        spare_clusters_.push_back(&cluster);
    }
}

void Clusters::make_dependent(Cluster &cluster) {
    if (!std::exchange(cluster.is_independent, false))
        return;
    cluster.pool->leaving -= cluster.rows == 0;
    remove_from(cluster.pool->independent, cluster);
}

// It is no fault to miss one in a dependent cluster, which may be large.
ClusterTerm *Clusters::find_equal(const ClusterPool &pool, View formula) {
    const Cluster *cluster = nullptr;
    visit_events(formula, pacer_, [&](std::uint64_t event) {
        if (const std::uint32_t id = uses_.only_user(event); id != EventUses::kSeveral)
            cluster = &clusters_[id];
        return false;
    });
    if (cluster == nullptr || cluster->pool != &pool || cluster->terms.size() > kLargest)
        return nullptr;
    for (ClusterTerm *term : cluster->terms) {
        pacer_.step();
        if (same_bytes(term->formula(), formula))
            return term;
    }
    return nullptr;
}

// In a cluster of its own.
ClusterTerm &Clusters::new_term(ClusterPool &pool, View formula) {
    ClusterTerm &term = reuse_or_add(terms_, spare_terms_);
    term.bytes.reserve(formula.size());
    term.bytes.truncate(formula.size());
    copy_bytes(term.bytes.begin(), formula);

    if (clusters_.size() == EventUses::kSeveral)
        throw std::bad_alloc();
    const bool is_new = spare_clusters_.empty();
    Cluster &cluster = reuse_or_add(clusters_, spare_clusters_);
    if (is_new)
        cluster.id = static_cast<std::uint32_t>(clusters_.size() - 1);
    cluster.pool = &pool;
    term.cluster = &cluster;
    add_to(cluster.terms, term);

    // A constant must stay in sight, since it changes the form of what it is combined with.
    cluster.is_independent = formula != lineage::kTrue && formula != lineage::kFalse;
    if (cluster.is_independent) {
        add_to(pool.independent, cluster);
        pool.leaving++;
    }
    return term;
}

void Clusters::add_events(ClusterTerm &term) {
    visit_events(term.formula(), pacer_, [&](std::uint64_t event) {
        Cluster &own = *term.cluster;
        EventUses::Use &use = uses_.add(event, own.id);
        Cluster *other = use.only != EventUses::kSeveral ? &clusters_[use.only] : nullptr;
        if (other == &own)
            return true;
        if (other != nullptr && other->pool == own.pool && other->is_independent &&
            own.is_independent) {
            merge(own, *other);
            return true;
        }
        use.only = EventUses::kSeveral;
        for (Cluster *cluster : {&own, other}) {
            if (cluster != nullptr)
                give_up(*cluster);
        }
        return true;
    });
    if (term.cluster->terms.size() > kLargest)
        give_up(*term.cluster);
}

void Clusters::give_up(Cluster &cluster) {
    if (cluster.is_independent)
        newly_dependent.push_back(&cluster);
    make_dependent(cluster);
}

void Clusters::merge(Cluster &one, Cluster &other) {
    Cluster &kept = one.terms.size() > other.terms.size() ? one : other;
    Cluster &absorbed = &kept == &one ? other : one;
    for (ClusterTerm *term : absorbed.terms) {
        term->cluster = &kept;
        add_to(kept.terms, *term);
        visit_events(term->formula(), pacer_, [&](std::uint64_t event) {
            uses_.hand_over(event, absorbed.id, kept.id);
            return true;
        });
    }
    for (const Weight &weight : absorbed.weights)
        kept.weights.push_back(weight);
    make_dependent(absorbed);
    add_rows(kept, static_cast<std::ptrdiff_t>(std::exchange(absorbed.rows, 0)));
    absorbed.terms.truncate(0);
    absorbed.weights.truncate(0);
    spare_clusters_.push_back(&absorbed);
}

void Clusters::add_rows(Cluster &cluster, std::ptrdiff_t rows) {
    cluster.pool->leaving -= cluster.is_independent && cluster.rows == 0;
    cluster.rows += rows;
    cluster.pool->leaving += cluster.is_independent && cluster.rows == 0;
}

}  // namespace tpset::sweep
