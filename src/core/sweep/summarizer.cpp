#include "core/sweep/summarizer.h"

#include "core/base/error.h"

namespace tpset::sweep {
namespace {

using lineage::View;

Summarizer::Pool &pool_of(const Cluster &cluster) {
    return static_cast<Summarizer::Pool &>(*cluster.pool);
}

bool is_in_pool(const ClusterTerm &term) {
    return term.is_in_pool;
}

bool has_rows(const ClusterTerm &term) {
    return term.rows > 0;
}

// The OR of those terms that pass a test, which is empty if none does. Nothing if they contradict
// each other on an event's probability: that error is raised if a result row needs them.
std::optional<View> disjunction_of(const Cluster &cluster, bool (*test)(const ClusterTerm &),
                                   ByteBuffer &room) {
    SmallVector<View, 16> formulas;
    for (const ClusterTerm *term : cluster.terms) {
        if (test(*term))
            formulas.push_back(term->formula());
    }
    if (formulas.size() < 2)
        return formulas.empty() ? View() : formulas[0];
    try {
        lineage::disjoin_all(formulas.begin(), formulas.size(), room);
        return room.view();
    } catch (const Error &) {
        return std::nullopt;
    }
}

}  // namespace

Summarizer::Summarizer(const Setup &setup)
    : setup_(setup),
      subtracts_(meaning_of(setup.operation).single[kLeft] == Concatenation::AndNot),
      least_(setup.may_hide_lineage && can_summarize(setup.operation, setup.domain->has_condition)
                 ? setup.least_to_summarize
                 : SIZE_MAX) {}

bool Summarizer::check() {
    is_checked_ = setup_.hands_on == nullptr || setup_.hands_on->events_are_unique();
    least_ = is_checked_ ? least_ : SIZE_MAX;
    return is_checked_;
}

Summarizer::Term *Summarizer::adopt(Pool &pool, Disjunction &rows, const Disjunction::Term *row) {
    Term *term = enter(pool, row->formula.view());
    rows.remove(row);
    return term;
}

void Summarizer::start() {
    regroup();
    commit();
}

Summarizer::Term *Summarizer::enter(Pool &pool, View formula) {
    Term &term = clusters_.enter(pool, formula);
    if (!term.is_in_pool)
        touch(term);
    return &term;
}

void Summarizer::leave(Term *term) {
    clusters_.leave(*term);
    if (term->rows == 0)
        touch(*term);
}

bool Summarizer::is_to_be_summed(const Cluster &cluster) {
    return cluster.is_independent && pool_of(cluster).is_summing_;
}

void Summarizer::touch(Term &term) {
    if (!std::exchange(term.is_touched, true))
        touched_.push_back(&term);
}

void Summarizer::regroup() {
    stale_.clear();
    for (Cluster *cluster : clusters_.newly_dependent) {
        if (!cluster->weights.empty())
            put_anew(*cluster);
        review(pool_of(*cluster));
    }
    clusters_.newly_dependent.clear();
    for (const Term *term : touched_)
        review(pool_of(*term->cluster));
    renew_stand_ins();
}

// A few rows are left as they are, because then their probability is exact to the bit.
void Summarizer::review(Pool &pool) {
    pacer_.step();
    const std::size_t staying = pool.independent.size() - pool.leaving;
    if (pool.is_summing_ ? 4 * staying >= least_ : staying < least_)
        return;
    pool.is_summing_ = !pool.is_summing_;
    // From the back, since one that cannot be evaluated leaves the list.
    for (std::size_t i = pool.independent.size(); i-- > 0;) {
        if (pool.independent[i]->rows > 0)
            put_anew(*pool.independent[i]);
    }
}

void Summarizer::commit() {
    stale_.clear();
    for (const Term *term : touched_) {
        Cluster &cluster = *term->cluster;
        if ((is_to_be_summed(cluster) || !cluster.weights.empty()) &&
            !std::exchange(cluster.is_renewed, true))
            renew(cluster);
    }
    for (Term *term : touched_) {
        pacer_.step();
        term->is_touched = term->cluster->is_renewed = false;
        Disjunction &rows = pool_of(*term->cluster).rows_;
        if (term->rows == 0) {
            if (term->named != nullptr)
                rows.remove(std::exchange(term->named, nullptr));
            term->is_in_pool = false;
            clusters_.discard(*term);
        } else if (!std::exchange(term->is_in_pool, true) && term->cluster->weights.empty()) {
            term->named = rows.add(term->formula());
        }
    }
    touched_.clear();
    renew_stand_ins();
    is_active_ = clusters_.term_count() > 0;
}

// Terms can come and go and leave the formula as it is: a | b is the same with a as without.
void Summarizer::renew(Cluster &cluster) {
    const std::optional<View> before = disjunction_of(cluster, is_in_pool, room_[0]);
    const std::optional<View> after = disjunction_of(cluster, has_rows, room_[1]);
    if (before && after && same_bytes(*before, *after))
        return;
    take_from_pool(cluster);
    for (Term *term : cluster.terms)
        term->is_in_pool = has_rows(*term);
    put_into_pool(cluster, after);
}

void Summarizer::put_anew(Cluster &cluster) {
    take_from_pool(cluster);
    put_into_pool(cluster, is_to_be_summed(cluster) ? disjunction_of(cluster, is_in_pool, room_[0])
                                                    : std::nullopt);
}

// As a part of the stand-in if it has a formula that can be evaluated, and else term by term.
void Summarizer::put_into_pool(Cluster &cluster, std::optional<View> formula) {
    Pool &pool = pool_of(cluster);
    if (formula && formula->empty())
        return;
    if (const std::optional<Weight> weight = formula ? weight_of(*formula, setup_) : std::nullopt) {
        cluster.weights.push_back(*weight);
        pool.summed_.add(*weight);
        return mark_stale(pool);
    }
    if (pool.is_summing_)
        clusters_.make_dependent(cluster);
    for (Term *term : cluster.terms) {
        pacer_.step();
        if (term->is_in_pool)
            term->named = pool.rows_.add(term->formula());
    }
}

void Summarizer::take_from_pool(Cluster &cluster) {
    Pool &pool = pool_of(cluster);
    for (; !cluster.weights.empty(); cluster.weights.pop_back()) {
        pool.summed_.remove(cluster.weights.back());
        mark_stale(pool);
    }
    for (Term *term : cluster.terms) {
        pacer_.step();
        if (term->named != nullptr)
            pool.rows_.remove(std::exchange(term->named, nullptr));
    }
}

void Summarizer::mark_stale(Pool &pool) {
    if (!std::exchange(pool.is_stale_, true))
        stale_.push_back(&pool);
}

void Summarizer::renew_stand_ins() {
    for (Pool *pool : stale_) {
        pacer_.step();
        pool->is_stale_ = false;
        if (pool->stand_in_ != nullptr) {
            pool->rows_.remove(std::exchange(pool->stand_in_, nullptr));
            stand_ins_--;
        }
        if (!pool->summed_.empty()) {
            const bool is_subtracted = pool->is_used_both_ways
                                           ? pool->summed_.is_likely()
                                           : pool->side_ == kRight && subtracts_;
            pool->summed_.write_stand_in({pool->side_, setup_.hands_on != nullptr, serial_++},
                                         is_subtracted, room_[0]);
            pool->stand_in_ = pool->rows_.add(room_[0].view());
            stand_ins_++;
        }
    }
}

}  // namespace tpset::sweep
