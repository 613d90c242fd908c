#include "core/window/rank_lineages.h"

#include <string>

#include "core/base/error.h"
#include "core/lineage/combine.h"
#include "core/probability/probability.h"

namespace tpset::window {

void refuse_ranking(std::size_t rows) {
    throw Error(Condition::ProgramLimitExceeded, "ranking has too many possible results to list",
                "It ranges over " + std::to_string(rows) + " rows at one instant.",
                "Ask for the likely rows only, with a condition such as p > 0.01 on the result. "
                "That takes a query with one rank or LIMIT, which returns a column that tells the "
                "rows apart and any columns of PARTITION BY or DISTINCT ON.");
}

// Calls visit(member, counts) for each member that may have a wanted place.
template <typename Visit>
void RankLineages::walk(Members partition, Order &order, const Rank &rank, Visit visit) {
    sure_ = 0;
    ahead_.clear();
    bytes_ahead_ = 0;
    disjunctions_.clear();
    for (std::size_t first = 0, end = 0; first < partition.size() && sure_ < rank.places.last;
         first = end) {
        do {
            pacer_.step();
            Member &member = *partition[end++];
            if (member.wanted.empty())
                continue;
            const Counts counts = {
                std::max<std::int64_t>(member.wanted.first - 1 - sure_, 0),
                std::min(member.wanted.last - 1 - sure_, static_cast<std::int64_t>(ahead_.size()))};
            if (counts.least <= counts.most)
                visit(member, counts);
        } while (end < partition.size() &&
                 are_peers(*partition[first], *partition[end], order, rank.numbering));
        put_ahead({partition.begin() + first, end - first}, rank.numbering);
    }
}

void RankLineages::put_ahead(Members peers, Numbering numbering) {
    const std::int64_t sure = places_surely_taken(peers, numbering);
    sure_ += sure;
    const bool count_as_one = numbering == Numbering::DenseRank;
    if (count_as_one && sure > 0)
        return;
    const std::size_t before = ahead_.size();
    for (const Member *peer : peers) {
        if (!peer->is_sure) {
            ahead_.push_back(peer->lineage());
            bytes_ahead_ += peer->lineage().size();
        }
    }
    if (count_as_one && peers.size() > 1) {
        lineage::disjoin_all(&ahead_[before], peers.size(), disjunctions_.emplace_back());
        ahead_.resize(before);
        ahead_.push_back(disjunctions_.back().view());
    }
}

std::size_t RankLineages::measure(Members partition, Order &order, const Rank &rank) {
    std::size_t bytes = 0;
    walk(partition, order, rank, [&](const Member & /*member*/, Counts counts) {
        const std::int64_t lower_bounds = counts.least > 0;
        const std::int64_t upper_bounds = counts.most < static_cast<std::int64_t>(ahead_.size());
        const std::int64_t inner_bounds = rank.shown ? 2 * (counts.most - counts.least) : 0;
        bytes += (lower_bounds + upper_bounds + inner_bounds) * bytes_ahead_;
        if (bytes > kMaxLineageBytes)
            refuse_ranking(partition.size());
    });
    return bytes;
}

void RankLineages::find(Members partition, Order &order, const Rank &rank, bool are_independent) {
    walk(partition, order, rank, [&](Member &member, Counts counts) {
        if (!member.is_due)
            return;
        if (!rank.shown)
            return add_outcome(member, counts, false, are_independent);
        for (std::int64_t count = counts.least; count <= counts.most; count++)
            add_outcome(member, {count, count}, true, are_independent);
    });
}

void RankLineages::add_outcome(Member &member, Counts counts, bool shown, bool is_possible) {
    host::poll();
    lineage::View formula = member.lineage();
    if (counts.least > 0) {
        lineage::at_least(counts.least, ahead_.data(), ahead_.size(), bound_);
        lineage::conjoin(formula, bound_.view(), conjunction_);
        formula = conjunction_.view();
    }
    Outcome outcome;
    if (counts.most < static_cast<std::int64_t>(ahead_.size())) {
        lineage::at_least(counts.most + 1, ahead_.data(), ahead_.size(), bound_);
        lineage::subtract(formula, bound_.view(), outcome.lineage);
    } else {
        outcome.lineage.assign(formula);
    }
    if (!is_possible && !probability::possible(outcome.lineage.view(), memory_))
        return;
    if (shown)
        store(outcome.values.extend(sizeof(std::int64_t)), 1 + sure_ + counts.least);
    member.outcomes.push_back(std::move(outcome));
}

}  // namespace tpset::window
