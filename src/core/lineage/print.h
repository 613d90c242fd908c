// Formulas for the outside; text is UTF-8. Each function appends to `out`.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

enum class Notation {
    Full,        // c2:0.7 & !a1:0.3, which parse_text() reads back
    Logic,       // c2 ∧ ¬a1
    AsciiLogic,  // c2 & !a1
};

enum class Sharing {
    Expanded,  // as a tree, if format version 1 can hold the formula
    Shared,    // each repeated part once, under a number
};

void print(View formula, Notation notation, Sharing sharing, ByteBuffer &out);

// A Graphviz digraph in which equal parts are drawn once.
void print_dot(View formula, ByteBuffer &out);

// true, {"event": "a1", "p": 0.3}, {"not": ...}, {"and": [...]}, {"or": [...]} or
// {"at_least": 2, "of": [...]}, where an operand may be {"weight": 3, "of": ...}. Shared, it is
// {"parts": [...], "formula": ...}, with {"part": 1} inside.
void print_json(View formula, Sharing sharing, ByteBuffer &out);

// What parse_binary() reads.
void print_binary(View formula, Sharing sharing, ByteBuffer &out);

}  // namespace tpset::lineage
