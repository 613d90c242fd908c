// The core's Assert(). It is checked in every build, and a failure is an internal error that ends
// the query, not the process.
#pragma once

#include <stdexcept>

namespace tpset {

struct BrokenInvariant : std::logic_error {
    using std::logic_error::logic_error;
};

}  // namespace tpset

#define TPSET_ASSERT(condition)            \
    (__builtin_expect(!!(condition), true) \
         ? void()                          \
         : throw ::tpset::BrokenInvariant("broken invariant in " __FILE__ ": " #condition))
