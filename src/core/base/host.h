// What the core needs from the program around it. The server's answers are in pg/host.cpp;
// tests and benchmarks link their own.
#pragma once

#include <cstddef>

namespace tpset::host {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

// Memory aligned for any scalar of up to 8 bytes. In the server it belongs to the current memory
// context. Throws std::bad_alloc.
void *allocate(std::size_t size);
void release(void *memory) noexcept;

// Throws if the work has been cancelled. Costs a function call; every long loop makes it.
void poll();

// Like poll(), and also throws if the stack is nearly used up. Every recursion makes this call.
void poll_stack();

}  // namespace tpset::host
