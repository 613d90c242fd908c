// The valid uncertain rows in a window's order. Where only the first few are ever looked at, most
// of the others are left unsorted, in a reserve behind them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/window/member.h"

namespace tpset::window {

// The order of the window, and then that of the lineages.
bool precedes(const Member &a, const Member &b, Order &order);

class Lineup {
  public:
    struct Key {
        std::uint64_t abbreviation;
        Member *member;
    };

    struct KeyOrder {
        Order *order;
        bool operator()(const Key &a, const Key &b) const {
            return a.abbreviation != b.abbreviation ? a.abbreviation < b.abbreviation
                                                    : precedes(*a.member, *b.member, *order);
        }
    };

    using Keys = std::multiset<Key, KeyOrder, Allocator<Key>>;

    // All its members are of this type.
    struct Entry : Member {
        Keys::iterator key;
        std::size_t in_reserve = kSorted;  // its place there
    };

    explicit Lineup(Order &order) : order_(order), sorted_(KeyOrder{&order}) {}

    // Returns the last sorted member that is ahead of it, or nullptr.
    Member *insert(Entry &entry);
    void erase(Entry &entry);

    // These are ahead of all in the reserve, and have no peers there.
    const Keys &sorted() const { return sorted_; }

    // Whether a member follows. At the end of the sorted ones, `key` moves to the first of some
    // more.
    bool has_more(Keys::const_iterator &key);

    // Only so many have been looked at.
    void shorten(std::size_t needed);

  private:
    static constexpr std::size_t kSorted = SIZE_MAX;

    void sort_in(Key key);
    void reserve(Key key);
    std::size_t batch_size() const;

    Order &order_;
    Keys sorted_;
    Vector<Key> reserve_;
    std::uint64_t bar_ = UINT64_MAX;  // the members above this abbreviation are in the reserve
    std::size_t shortened_size_ = 0;
};

}  // namespace tpset::window
