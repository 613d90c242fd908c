// The server as the core's host.
#include "pg/boundary.h"

#include <new>

#include "base/host.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::host {

void *allocate(std::size_t size) {
    // With a valid size and these flags palloc never jumps.
    void *memory = AllocHugeSizeIsValid(size)
                       ? palloc_extended(size, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM)
                       : nullptr;
    if (memory == nullptr)
        throw std::bad_alloc();
    return memory;
}

void release(void *memory) noexcept {
    pfree(memory);
}

void poll() {
    if (INTERRUPTS_PENDING_CONDITION())
        pg::in_server([] { CHECK_FOR_INTERRUPTS(); });
}

void poll_stack() {
    poll();
    if (stack_is_too_deep())
        pg::in_server([] { check_stack_depth(); });
}

}  // namespace tpset::host
