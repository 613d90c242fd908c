// Room for pieces of bytes: in memory up to a limit, and beyond it in a temporary file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/sort/runs.h"

namespace tpset::aggregate {

class SpillSpace {
  public:
    // Below the limit it is a place in memory, and from there on in the file. 0 is none.
    using Address = std::uint64_t;

    // The buffer in memory may be twice as large as the pieces in it.
    SpillSpace(sort::Files &files, std::size_t limit) : files_(files), limit_(limit) {
        memory_.push_back(0);
    }

    static std::size_t room_for(std::size_t size) {
        return size == 0 ? 0 : std::size_t{1} << size_class(size);
    }

    // A piece has room for an Address at least. Its size is rounded up to a power of two.
    Address allocate(std::size_t size);
    void release(Address address, std::size_t size);

    // Valid until the next call.
    Bytes read(Address address, std::size_t size) {
        return address < limit_ ? Bytes(memory_.data() + address, size) : read_file(address, size);
    }

    void write(Address address, Bytes bytes) {
        if (address < limit_)
            copy_bytes(memory_.data() + address, bytes);
        else
            files_.write(*file_, address - limit_, bytes);
    }

    template <typename T>
    T get(Address address) {
        return load<T>(read(address, sizeof(T)).data());
    }

    template <typename T>
    void put(Address address, const T &value) {
        write(address, {reinterpret_cast<const char *>(&value), sizeof value});
    }

  private:
    static int size_class(std::size_t size) { return 64 - __builtin_clzll(size - 1); }

    Bytes read_file(Address address, std::size_t size);

    sort::Files &files_;
    std::size_t limit_;
    Address unused_[64] = {};  // a chain of free pieces for each power of two
    ByteBuffer memory_;
    std::optional<sort::FileId> file_;
    std::uint64_t file_size_ = 0;
    ByteBuffer buffer_;
};

}  // namespace tpset::aggregate
