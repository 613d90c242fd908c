// Formulas from outside. Each function leaves a canonical formula in `out` or throws an Error.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

// UTF-8 text such as `c2:0.7 & !(a1:0.3 | b1:0.6)`.
void parse_text(Bytes text, ByteBuffer &out);

// The binary form: the version byte, then tokens that need not be in canonical order. Whether the
// names suit the database's encoding is left to the caller.
void parse_binary(Bytes message, ByteBuffer &out);

}  // namespace tpset::lineage
