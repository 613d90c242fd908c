#include "core/sort/ascending.h"

#include <algorithm>
#include <memory>

#include "core/sort/merge_sort.h"

namespace tpset::sort {
namespace {

constexpr std::size_t kLookahead = 16;

// Fewer groups are sorted sooner than the host can learn to guess.
constexpr std::size_t kWorthGuessing = 128;

struct KeyGroup {
    const Row *head;
    std::uint32_t first;  // of its entries
    std::uint32_t count;
};

class KeyGroups {
  public:
    KeyGroups(RowStore &store, Entry *entries, const Order &order)
        : store_(store), entries_(entries), order_(order) {}

    // The groups' first entries are marked, and collected once their number is known.
    void find(RadixSort &sorted) {
        constexpr Entry kMark = Entry{1} << kAddressBits;
        std::size_t count = 0;
        std::uint64_t code = 0;
        Bytes key;
        Entry *entry = entries_;
        const Row *batch[kLookahead];
        for (Rows rows; !(rows = sorted.next(batch, kLookahead)).empty(); pacer_.step()) {
            for (const Entry *end = entry + rows.size(); entry != end; entry++) {
                *entry &= kAddressMask;
                Row &row = store_.row(*entry);
                if (count == 0 || row.code != code || order_.of_keys(key, row.key()) != 0) {
                    code = row.code;
                    key = row.key();
                    order_.comparer->survey_key(key);
                    *entry |= kMark;
                    count++;
                }
                row.code = 0;
            }
        }
        sorted.rewind();

        groups_.reserve(count);
        for (std::uint32_t i = 0; i < store_.size(); i++, pacer_.step()) {
            if ((entries_[i] & kMark) != 0)
                groups_.push_back({&store_.row(entries_[i]), i, 0});
            groups_.back().count++;
        }
    }

    std::size_t size() const { return groups_.size(); }
    std::size_t bytes() const { return size() * sizeof(KeyGroup); }

    // Each guess becomes the key of a row whose lineage is the KeyGroup. If they do not all fit
    // into memory, they are sorted in batches, which the merge sort will put together.
    std::size_t sort_by_guess(std::size_t memory) {
        RowStore guesses(memory);
        const auto radix = std::make_unique<RadixSort>(guesses, Order());
        std::size_t placed = 0;
        const auto place_batch = [&] {
            radix->sort();
            const Row *batch[kLookahead];
            for (Rows rows; !(rows = radix->next(batch, kLookahead)).empty(); pacer_.step()) {
                for (const Row *row : rows)
                    groups_[placed++] = load<KeyGroup>(row->lineage().data());
            }
            guesses.clear();
        };

        ByteBuffer guess;
        for (std::size_t i = 0; i < size(); i++, pacer_.step()) {
            prefetch_after(&groups_[i]);
            guess.clear();
            order_.comparer->guess_key(groups_[i].head->key(), guess);
            const std::size_t row_size = Row::size_for(guess.size() + sizeof(KeyGroup));
            Row *row = guesses.add(row_size);
            if (row == nullptr) {
                place_batch();
                row = guesses.add(row_size);
            }
            *row = {};
            row->key_size = guess.size();
            row->lineage_size = sizeof(KeyGroup);
            store(copy_bytes(row->payload(), guess.view()), groups_[i]);
        }
        place_batch();
        return guesses.peak_bytes();
    }

    // The room behind the entries holds half as many KeyGroups.
    void sort() {
        static_assert(sizeof(KeyGroup) == 2 * sizeof(Entry));
        merge_sort(groups_.data(), size(), reinterpret_cast<KeyGroup *>(entries_ + store_.size()),
                   [&](const KeyGroup &a, const KeyGroup &b) {
                       prefetch_after(&a);
                       return order_.comparer->compare_keys(a.head->key(), b.head->key()) < 0;
                   });
    }

    void move_entries() {
        Entry *const moved = entries_ + store_.size();
        Entry *to = moved;
        for (std::size_t i = 0; i < size(); i++, pacer_.step()) {
            if (i + kLookahead < size())
                __builtin_prefetch(entries_ + groups_[i + kLookahead].first);
            to = std::copy_n(entries_ + groups_[i].first, groups_[i].count, to);
        }
        std::copy(moved, to, entries_);
    }

  private:
    [[gnu::always_inline]] void prefetch_after(const KeyGroup *group) const {
        const std::size_t offset = reinterpret_cast<std::uintptr_t>(group) -
                                   reinterpret_cast<std::uintptr_t>(groups_.data());
        if (offset / sizeof(KeyGroup) + kLookahead < size()) {
            __builtin_prefetch(group[kLookahead].head);
            __builtin_prefetch(group[kLookahead].head->payload() + sizeof(Row));
        }
    }

    RowStore &store_;
    Entry *entries_;
    const Order &order_;
    Vector<KeyGroup> groups_;
    Pacer pacer_;
};

}  // namespace

std::size_t make_keys_ascend(RowStore &store, RadixSort &sorted, const Order &order,
                             std::size_t memory) {
    KeyGroups groups(store, sorted.entries(), order);
    groups.find(sorted);
    std::size_t used = groups.bytes();
    if (groups.size() >= kWorthGuessing && used < memory)
        used += groups.sort_by_guess(memory - used);
    groups.sort();
    groups.move_entries();
    return used;
}

}  // namespace tpset::sort
