// An uncertain row while it is valid, and what the windows can make of it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/memory.h"
#include "core/window/window.h"

namespace tpset::window {

// Values that a row has in the worlds of this lineage.
struct Outcome {
    ByteBuffer values;
    ByteBuffer lineage;
};

struct Member : HostAllocated {
    ByteBuffer bytes;  // the facts, and then the lineage
    std::size_t facts_size = 0;
    bool is_sure = false;          // it holds in every world
    Vector<std::uint64_t> events;  // their hashes, each once; none if it is sure

    // For a Pruner.
    std::uint64_t fact = 0;
    double chance = -1;  // once it has been needed

    // For the rank or the functions that are being worked out.
    Places wanted;
    bool is_due = true;  // if not, its pieces are right as they are
    Vector<Outcome> outcomes;

    // Returns false if the row holds in no world.
    bool take(const Row &row, std::size_t probability_memory);

    Bytes facts() const { return {bytes.data(), facts_size}; }
    lineage::View lineage() const { return bytes.view().substr(facts_size); }
};

// In a window's order.
using Members = Span<Member *>;

// Whether two rows always have the same place. For a row number no two have.
inline bool are_peers(const Member &a, const Member &b, Order &order, Numbering numbering) {
    return numbering != Numbering::RowNumber && order.are_peers(a.facts(), b.facts());
}

// The places that these peers take from all later rows, in every world.
inline std::int64_t places_surely_taken(Members peers, Numbering numbering) {
    const std::int64_t sure =
        std::count_if(peers.begin(), peers.end(), [](const Member *peer) { return peer->is_sure; });
    return numbering == Numbering::DenseRank ? std::min<std::int64_t>(sure, 1) : sure;
}

}  // namespace tpset::window
