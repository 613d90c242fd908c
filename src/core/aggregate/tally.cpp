#include "core/aggregate/tally.h"

#include <algorithm>

#include "core/base/hash.h"

namespace tpset::aggregate {
namespace {

// With fewer chains, each would take too many reads.
constexpr std::size_t kMinMemory = std::size_t{256} << 10;

}  // namespace

// The entries' buffer may be twice as large as they are, and the chains take the rest.
Tally::Tally(sort::Files &files, std::size_t memory)
    : memory_limit_(std::max(memory / 3, kMinMemory)), entries_(files, memory_limit_) {}

bool Tally::add(Bytes value) {
    Found found = find(value);
    if (found.address != 0) {
        found.entry.rows++;
        entries_.put(found.address, found.entry);
        return false;
    }
    if (++count_ > chains_.size() && 2 * chains_.size() * sizeof(Address) <= memory_limit_)
        grow();
    const auto hash = static_cast<std::uint32_t>(hash_of(value));
    const Address address = entries_.allocate(sizeof(Entry) + value.size());
    const Entry entry = {std::exchange(chain_of(hash), address), 1, hash,
                         static_cast<std::uint32_t>(value.size())};
    buffer_.clear();
    copy_bytes(store(buffer_.extend(sizeof entry + value.size()), entry), value);
    entries_.write(address, buffer_.view());
    return true;
}

bool Tally::remove(Bytes value) {
    Found found = find(value);
    if (--found.entry.rows > 0) {
        entries_.put(found.address, found.entry);
        return false;
    }
    count_--;
    if (found.previous != 0)
        entries_.put(found.previous, found.entry.next);
    else
        chain_of(found.entry.hash) = found.entry.next;
    entries_.release(found.address, sizeof(Entry) + value.size());
    return true;
}

Tally::Found Tally::find(Bytes value) {
    const auto hash = static_cast<std::uint32_t>(hash_of(value));
    Found found = {chain_of(hash), 0, {}};
    while (found.address != 0) {
        found.entry = entries_.get<Entry>(found.address);
        if (found.entry.hash == hash && found.entry.size == value.size() &&
            same_bytes(entries_.read(found.address + sizeof(Entry), value.size()), value))
            break;
        found.previous = std::exchange(found.address, found.entry.next);
    }
    return found;
}

void Tally::grow() {
    const Vector<Address> old = std::exchange(chains_, Vector<Address>(2 * chains_.size()));
    for (Address address : old) {
        host::poll();
        while (address != 0) {
            const Entry entry = entries_.get<Entry>(address);
            entries_.put(address, std::exchange(chain_of(entry.hash), address));
            address = entry.next;
        }
    }
}

}  // namespace tpset::aggregate
