// How many valid rows have each value, for DISTINCT. It is a hash table with chains, whose entries
// go into a temporary file once they no longer fit into memory.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/aggregate/spill_space.h"
#include "core/base/memory.h"

namespace tpset::aggregate {

class Tally {
  public:
    Tally(sort::Files &files, std::size_t memory);

    // Each returns whether that was the value's only row. Values are equal if their bytes are.
    bool add(Bytes value);
    bool remove(Bytes value);

  private:
    using Address = SpillSpace::Address;

    // The value follows.
    struct Entry {
        Address next;
        std::int64_t rows;
        std::uint32_t hash;
        std::uint32_t size;
    };

    struct Found {
        Address address;
        Address previous;
        Entry entry;
    };

    Address &chain_of(std::uint32_t hash) { return chains_[hash & (chains_.size() - 1)]; }
    Found find(Bytes value);
    void grow();

    std::size_t memory_limit_;  // for the entries, and again for the chains
    SpillSpace entries_;
    Vector<Address> chains_ = Vector<Address>(16);
    std::size_t count_ = 0;
    ByteBuffer buffer_;
};

}  // namespace tpset::aggregate
