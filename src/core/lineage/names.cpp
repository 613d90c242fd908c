#include "core/lineage/names.h"

#include "core/base/pacer.h"
#include "core/base/text.h"

namespace tpset::lineage {
namespace {

struct Block {
    char32_t first;
    char32_t last;
};

// Beyond ASCII, everything is a letter but for these blocks of signs. A locale or Unicode's own
// tables would change over the years, and a dump must read the same on every server.
constexpr Block kSigns[] = {
    {0x80, 0xA9},     {0xAB, 0xB4},     {0xB6, 0xB9},       {0xBB, 0xBF},     {0xD7, 0xD7},
    {0xF7, 0xF7},     {0x1680, 0x1680}, {0x2000, 0x200B},   {0x200E, 0x206F}, {0x20A0, 0x20CF},
    {0x2190, 0x2BFF}, {0x2E00, 0x2E7F}, {0x3000, 0x3004},   {0x3008, 0x3020}, {0xE000, 0xF8FF},
    {0xFE10, 0xFE1F}, {0xFE30, 0xFE6F}, {0xFEFF, 0xFF0F},   {0xFF1A, 0xFF20}, {0xFF3B, 0xFF40},
    {0xFF5B, 0xFF65}, {0xFFE0, 0xFFFF}, {0x1F000, 0x1FBFF},
};

// With the no-break spaces of word processors and the byte-order mark of spreadsheets.
constexpr Block kSpaces[] = {
    {'\t', '\r'},     {' ', ' '},       {0x85, 0x85},     {0xA0, 0xA0},
    {0x1680, 0x1680}, {0x2000, 0x200B}, {0x2028, 0x2029}, {0x202F, 0x202F},
    {0x205F, 0x2060}, {0x3000, 0x3000}, {0xFEFF, 0xFEFF},
};

template <std::size_t N>
bool lies_in(const Block (&blocks)[N], char32_t code) {
    for (const Block &block : blocks) {
        if (code <= block.last)
            return code >= block.first;
    }
    return false;
}

}  // namespace

bool is_name_character(char32_t code) {
    if (code >= 0x80)
        return !lies_in(kSigns, code);
    const char32_t lower = code | 0x20;
    return (lower >= 'a' && lower <= 'z') || (code >= '0' && code <= '9') || code == '_';
}

bool is_space(char32_t code) {
    return lies_in(kSpaces, code);
}

std::optional<bool> constant_named(Bytes word) {
    if (spells(word, "true"))
        return true;
    if (spells(word, "false"))
        return false;
    return std::nullopt;
}

bool needs_quotes(Bytes name) {
    if (constant_named(name).has_value())
        return true;
    for (Pacer pacer; !name.empty(); pacer.step()) {
        const Character next = first_character(name);
        if (!is_name_character(next.code))
            return true;
        name.remove_prefix(next.size);
    }
    return false;
}

}  // namespace tpset::lineage
