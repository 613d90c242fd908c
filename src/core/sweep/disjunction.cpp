#include "core/sweep/disjunction.h"

#include <algorithm>

#include "core/lineage/combine.h"
#include "core/lineage/order.h"

namespace tpset::sweep {

template <typename A, typename B>
bool Disjunction::Order::operator()(const A &a, const B &b) const {
    return lineage::compare(view(a), view(b)) < 0;
}

const Disjunction::Term *Disjunction::add_another(lineage::View formula) {
    const Term *term = &first_;
    if (first_.count == 0 || !same_bytes(first_.formula.view(), formula)) {
        const auto place = others_.lower_bound(formula);
        if (place != others_.end() && same_bytes(place->formula.view(), formula))
            term = &*place;
        else if (first_.count > 0)
            term = &*others_.insert(place, Term{ByteBuffer(formula), 0});
        else
            first_.formula.assign(formula);
    }
    stale_ |= term->count++ == 0;
    return term;
}

void Disjunction::remove(lineage::View formula) {
    if (first_.count > 0 && same_bytes(first_.formula.view(), formula))
        remove(&first_);
    else if (const auto found = others_.find(formula); found != others_.end())
        remove(&*found);
}

void Disjunction::erase(const Term *term) {
    others_.erase(others_.find(*term));
}

lineage::View Disjunction::combined() {
    if (!stale_)
        return combined_.view();
    // One certain row decides, however many others there are.
    const bool first_is_certain = first_.count > 0 && first_.formula.view() == lineage::kTrue;
    if (first_is_certain || others_.count(lineage::kTrue) > 0)
        return lineage::kTrue;

    terms_.clear();
    const auto after_first =
        others_.lower_bound(first_.count > 0 ? first_.formula.view() : lineage::kFalse);
    const auto gather = [&](const Term &term) { terms_.push_back(term.formula.view()); };
    std::for_each(others_.begin(), after_first, gather);
    if (first_.count > 0)
        gather(first_);
    std::for_each(after_first, others_.end(), gather);

    lineage::disjoin_all(terms_.data(), terms_.size(), combined_);
    stale_ = false;
    return combined_.view();
}

}  // namespace tpset::sweep
