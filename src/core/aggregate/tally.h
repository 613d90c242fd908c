// How many valid rows have each value, for DISTINCT. It is a hash table with chains, whose entries
// go into a temporary file once they no longer fit into memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/memory.h"
#include "core/sort/runs.h"

namespace tpset::aggregate {

class Tally {
  public:
    Tally(sort::Files &files, std::size_t memory);

    // Each returns whether that was the value's only row. Values are equal if their bytes are.
    bool add(Bytes value);
    bool remove(Bytes value);

  private:
    // Below memory_limit_ it is a place in memory, and from there on in the file. 0 is none.
    using Address = std::uint64_t;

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
    Address allocate(std::size_t size);
    void grow();

    Bytes read(Address address, std::size_t size);
    void write(Address address, Bytes bytes);
    Entry read_entry(Address address) { return load<Entry>(read(address, sizeof(Entry)).data()); }
    template <typename T>
    void put(Address address, const T &value) {
        write(address, {reinterpret_cast<const char *>(&value), sizeof value});
    }

    sort::Files &files_;
    std::size_t memory_limit_;
    Vector<Address> chains_ = Vector<Address>(16);
    std::size_t count_ = 0;
    Address unused_[64] = {};  // a chain of free entries for each power of two
    ByteBuffer memory_;
    std::optional<sort::FileId> file_;
    std::uint64_t file_size_ = 0;
    ByteBuffer buffer_;
};

}  // namespace tpset::aggregate
