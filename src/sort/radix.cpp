// A row's place depends on 130 bits and more: its code, its key, its start and that start's edge.
// Few of them differ among the rows at hand. So each round finds the first field that does, puts
// its leading bits into the entries, and sorts those by radix. Entries that still tie get a round
// of their own. The rows themselves never move.
#include "sort/radix.h"

#include <algorithm>
#include <cstring>

#include "base/pacer.h"

namespace tpset::sort {
namespace {

constexpr std::size_t kInsertionLimit = 12;
constexpr std::size_t kComparisonLimit = 96;
constexpr std::size_t kLookahead = 16;
constexpr std::size_t kRowsPerPoll = std::size_t{1} << 20;
constexpr int kMaxDigitBits = 11;

// With this many more key bits than rows need, ties by chance are rare.
constexpr int kSpareBits = 5;

int width_of(std::uint64_t value) {
    return value == 0 ? 0 : 64 - __builtin_clzll(value);
}

std::uint64_t start_of(const Row &row) {
    return static_cast<std::uint64_t>(row.lower_point) ^ std::uint64_t{1} << 63;
}

struct Extent {
    std::uint64_t least = UINT64_MAX;
    std::uint64_t greatest = 0;

    void add(std::uint64_t value) {
        least = std::min(least, value);
        greatest = std::max(greatest, value);
    }
    int width() const { return width_of(greatest - least); }
};

// Runs body(i) for every index, with no test for a cancel in the inner loop.
template <typename Body>
void for_each_index(std::size_t count, Body body) {
    for (std::size_t i = 0; i < count;) {
        host::poll();
        for (const std::size_t end = std::min(count, i + kRowsPerPoll); i < end; i++)
            body(i);
    }
}

class RadixSort {
  public:
    RadixSort(const RowStore &store, Entry *scratch) : store_(store), scratch_(scratch) {}

    // Every round settles at least nine bits, so the recursion is shallow.
    void sort(Entry *entries, std::size_t count) {
        if (count <= kInsertionLimit)
            return insertion_sort(entries, count);

        const Row &first = store_.row(entries[0]);
        Extent codes;
        Extent starts;
        Extent edges;
        bool keys_differ = false;
        for_each_row(entries, count, [&](Entry & /*entry*/, const Row &row) {
            codes.add(row.code);
            starts.add(start_of(row));
            edges.add(row.lower_edge);
            if (codes.least == codes.greatest)
                keys_differ |= !same_bytes(row.key(), first.key());
        });

        if (codes.width() > 0)
            sort_by(entries, count, codes, [](const Row &row) { return row.code; });
        else if (keys_differ)
            paced_sort(entries, entries + count, [&](Entry a, Entry b) { return before(a, b); });
        else if (starts.width() > 0)
            sort_by(entries, count, starts, [](const Row &row) { return start_of(row); });
        else if (edges.width() > 0)
            sort_by(entries, count, edges, [](const Row &row) { return row.lower_edge; });
    }

  private:
    bool before(Entry a, Entry b) const {
        return sweep::decoded_before(store_.row(a), store_.row(b));
    }

    void insertion_sort(Entry *entries, std::size_t count) const {
        for (std::size_t i = 1; i < count; i++) {
            const Entry entry = entries[i];
            std::size_t place = i;
            for (; place > 0 && before(entry, entries[place - 1]); place--)
                entries[place] = entries[place - 1];
            entries[place] = entry;
        }
    }

    template <typename Body>
    void for_each_row(Entry *entries, std::size_t count, Body body) const {
        for_each_index(count, [&](std::size_t i) {
            if (i + kLookahead < count)
                store_.prefetch(entries[i + kLookahead]);
            body(entries[i], store_.row(entries[i]));
        });
    }

    template <typename Field>
    void sort_by(Entry *entries, std::size_t count, Extent extent, Field field) {
        const int bits = std::min({extent.width(), width_of(count) + kSpareBits, kKeyBits});
        const int shift = extent.width() - bits;
        for_each_row(entries, count, [&](Entry &entry, const Row &row) {
            entry = (field(row) - extent.least) >> shift << kAddressBits | (entry & kAddressMask);
        });
        if (count <= kComparisonLimit)
            std::sort(entries, entries + count);
        else
            sort_keys(entries, count, bits);
        sort_ties(entries, count);
    }

    // Least significant digit first.
    void sort_keys(Entry *entries, std::size_t count, int bits) {
        const int widest = std::min(width_of(count), kMaxDigitBits);
        const int passes = (bits + widest - 1) / widest;
        const int digit_bits = (bits + passes - 1) / passes;
        const std::size_t digits = std::size_t{1} << digit_bits;

        Entry *from = entries;
        Entry *to = scratch_;
        for (int pass = 0; pass < passes; pass++, std::swap(from, to)) {
            const int shift = kAddressBits + pass * digit_bits;
            const auto digit = [&](std::size_t i) { return from[i] >> shift & (digits - 1); };
            std::fill_n(places_, digits, 0);
            for_each_index(count, [&](std::size_t i) { places_[digit(i)]++; });
            std::uint32_t place = 0;
            for (std::size_t d = 0; d < digits; d++)
                place += std::exchange(places_[d], place);
            for_each_index(count, [&](std::size_t i) { to[places_[digit(i)]++] = from[i]; });
        }
        if (from != entries)
            std::memcpy(entries, from, count * sizeof(Entry));
    }

    void sort_ties(Entry *entries, std::size_t count) {
        const auto ties_with_last = [&](std::size_t i) {
            return (entries[i] ^ entries[i - 1]) >> kAddressBits == 0;
        };
        std::size_t first = 0;
        for_each_index(count, [&](std::size_t i) {
            if (const std::size_t ahead = i + 2 * kLookahead;
                ahead < count && ties_with_last(ahead)) {
                store_.prefetch(entries[ahead - 1]);
                store_.prefetch(entries[ahead]);
            }
            if (i + 1 < count && ties_with_last(i + 1))
                return;
            if (i > first)
                sort(entries + first, i + 1 - first);
            first = i + 1;
        });
    }

    const RowStore &store_;
    Entry *scratch_;
    std::uint32_t places_[1 << kMaxDigitBits];
};

}  // namespace

void radix_sort(const RowStore &store, Entry *entries, Entry *scratch, std::size_t count) {
    RadixSort(store, scratch).sort(entries, count);
}

}  // namespace tpset::sort
