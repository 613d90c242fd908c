// The core's host in programs without a server.
#include <cstdlib>
#include <new>

#include "core/base/host.h"

namespace tpset::host {

void *allocate(std::size_t size) {
    void *memory = std::malloc(size == 0 ? 1 : size);
    if (memory == nullptr)
        throw std::bad_alloc();
    return memory;
}

void release(void *memory) noexcept {
    std::free(memory);
}

void poll() {}

void poll_stack() {}

}  // namespace tpset::host
