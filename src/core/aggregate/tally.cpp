#include "core/aggregate/tally.h"

#include <algorithm>

#include "core/base/hash.h"

namespace tpset::aggregate {
namespace {

// With fewer chains, each would take too many reads.
constexpr std::size_t kMinMemory = std::size_t{256} << 10;

int size_class(std::size_t size) {
    return 64 - __builtin_clzll(size - 1);
}

}  // namespace

// The entries' buffer may be twice as large as they are, and the chains take the rest.
Tally::Tally(sort::Files &files, std::size_t memory)
    : files_(files), memory_limit_(std::max(memory / 3, kMinMemory)) {
    memory_.push_back(0);
}

bool Tally::add(Bytes value) {
    Found found = find(value);
    if (found.address != 0) {
        found.entry.rows++;
        put(found.address, found.entry);
        return false;
    }
    if (++count_ > chains_.size() && 2 * chains_.size() * sizeof(Address) <= memory_limit_)
        grow();
    const auto hash = static_cast<std::uint32_t>(hash_of(value));
    const Address address = allocate(sizeof(Entry) + value.size());
    const Entry entry = {std::exchange(chain_of(hash), address), 1, hash,
                         static_cast<std::uint32_t>(value.size())};
    buffer_.clear();
    copy_bytes(store(buffer_.extend(sizeof entry + value.size()), entry), value);
    write(address, buffer_.view());
    return true;
}

bool Tally::remove(Bytes value) {
    Found found = find(value);
    const bool was_last = --found.entry.rows == 0;
    if (was_last) {
        count_--;
        if (found.previous != 0)
            put(found.previous, found.entry.next);
        else
            chain_of(found.entry.hash) = found.entry.next;
        found.entry.next =
            std::exchange(unused_[size_class(sizeof(Entry) + value.size())], found.address);
    }
    put(found.address, found.entry);
    return was_last;
}

Tally::Found Tally::find(Bytes value) {
    const auto hash = static_cast<std::uint32_t>(hash_of(value));
    Found found = {chain_of(hash), 0, {}};
    while (found.address != 0) {
        found.entry = read_entry(found.address);
        if (found.entry.hash == hash && found.entry.size == value.size() &&
            same_bytes(read(found.address + sizeof(Entry), value.size()), value))
            break;
        found.previous = std::exchange(found.address, found.entry.next);
    }
    return found;
}

Tally::Address Tally::allocate(std::size_t size) {
    Address &unused = unused_[size_class(size)];
    if (unused != 0)
        return std::exchange(unused, read_entry(unused).next);
    const std::size_t room = std::size_t{1} << size_class(size);
    if (memory_.size() + room < memory_limit_) {
        memory_.extend(room);
        return memory_.size() - room;
    }
    if (!file_)
        file_ = files_.create();
    return memory_limit_ + std::exchange(file_size_, file_size_ + room);
}

void Tally::grow() {
    const Vector<Address> old = std::exchange(chains_, Vector<Address>(2 * chains_.size()));
    for (Address address : old) {
        host::poll();
        while (address != 0) {
            const Entry entry = read_entry(address);
            put(address, std::exchange(chain_of(entry.hash), address));
            address = entry.next;
        }
    }
}

Bytes Tally::read(Address address, std::size_t size) {
    if (address < memory_limit_)
        return {memory_.data() + address, size};
    buffer_.clear();
    files_.read(*file_, address - memory_limit_, buffer_.extend(size), size);
    return buffer_.view();
}

void Tally::write(Address address, Bytes bytes) {
    if (address < memory_limit_)
        copy_bytes(memory_.data() + address, bytes);
    else
        files_.write(*file_, address - memory_limit_, bytes);
}

}  // namespace tpset::aggregate
