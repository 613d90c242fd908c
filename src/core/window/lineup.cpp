#include "core/window/lineup.h"

#include <algorithm>

#include "core/lineage/order.h"

namespace tpset::window {

bool precedes(const Member &a, const Member &b, Order &order) {
    const int by_facts = order.compare(a.facts(), b.facts());
    return (by_facts != 0 ? by_facts : lineage::compare(a.lineage(), b.lineage())) < 0;
}

void Lineup::sort_in(Key key) {
    auto &entry = static_cast<Entry &>(*key.member);
    entry.key = sorted_.insert(key);
    entry.in_reserve = kSorted;
}

void Lineup::reserve(Key key) {
    static_cast<Entry &>(*key.member).in_reserve = reserve_.size();
    reserve_.push_back(key);
}

Member *Lineup::insert(Entry &entry) {
    const Key key = {order_.abbreviate(entry.facts()), &entry};
    if (key.abbreviation > bar_)
        reserve(key);
    else
        sort_in(key);
    const auto place = entry.in_reserve == kSorted ? entry.key : sorted_.end();
    return place == sorted_.begin() ? nullptr : std::prev(place)->member;
}

void Lineup::erase(Entry &entry) {
    if (entry.in_reserve == kSorted) {
        sorted_.erase(entry.key);
        return;
    }
    static_cast<Entry &>(*reserve_.back().member).in_reserve = entry.in_reserve;
    reserve_[entry.in_reserve] = reserve_.back();
    reserve_.pop_back();
}

// Taking a batch means reading the whole reserve.
std::size_t Lineup::batch_size() const {
    return 4 + (sorted_.size() + reserve_.size()) / 32;
}

bool Lineup::has_more(Keys::const_iterator &key) {
    if (key != sorted_.end() || reserve_.empty())
        return key != sorted_.end();
    host::poll();
    const std::size_t count = std::min(batch_size() + sorted_.size(), reserve_.size());
    Vector<Key> rest = std::exchange(reserve_, {});
    std::nth_element(rest.begin(), rest.begin() + count - 1, rest.end(),
                     [](const Key &a, const Key &b) { return a.abbreviation < b.abbreviation; });
    bar_ = rest[count - 1].abbreviation;

    const auto last = sorted_.empty() ? sorted_.end() : std::prev(sorted_.end());
    Pacer pacer;
    for (const Key &one : rest) {
        pacer.step();
        if (one.abbreviation > bar_)
            reserve(one);
        else
            sort_in(one);
    }
    key = last == sorted_.end() ? sorted_.begin() : std::next(last);
    return true;
}

void Lineup::shorten(std::size_t needed) {
    const std::size_t kept = needed + batch_size();
    // Without abbreviations, the walk would be in vain each time.
    if (sorted_.size() <= 4 * kept || sorted_.size() < 2 * shortened_size_)
        return;
    bar_ = std::next(sorted_.begin(), kept)->abbreviation;
    for (Pacer pacer; sorted_.rbegin()->abbreviation > bar_; pacer.step()) {
        reserve(*sorted_.rbegin());
        sorted_.erase(std::prev(sorted_.end()));
    }
    shortened_size_ = sorted_.size();
}

}  // namespace tpset::window
