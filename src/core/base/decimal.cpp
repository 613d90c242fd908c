#include "core/base/decimal.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>

#include "core/base/memory.h"
#include "core/base/text.h"

namespace tpset {
namespace {

// Each of these removes what it finds from the front of `text`.

bool take(Bytes &text, Bytes lower_case) {
    const bool found = spells(text.substr(0, lower_case.size()), lower_case);
    text.remove_prefix(found ? lower_case.size() : 0);
    return found;
}

Bytes take_any_of(Bytes &text, Bytes characters) {
    const Bytes found = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(found.size());
    return found;
}

Bytes take_digits(Bytes &text) {
    return take_any_of(text, "0123456789");
}

std::int64_t take_exponent(Bytes &text) {
    constexpr std::int64_t kBeyondAnyText = std::int64_t{1} << 40;
    Bytes rest = text;
    if (!take(rest, "e"))
        return 0;
    const bool negative = !take(rest, "+") && take(rest, "-");
    std::int64_t exponent = 0;
    for (const char digit : take_digits(rest)) {
        exponent = std::min(10 * exponent + (digit - '0'), kBeyondAnyText);
        text = rest;
    }
    return negative ? -exponent : exponent;
}

void take_nan_payload(Bytes &text) {
    Bytes rest = text;
    if (!take(rest, "("))
        return;
    take_any_of(rest, "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (take(rest, ")"))
        text = rest;
}

}  // namespace

std::from_chars_result read_double_portably(Bytes text, double &value) {
    Bytes rest = text;
    const double sign = take(rest, "-") ? -1 : 1;
    if (take(rest, "infinity") || take(rest, "inf")) {
        value = sign * std::numeric_limits<double>::infinity();
        return {rest.data(), {}};
    }
    if (take(rest, "nan")) {
        take_nan_payload(rest);
        value = std::numeric_limits<double>::quiet_NaN();
        return {rest.data(), {}};
    }

    // Without its decimal point, the number means the same to strtod() in every locale.
    Text digits(take_digits(rest));
    const Bytes fraction = take(rest, ".") ? take_digits(rest) : Bytes();
    if (digits.append(fraction).empty())
        return {text.data(), std::errc::invalid_argument};
    const bool zero = digits.find_first_not_of('0') == Text::npos;
    const std::int64_t exponent = take_exponent(rest) - static_cast<std::int64_t>(fraction.size());
    const double size =
        std::strtod(digits.append("e").append(std::to_string(exponent)).c_str(), nullptr);
    if (std::isinf(size) || (size == 0 && !zero))
        return {rest.data(), std::errc::result_out_of_range};
    value = sign * size;
    return {rest.data(), {}};
}

}  // namespace tpset
