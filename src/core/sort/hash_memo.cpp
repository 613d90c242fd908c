#include "core/sort/hash_memo.h"

#include <algorithm>

#include "core/base/pacer.h"

namespace tpset::sort {

void HashMemo::place(Slot slot) {
    std::size_t i = slot.tag & mask();
    while (slots_[i].end != 0)
        i = (i + 1) & mask();
    slots_[i] = slot;
}

void HashMemo::remember(Bytes key, std::uint32_t tag, std::uint64_t hash) {
    // Slots and entries both grow by doubling, and so take up to thrice their size for a moment.
    const std::size_t most = std::min<std::size_t>(memory_ / 3, UINT32_MAX);
    const std::size_t size = key.size() + kTrailer;
    if (size > most / 8)
        return;
    if (entries_.size() + size + 2 * count_ * sizeof(Slot) > most) {
        entries_.clear();
        std::fill(slots_.begin(), slots_.end(), Slot());
        count_ = 0;
    }

    if (2 * ++count_ > slots_.size()) {
        Vector<Slot> old(2 * slots_.size());
        old.swap(slots_);
        Pacer pacer;
        for (const Slot slot : old) {
            pacer.step();
            if (slot.end != 0)
                place(slot);
        }
    }
    store(store(copy_bytes(entries_.extend(size), key), static_cast<std::uint32_t>(key.size())),
          hash);
    place({tag, static_cast<std::uint32_t>(entries_.size())});
}

}  // namespace tpset::sort
