// The server as the core's host.
#include "pg/boundary.h"

#include <sys/mman.h>

#include <new>

#include "core/base/host.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::host {
namespace {

// The first touch of each page is a fault, and in a virtual machine those can cost more than the
// work that is done in the memory.
void ask_for_huge_pages([[maybe_unused]] void *memory, [[maybe_unused]] std::size_t size) {
#ifdef MADV_HUGEPAGE
    const std::size_t skipped = -reinterpret_cast<uintptr_t>(memory) % kHugePage;
    madvise(static_cast<char *>(memory) + skipped, TYPEALIGN_DOWN(kHugePage, size - skipped),
            MADV_HUGEPAGE);
#endif
}

}  // namespace

void *allocate(std::size_t size) {
    // With a valid size and these flags palloc never jumps.
    void *memory = AllocHugeSizeIsValid(size)
                       ? palloc_extended(size, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM)
                       : nullptr;
    if (memory == nullptr)
        throw std::bad_alloc();
    if (size >= 2 * kHugePage)
        ask_for_huge_pages(memory, size);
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
