#include "core/aggregate/fixed_point.h"

#include <algorithm>

namespace tpset::aggregate {
namespace {

constexpr int kInt64Digits = 19;
constexpr int kTooMany = kInt64Digits + 1;

}  // namespace

__int128 power_of_ten(int exponent) {
    __int128 power = 1;
    for (; exponent > 0; exponent--)
        power *= 10;
    return power;
}

void Digits::widen(Digits other) {
    whole = std::max(whole, other.whole);
    scale = std::max(scale, other.scale);
    written = std::max(written, other.written);
}

FixedPoint::FixedPoint(std::int64_t integer) : units_{integer} {
    for (; integer != 0; integer /= 10)
        digits_.whole++;
}

FixedPoint::FixedPoint(Bytes text) {
    const bool negative = text.front() == '-';
    const std::size_t point = std::min(text.find('.'), text.size());
    Bytes whole = text.substr(0, point);
    whole.remove_prefix(std::min(whole.find_first_not_of("-0"), whole.size()));
    const Bytes written = text.substr(std::min(point + 1, text.size()));
    const Bytes fraction = written.substr(0, written.find_last_not_of('0') + 1);
    const bool is_finite = whole.find_first_not_of("0123456789") == Bytes::npos;
    digits_ = {is_finite ? static_cast<int>(whole.size()) : kTooMany,
               static_cast<int>(fraction.size()), static_cast<int>(written.size())};
    if (digits_.whole > kInt64Digits)
        return;

    __int128 size = 0;
    for (const Bytes part : {whole, fraction.substr(0, Digits::kMax)}) {
        for (const char digit : part)
            size = 10 * size + (digit - '0');
    }
    units_ = {negative ? -size - (digits_.scale > Digits::kMax ? 1 : 0) : size};
}

bool FixedPoint::is_in_range() const {
    const __int128 limit = INT64_MAX * power_of_ten(std::min(digits_.scale, Digits::kMax));
    return digits_.whole <= kInt64Digits && units_.number <= limit && units_.number >= -limit;
}

__int128 FixedPoint::at_scale(int scale) const {
    const int own = std::min(digits_.scale, Digits::kMax);
    return scale >= own ? units_.number * power_of_ten(scale - own)
                        : divide_down(units_.number, power_of_ten(own - scale));
}

void print_fixed_point(__int128 units, int scale, int written, ByteBuffer &out) {
    for (; scale > written && units % 10 == 0; units /= 10)
        scale--;
    written = std::max(written, scale);
    if (units < 0)
        out.push_back('-');
    char digits[40];
    char *const end = std::end(digits);
    char *first = end;
    for (__int128 rest = units < 0 ? -units : units; rest > 0 || end - first <= scale; rest /= 10)
        *--first = static_cast<char>('0' + rest % 10);
    out.append({first, static_cast<std::size_t>(end - scale - first)});
    if (written > 0)
        out.push_back('.');
    for (int i = 0; i < written; i++)
        out.push_back(i < scale ? end[i - scale] : '0');
}

}  // namespace tpset::aggregate
