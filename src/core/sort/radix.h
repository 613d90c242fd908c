// A row's place depends on 130 bits and more: its code, its key, its start and that start's edge.
// Few of them differ among the rows at hand. So each round finds the first field that does, puts
// its leading bits into the entries, and sorts those by radix. Entries that still tie get a round
// of their own. The rows themselves never move.
//
// Only the first round is done in advance. Ties are settled just before their rows are handed out,
// so that each row comes from memory once and not twice.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/sort/order.h"
#include "core/sort/row_store.h"

namespace tpset::sort {

class RadixSort : public HostAllocated {
  public:
    RadixSort(RowStore &store, const Order &order) : store_(store), order_(order) {}

    // The store must then stay as it is while rows are read.
    void sort();

    // Of an entry that has been read, only the address still counts. Once all have been, the caller
    // may rearrange them, and use the room behind them.
    Entry *entries() const { return entries_; }

    void rewind() { read_ = 0; }

    // The next rows in order, as many as there are and fit into `out`.
    Rows next(const Row **out, std::size_t room);

  private:
    static constexpr int kMaxDigitBits = 11;
    struct Extent;
    struct Spread;

    void sort_fully(Entry *entries, std::size_t count);
    bool sort_roughly(Entry *entries, std::size_t count, const Spread &spread);
    bool has_one_key(Entry *entries, std::size_t count) const;
    bool sort_by_key(Entry *entries, std::size_t count, std::size_t common);
    void sort_by_comparing(Entry *entries, std::size_t count);
    template <typename Field>
    void sort_by(Entry *entries, std::size_t count, Extent extent, Field field);
    void sort_keys(Entry *entries, std::size_t count, int bits);
    bool sort_by_counting(Entry *entries, std::size_t count) const;
    void insertion_sort(Entry *entries, std::size_t count) const;
    template <typename Body>
    void for_each_row(Entry *entries, std::size_t count, Body body) const;
    std::size_t settle_tie(Entry *entries, std::size_t count);

    RowStore &store_;
    const Order order_;
    Entry *entries_ = nullptr;
    std::size_t count_ = 0;
    std::size_t settled_ = 0;
    std::size_t read_ = 0;
    std::uint32_t places_[1 << kMaxDigitBits];
};

}  // namespace tpset::sort
