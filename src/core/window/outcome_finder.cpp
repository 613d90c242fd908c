#include "core/window/outcome_finder.h"

#include "core/lineage/combine.h"
#include "core/probability/probability.h"
#include "core/window/lineup.h"

namespace tpset::window {

OutcomeFinder::OutcomeFinder(const Setup &setup)
    : windows_(setup.windows),
      only_rank_(windows_.size() == 1 && windows_[0].ranks.size() == 1 ? windows_[0].ranks.begin()
                                                                       : nullptr),
      memory_(setup.probability_memory),
      ranks_(memory_),
      worlds_(memory_) {}

template <typename Visit>
void OutcomeFinder::for_each_partition(Members members, const Window &window, const Rank *rank,
                                       Visit visit) {
    if (only_rank_ != nullptr)
        return visit(members);
    Order &order = *window.order;
    sorted_.assign(members.begin(), members.end());
    // Equal rows keep their order, so that all windows number them alike.
    if (&window != windows_.begin()) {
        Pacer pacer;
        std::stable_sort(sorted_.begin(), sorted_.end(), [&](const Member *a, const Member *b) {
            pacer.step();
            return precedes(*a, *b, order);
        });
    }
    for (std::size_t first = 0, end = 0; first < sorted_.size(); first = end) {
        do {
            sorted_[end++]->wanted = rank != nullptr ? rank->places : Places();
        } while (end < sorted_.size() &&
                 order.share_partition(sorted_[first]->facts(), sorted_[end]->facts()));
        visit(Members{&sorted_[first], end - first});
    }
}

std::size_t OutcomeFinder::measure(Members members) {
    std::size_t bytes = 0;
    for (const Window &window : windows_) {
        for (const Rank &rank : window.ranks)
            for_each_partition(members, window, &rank, [&](Members partition) {
                bytes += ranks_.measure(partition, *window.order, rank);
            });
    }
    return bytes;
}

void OutcomeFinder::find(Members members, bool are_independent) {
    if (only_rank_ != nullptr)
        return ranks_.find(members, *windows_[0].order, *only_rank_, are_independent);

    combined_.clear();
    for (const Window &window : windows_) {
        for (const Rank &rank : window.ranks) {
            for_each_partition(members, window, &rank, [&](Members partition) {
                ranks_.find(partition, *window.order, rank, are_independent);
            });
            combine(members);
        }
        if (window.functions != nullptr) {
            for_each_partition(members, window, nullptr, [&](Members partition) {
                worlds_.find(partition, *window.functions);
            });
            combine(members);
        }
    }
    for (std::size_t i = 0; i < members.size(); i++)
        members[i]->outcomes.swap(combined_[i]);
}

// Takes the members' outcomes.
void OutcomeFinder::combine(Members members) {
    const bool is_first = combined_.empty();
    combined_.resize(members.size());
    combined_bytes_ = 0;
    for (std::size_t i = 0; i < members.size(); i++) {
        Vector<Outcome> &found = members[i]->outcomes;
        combined_[i] = is_first ? std::move(found) : product(combined_[i], found);
        found.clear();
    }
}

Vector<Outcome> OutcomeFinder::product(const Vector<Outcome> &earlier,
                                       const Vector<Outcome> &later) {
    Vector<Outcome> all;
    for (const Outcome &a : earlier) {
        for (const Outcome &b : later) {
            host::poll();
            Outcome both;
            lineage::conjoin(a.lineage.view(), b.lineage.view(), both.lineage);
            combined_bytes_ += both.lineage.size();
            if (combined_bytes_ > kMaxLineageBytes)
                refuse_ranking(combined_.size());
            if (!probability::possible(both.lineage.view(), memory_))
                continue;
            both.values.append(a.values.view());
            both.values.append(b.values.view());
            all.push_back(std::move(both));
        }
    }
    return all;
}

}  // namespace tpset::window
