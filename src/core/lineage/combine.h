// Canonical formulas from canonical formulas.
//
// Each function replaces the contents of `out`, in which no input may lie. An event that is bare
// in one place takes the probability that it has in another; two different ones are an Error, and
// so is a result past the limits.
#pragma once

#include <cstddef>
#include <cstdint>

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

// True where at least `k` of the terms are. A term that is given twice counts twice.
void at_least(std::int64_t k, const View *terms, std::size_t count, ByteBuffer &out);

// True where the weights of the true terms add up to `k` or more. No weight is negative.
void at_least(std::int64_t k, const View *terms, const std::int64_t *weights, std::size_t count,
              ByteBuffer &out);

// `a` with the probabilities that `changes` has for its events.
void reweigh(View a, Span<Token> changes, ByteBuffer &out);

// A formula of version 1, with its repeats shared. Returns false, and leaves `out` alone, if the
// formula is canonical as it is.
bool share_repeats(Bytes tree, ByteBuffer &out);

}  // namespace tpset::lineage
