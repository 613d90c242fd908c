// Canonical formulas from canonical formulas.
//
// Each function replaces the contents of `out`, in which no input may lie. An event that is bare
// in one place takes the probability that it has in another; two different ones are an Error, and
// so is a result past the limits.
#pragma once

#include <cstddef>

#include "core/base/byte_buffer.h"
#include "core/base/span.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

void negate(View a, ByteBuffer &out);
void conjoin(View a, View b, ByteBuffer &out);
void disjoin(View a, View b, ByteBuffer &out);
void subtract(View a, View b, ByteBuffer &out);  // a & !b

// Linear in the inputs' size if they come in canonical order.
void conjoin_all(const View *terms, std::size_t count, ByteBuffer &out);
void disjoin_all(const View *terms, std::size_t count, ByteBuffer &out);

// `a` with the probabilities that `changes` has for its events.
void reweigh(View a, Span<Token> changes, ByteBuffer &out);

}  // namespace tpset::lineage
