// Which event names need no quotes.
#pragma once

#include <optional>

#include "core/base/bytes.h"

namespace tpset::lineage {

bool is_name_character(char32_t code);
bool is_space(char32_t code);

// The constant that a word spells, in any case.
std::optional<bool> constant_named(Bytes word);

bool needs_quotes(Bytes name);

}  // namespace tpset::lineage
