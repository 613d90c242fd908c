#include "core/sort/radix.h"

#include <algorithm>
#include <cstring>

#include "core/base/pacer.h"
#include "core/sort/merge_sort.h"

namespace tpset::sort {
namespace {

constexpr std::size_t kFewRows = 12;
constexpr std::size_t kComparisonLimit = 24;
constexpr std::size_t kLookahead = 24;
constexpr std::size_t kRowsPerPoll = std::size_t{1} << 20;

// With this many more key bits than rows need, ties by chance are rare.
constexpr int kSpareBits = 5;

// Rounds on a key's bytes go no deeper than this, which bounds the recursion.
constexpr std::size_t kMaxCommonPrefix = 256;

int width_of(std::uint64_t value) {
    return value == 0 ? 0 : 64 - __builtin_clzll(value);
}

std::uint64_t start_of(const Row &row) {
    return static_cast<std::uint64_t>(row.lower_point) ^ std::uint64_t{1} << 63;
}

std::size_t common_prefix(Bytes a, Bytes b, std::size_t most) {
    const std::size_t size = std::min({a.size(), b.size(), most});
    std::size_t at = 0;
    while (at + 8 <= size && load<std::uint64_t>(&a[at]) == load<std::uint64_t>(&b[at]))
        at += 8;
    while (at < size && a[at] == b[at])
        at++;
    return at;
}

// Eight bytes of a key as a number, padded with zeros.
std::uint64_t digits_of(Bytes key, std::size_t from) {
    std::uint64_t digits = 0;
    for (std::size_t at = from; at < from + 8; at++)
        digits = digits << 8 | (at < key.size() ? static_cast<unsigned char>(key[at]) : 0);
    return digits;
}

// Runs body(i) for every index, with no test for a cancel in the inner loop.
template <typename Body>
void for_each_index(std::size_t count, Body body) {
    for (std::size_t i = 0; i < count;) {
        if (i > 0)
            host::poll();
        for (const std::size_t end = std::min(count, i + kRowsPerPoll); i < end; i++)
            body(i);
    }
}

}  // namespace

struct RadixSort::Extent {
    std::uint64_t least = UINT64_MAX;
    std::uint64_t greatest = 0;

    void add(std::uint64_t value) {
        least = std::min(least, value);
        greatest = std::max(greatest, value);
    }
    int width() const { return width_of(greatest - least); }
};

// How some rows differ in each field.
struct RadixSort::Spread {
    const Row *first = nullptr;
    Extent codes;
    Extent starts;
    Extent edges;
    // Known only while the codes are equal.
    bool keys_differ = false;
    std::size_t common = kMaxCommonPrefix;  // of keys that differ

    void add(const Row &row) {
        first = first == nullptr ? &row : first;
        codes.add(row.code);
        starts.add(start_of(row));
        edges.add(row.lower_edge);
        if (codes.least == codes.greatest && !same_bytes(row.key(), first->key())) {
            keys_differ = true;
            common = common_prefix(row.key(), first->key(), common);
        }
    }
};

void RadixSort::sort() {
    Spread spread;
    entries_ = store_.make_entries([&](const Row &row) { spread.add(row); });
    count_ = store_.size();
    settled_ = count_ > 1 && sort_roughly(entries_, count_, spread) ? 0 : count_;
    rewind();
}

Rows RadixSort::next(const Row **out, std::size_t room) {
    const std::size_t count = std::min(room, count_ - read_);
    for (std::size_t i = 0; i < count; i++, read_++) {
        // One row at a time: a burst of prefetches waits for the processor's page walks.
        if (read_ + kLookahead < count_)
            store_.prefetch(entries_[read_ + kLookahead]);
        if (settled_ == read_)
            settled_ += settle_tie(entries_ + settled_, count_ - settled_);
        out[i] = &store_.row(entries_[read_]);
    }
    return {out, count};
}

// Sorts the entries that tie with the first, and returns their number.
inline std::size_t RadixSort::settle_tie(Entry *entries, std::size_t count) {
    std::size_t tied = 1;
    while (tied < count && (entries[tied] ^ entries[0]) >> kAddressBits == 0)
        tied++;
    if (tied > kFewRows)
        sort_fully(entries, tied);
    else if (tied > 1 && !sort_by_counting(entries, tied))
        insertion_sort(entries, tied);
    return tied;
}

// Every round settles at least nine bits, so the recursion is shallow.
void RadixSort::sort_fully(Entry *entries, std::size_t count) {
    host::poll_stack();
    Spread spread;
    for_each_row(entries, count, [&](Entry & /*entry*/, const Row &row) { spread.add(row); });
    if (!sort_roughly(entries, count, spread))
        return;
    Pacer pacer;
    for (std::size_t done = 0; done < count; pacer.step())
        done += settle_tie(entries + done, count - done);
}

// One round. Returns whether entries that tie may still be out of order.
bool RadixSort::sort_roughly(Entry *entries, std::size_t count, const Spread &spread) {
    if (spread.codes.width() > 0) {
        sort_by(entries, count, spread.codes, [](const Row &row) { return row.code; });
        return true;
    }
    if (spread.keys_differ && (order_.keys_decoded || !has_one_key(entries, count))) {
        if (order_.keys_decoded && sort_by_key(entries, count, spread.common))
            return true;
        sort_by_comparing(entries, count);
        return false;
    }
    if (spread.starts.width() > 0) {
        sort_by(entries, count, spread.starts, [](const Row &row) { return start_of(row); });
        return true;
    }
    if (order_.is_vague(spread.first->lower_point))
        sort_by_comparing(entries, count);
    else if (spread.edges.width() > 0)
        sort_by(entries, count, spread.edges, [](const Row &row) { return row.lower_edge; });
    return false;
}

// For keys that differ in their bytes, and probably only in spelling.
bool RadixSort::has_one_key(Entry *entries, std::size_t count) const {
    const Bytes key = store_.row(entries[0]).key();
    bool equal = true;
    for_each_row(entries, count, [&](Entry & /*entry*/, const Row &row) {
        equal = equal && order_.of_keys(key, row.key()) == 0;
    });
    return equal;
}

// A round on the bytes after those that all keys have in common. False if it would settle nothing.
bool RadixSort::sort_by_key(Entry *entries, std::size_t count, std::size_t common) {
    if (common == kMaxCommonPrefix)
        return false;
    const auto field = [common](const Row &row) { return digits_of(row.key(), common); };
    Extent extent;
    for_each_row(entries, count,
                 [&](Entry & /*entry*/, const Row &row) { extent.add(field(row)); });
    if (extent.width() > 0)
        sort_by(entries, count, extent, field);
    return extent.width() > 0;
}

void RadixSort::sort_by_comparing(Entry *entries, std::size_t count) {
    merge_sort(entries, count, entries_ + count_,
               [&](Entry a, Entry b) { return order_.before(store_.row(a), store_.row(b)); });
}

// Rows that tie mostly have one key and different starts. A row's place is then the number of
// earlier starts, and counting those takes no branch that could be mispredicted.
bool RadixSort::sort_by_counting(Entry *entries, std::size_t count) const {
    Entry given[kFewRows];
    std::int64_t starts[kFewRows];
    const Row &first = store_.row(entries[0]);
    for (std::size_t i = 0; i < count; i++) {
        const Row &row = store_.row(entries[i]);
        if (i > 0 && (row.code != first.code || order_.of_keys(row.key(), first.key()) != 0))
            return false;
        given[i] = entries[i];
        starts[i] = row.lower_point;
    }

    std::size_t places[kFewRows];
    std::size_t taken = 0;
    for (std::size_t i = 0; i < count; i++) {
        std::size_t earlier = 0;
        for (std::size_t j = 0; j < count; j++)
            earlier += starts[j] < starts[i];
        places[i] = earlier;
        taken |= std::size_t{1} << earlier;
    }
    if (taken + 1 != std::size_t{1} << count)
        return false;
    for (std::size_t i = 0; i < count; i++)
        entries[places[i]] = given[i];
    return true;
}

void RadixSort::insertion_sort(Entry *entries, std::size_t count) const {
    for (std::size_t i = 1; i < count; i++) {
        const Entry entry = entries[i];
        const Row &row = store_.row(entry);
        std::size_t place = i;
        for (; place > 0 && order_.before(row, store_.row(entries[place - 1])); place--)
            entries[place] = entries[place - 1];
        entries[place] = entry;
    }
}

template <typename Body>
void RadixSort::for_each_row(Entry *entries, std::size_t count, Body body) const {
    for_each_index(count, [&](std::size_t i) {
        if (i + kLookahead < count)
            store_.prefetch(entries[i + kLookahead]);
        body(entries[i], store_.row(entries[i]));
    });
}

template <typename Field>
void RadixSort::sort_by(Entry *entries, std::size_t count, Extent extent, Field field) {
    const int bits = std::min({extent.width(), width_of(count) + kSpareBits, kKeyBits});
    const int shift = extent.width() - bits;
    for_each_row(entries, count, [&](Entry &entry, const Row &row) {
        entry = (field(row) - extent.least) >> shift << kAddressBits | (entry & kAddressMask);
    });
    if (count <= kComparisonLimit)
        std::sort(entries, entries + count);
    else
        sort_keys(entries, count, bits);
}

// Least significant digit first.
void RadixSort::sort_keys(Entry *entries, std::size_t count, int bits) {
    const int widest = std::min(width_of(count), kMaxDigitBits);
    const int passes = (bits + widest - 1) / widest;
    const int digit_bits = (bits + passes - 1) / passes;
    const std::size_t digits = std::size_t{1} << digit_bits;

    Entry *from = entries;
    Entry *to = entries_ + count_;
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

}  // namespace tpset::sort
