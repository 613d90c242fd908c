// The lineage of "some path leads from here to there", in a graph whose edges have lineages.
//
// The other vertices are eliminated one by one: each way in is joined with each way out. Formulas
// share their parts, so a graph that is nearly a tree gives a formula of about its own size,
// however many paths and cycles it has.
#pragma once

#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/span.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    View lineage;
};

// Replaces the contents of `out`, unless there is no path, and says whether there is. The form of
// the result depends on the order of the vertices' numbers, and not on that of the edges. A graph
// that is too tangled is an Error.
bool connect(Span<Edge> edges, std::uint32_t source, std::uint32_t target, ByteBuffer &out);

}  // namespace tpset::lineage
