#include "core/base/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/pacer.h"

namespace tpset {

Character first_character(Bytes text) {
    constexpr Character kStray = {kStrayByte, 1};
    constexpr char32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};

    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80)
        return {lead, 1};
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || size > text.size())
        return kStray;

    char32_t code = lead & (0x7F >> size);
    for (std::size_t i = 1; i < size; i++) {
        const auto byte = static_cast<unsigned char>(text[i]);
        if ((byte & 0xC0) != 0x80)
            return kStray;
        code = code << 6 | (byte & 0x3F);
    }
    if (code < kLeast[size] || code >= kStrayByte || (code >= 0xD800 && code <= 0xDFFF))
        return kStray;
    return {code, size};
}

std::size_t count_characters(Bytes text) {
    std::size_t count = 0;
    for (Pacer pacer; !text.empty(); pacer.step(), count++)
        text.remove_prefix(first_character(text).size);
    return count;
}

bool spells(Bytes word, Bytes lower_case) {
    return std::equal(word.begin(), word.end(), lower_case.begin(), lower_case.end(),
                      [](char a, char b) { return (a >= 'A' && a <= 'Z' ? a | 0x20 : a) == b; });
}

std::string quoted(Bytes text) {
    constexpr std::size_t kLongest = 80;
    std::size_t size = 0;
    while (size < text.size() && size < kLongest)
        size += first_character(text.substr(size)).size;
    return '"' + std::string(text.substr(0, size)) + (size < text.size() ? "...\"" : "\"");
}

std::string number_text(double value) {
    if (std::isnan(value))
        return "NaN";
    if (std::isinf(value))
        return value < 0 ? "-Infinity" : "Infinity";
    const double size = std::fabs(value);
    const auto format = size == 0 || (size >= 1e-4 && size < 1e15) ? std::chars_format::fixed
                                                                   : std::chars_format::scientific;
    char text[32];
    return {text, std::to_chars(text, text + sizeof text, value, format).ptr};
}

}  // namespace tpset
