#include "core/aggregate/spill_space.h"

#include <utility>

namespace tpset::aggregate {

SpillSpace::Address SpillSpace::allocate(std::size_t size) {
    Address &unused = unused_[size_class(size)];
    if (unused != 0)
        return std::exchange(unused, get<Address>(unused));
    const std::size_t room = room_for(size);
    if (memory_.size() + room < limit_) {
        memory_.extend(room);
        return memory_.size() - room;
    }
    if (!file_)
        file_ = files_.create();
    return limit_ + std::exchange(file_size_, file_size_ + room);
}

void SpillSpace::release(Address address, std::size_t size) {
    put(address, std::exchange(unused_[size_class(size)], address));
}

Bytes SpillSpace::read_file(Address address, std::size_t size) {
    buffer_.clear();
    files_.read(*file_, address - limit_, buffer_.extend(size), size);
    return buffer_.view();
}

}  // namespace tpset::aggregate
