#include "core/window/member.h"

#include "core/base/hash.h"
#include "core/lineage/combine.h"
#include "core/probability/probability.h"

namespace tpset::window {
namespace {

bool holds_in_every_world(lineage::View formula, std::size_t memory) {
    if (formula == lineage::kTrue || lineage::is_event(formula))
        return formula == lineage::kTrue || lineage::Tokens(formula).next().p == 1;
    ByteBuffer negation;
    lineage::negate(formula, negation);
    return !probability::possible(negation.view(), memory);
}

}  // namespace

bool Member::take(const Row &row, std::size_t probability_memory) {
    const lineage::View formula = row.lineage();
    if (!probability::possible(formula, probability_memory))
        return false;
    bytes.assign({row.facts().data(), row.facts().size() + formula.size()});
    facts_size = row.facts().size();
    is_sure = holds_in_every_world(formula, probability_memory);
    chance = -1;

    events.clear();
    Pacer pacer;
    for (lineage::Tokens tokens(formula); !is_sure && !tokens.done(); pacer.step()) {
        if (const lineage::Token token = tokens.next(); token.is_event())
            events.push_back(hash_of(token.name));
    }
    paced_sort(events.begin(), events.end(), std::less<>());
    events.erase(std::unique(events.begin(), events.end()), events.end());
    return true;
}

}  // namespace tpset::window
