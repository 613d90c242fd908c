// Formulas as UTF-8 text. Each function appends to `out`.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

enum class Notation {
    Full,        // c2:0.7 & !a1:0.3, which parse_text() reads back
    Logic,       // c2 ∧ ¬a1
    AsciiLogic,  // c2 & !a1
};

void print(View formula, Notation notation, ByteBuffer &out);

// A Graphviz digraph in which equal parts are drawn once.
void print_dot(View formula, ByteBuffer &out);

// true, {"event": "a1", "p": 0.3}, {"not": ...}, {"and": [...]} or {"or": [...]}.
void print_json(View formula, ByteBuffer &out);

}  // namespace tpset::lineage
