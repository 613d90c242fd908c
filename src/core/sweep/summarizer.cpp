#include "core/sweep/summarizer.h"

#include "core/base/hash.h"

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

}  // namespace

Summarizer::Summarizer(const Setup &setup)
    : setup_(setup),
      subtracts_(meaning_of(setup.operation).single[kLeft] == Concatenation::AndNot),
      least_(setup.may_hide_lineage && can_summarize(setup.operation, setup.domain->has_condition)
                 ? setup.least_to_summarize
                 : SIZE_MAX) {}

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
    if (Term *equal = find_equal(pool, formula)) {
        if (equal->rows++ == 0 && equal->is_independent)
            pool.leaving_--;
        return equal;
    }

    Term &term = new_term();
    term.bytes.reserve(formula.size());
    term.bytes.truncate(formula.size());
    copy_bytes(term.bytes.begin(), formula);
    term.pool = &pool;
    term.rows = 1;
    touch(term);
    add_events(term);
    return &term;
}

void Summarizer::leave(Term *term) {
    if (--term->rows > 0)
        return;
    term->pool->leaving_ += term->is_independent;
    touch(*term);
}

void Summarizer::regroup() {
    stale_.clear();
    const auto put_anew = [&](Term &term) {
        if (term.is_summed || term.named != nullptr) {
            take_from_pool(term);
            put_into_pool(term);
        }
    };
    for (Term *term : touched_) {
        pacer_.step();
        if (term->is_summed && !term->is_independent)
            put_anew(*term);

        // A few rows are left as they are, because then their probability is exact to the bit.
        Pool &pool = *term->pool;
        const std::size_t staying = pool.independent_.size() - pool.leaving_;
        if (pool.is_summing_ ? 4 * staying >= least_ : staying < least_)
            continue;
        pool.is_summing_ = !pool.is_summing_;
        for (Term *one : pool.independent_) {
            pacer_.step();
            if (one->rows > 0)
                put_anew(*one);
        }
    }
    renew_stand_ins();
}

void Summarizer::commit() {
    stale_.clear();
    for (Term *term : touched_) {
        pacer_.step();
        if (term->rows == 0)
            discard(*term);
        else if (!term->is_summed && term->named == nullptr)
            put_into_pool(*term);
        term->is_touched = false;
    }
    touched_.clear();
    renew_stand_ins();
    is_active_ = spare_.size() < terms_.size();
}

Summarizer::Term &Summarizer::new_term() {
    if (!spare_.empty()) {
        Term &term = *spare_.back();
        spare_.pop_back();
        return term;
    }
    if (terms_.size() == EventUses::kNoTerm)
        throw std::bad_alloc();
    terms_.emplace_back();
    terms_.back().id = static_cast<std::uint32_t>(terms_.size() - 1);
    return terms_.back();
}

Summarizer::Term *Summarizer::find_equal(const Pool &pool, View formula) {
    Term *holder = nullptr;
    visit_events(formula, pacer_, [&](std::uint64_t event) {
        if (const std::uint32_t id = uses_.only_user(event); id != EventUses::kNoTerm)
            holder = &terms_[id];
        return false;
    });
    const bool is_equal =
        holder != nullptr && holder->pool == &pool && same_bytes(holder->formula(), formula);
    return is_equal ? holder : nullptr;
}

void Summarizer::add_events(Term &term) {
    // A constant must stay in sight, since it changes the form of what it is combined with.
    term.is_independent = term.formula() != lineage::kTrue && term.formula() != lineage::kFalse;
    visit_events(term.formula(), pacer_, [&](std::uint64_t event) {
        EventUses::Use &use = uses_.add(event, term.id);
        if (use.only == term.id)
            return true;
        term.is_independent = false;
        if (use.only != EventUses::kNoTerm) {
            Term &other = terms_[std::exchange(use.only, EventUses::kNoTerm)];
            make_dependent(other);
            touch(other);
        }
        return true;
    });
    if (term.is_independent) {
        term.place = static_cast<std::uint32_t>(term.pool->independent_.size());
        term.pool->independent_.push_back(&term);
    }
}

void Summarizer::discard(Term &term) {
    take_from_pool(term);
    make_dependent(term);
    visit_events(term.formula(), pacer_, [&](std::uint64_t event) {
        uses_.remove(event);
        return true;
    });
    spare_.push_back(&term);
}

void Summarizer::touch(Term &term) {
    if (!std::exchange(term.is_touched, true))
        touched_.push_back(&term);
}

void Summarizer::make_dependent(Term &term) {
    if (!std::exchange(term.is_independent, false))
        return;
    Pool &pool = *term.pool;
    pool.leaving_ -= term.rows == 0;
    pool.independent_.back()->place = term.place;
    pool.independent_[term.place] = pool.independent_.back();
    pool.independent_.pop_back();
}

void Summarizer::put_into_pool(Term &term) {
    Pool &pool = *term.pool;
    const std::optional<Weight> weight =
        term.is_independent && pool.is_summing_ ? weight_of(term.formula(), setup_) : std::nullopt;
    if (!weight) {
        term.named = pool.rows_.add(term.formula());
        return;
    }
    term.weight = *weight;
    term.is_summed = true;
    pool.summed_.add(*weight);
    mark_stale(pool);
}

void Summarizer::take_from_pool(Term &term) {
    Pool &pool = *term.pool;
    if (term.named != nullptr)
        pool.rows_.remove(std::exchange(term.named, nullptr));
    if (std::exchange(term.is_summed, false)) {
        pool.summed_.remove(term.weight);
        mark_stale(pool);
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
            pool->summed_.write_stand_in({pool->side_, serial_++}, is_subtracted, scratch_);
            pool->stand_in_ = pool->rows_.add(scratch_.view());
            stand_ins_++;
        }
    }
}

}  // namespace tpset::sweep
