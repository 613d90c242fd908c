// Formulas for the outside; text is UTF-8. Each function appends to `out`.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/outline.h"

namespace tpset::lineage {

enum class Notation {
    Full,        // c2:0.7 & !a1:0.3, which parse_text() reads back
    Logic,       // c2 ∧ ¬a1
    AsciiLogic,  // c2 & !a1
};

void print(View formula, Notation notation, Sharing sharing, ByteBuffer &out);

// A Graphviz digraph in which equal parts are drawn once.
void print_dot(View formula, ByteBuffer &out);

// What parse_binary() reads.
void print_binary(View formula, Sharing sharing, ByteBuffer &out);

}  // namespace tpset::lineage
