// UTF-8 and numbers as text.
#pragma once

#include <cstddef>
#include <string>

#include "core/base/bytes.h"

namespace tpset {

struct Character {
    char32_t code;  // kStrayByte for a byte that is not UTF-8, as SQL_ASCII databases allow
    std::size_t size;
};

constexpr char32_t kStrayByte = 0x110000;

// The first character of a text that is not empty.
Character first_character(Bytes text);
std::size_t count_characters(Bytes text);

// Whether a word is this one, in any case of its ASCII letters.
bool spells(Bytes word, Bytes lower_case);

// For messages: in double quotes, and cut short if it is long.
std::string quoted(Bytes text);

// The shortest text that reads back as the same number, laid out as float8's output.
std::string number_text(double value);

}  // namespace tpset
