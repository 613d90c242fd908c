#include "core/timeline/axis.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace tpset::timeline {
namespace {

using Unit = Axis::Unit;

constexpr Position kMinute = 60;
constexpr Position kHour = 60 * kMinute;
constexpr Position kDay = 24 * kHour;
constexpr Position kYear = 365.2425 * kDay;
constexpr Position kMonth = kYear / 12;
constexpr Position kClockSteps[] = {
    1,          2,           5,           15,           30,
    kMinute,    2 * kMinute, 5 * kMinute, 15 * kMinute, 30 * kMinute,
    kHour,      2 * kHour,   3 * kHour,   6 * kHour,    12 * kHour,
    kDay,       2 * kDay,    7 * kDay,    14 * kDay,    kMonth,
    3 * kMonth, 6 * kMonth};

// The least of 1, 2, 5, 10, 20, ... that is at least `least`.
Position decimal_step(Position least) {
    const Position power = std::pow(10.0, std::floor(std::log10(least)));
    for (const Position factor : {1, 2, 5}) {
        if (factor * power >= least)
            return factor * power;
    }
    return 10 * power;
}

Position step_of(Unit unit, Position least) {
    if (unit == Unit::Integer)
        return decimal_step(std::max(least, 1.0));
    if (unit == Unit::Date)
        least = std::max(least, kDay);
    if (unit == Unit::Number || least < 1)
        return decimal_step(least);
    const Position *found = std::lower_bound(std::begin(kClockSteps), std::end(kClockSteps), least);
    return found != std::end(kClockSteps) ? *found
                                          : decimal_step(std::max(least / kYear, 1.0)) * kYear;
}

std::tm calendar_of(Position position) {
    const auto seconds = static_cast<std::time_t>(std::floor(position));
    std::tm fields{};
    gmtime_r(&seconds, &fields);
    return fields;
}

std::string formatted(Position position, const char *format) {
    const std::tm fields = calendar_of(position);
    char text[64];
    return {text, std::strftime(text, sizeof text, format, &fields)};
}

std::string decimal_text(Position position) {
    char text[64];
    const bool whole = position == std::floor(position) && std::fabs(position) < 1e19;
    return {text, static_cast<std::size_t>(
                      std::snprintf(text, sizeof text, whole ? "%.0f" : "%.15g", position + 0.0))};
}

// ".25" for a quarter past a whole second.
std::string fraction_text(Position position) {
    const long microseconds = std::lround((position - std::floor(position)) * 1e6);
    if (microseconds == 0 || microseconds == 1000000)
        return "";
    const std::string digits = std::to_string(1000000 + microseconds).substr(1);
    return "." + digits.substr(0, digits.find_last_not_of('0') + 1);
}

std::string label_of(Unit unit, Position position, Position step) {
    if (unit == Unit::Integer || unit == Unit::Number)
        return decimal_text(position);
    if (step >= kMonth)
        return formatted(position, step >= kYear ? "%Y" : "%Y-%m");
    if (std::fmod(position, kDay) == 0)
        return formatted(position, "%Y-%m-%d");
    return step >= kMinute ? formatted(position, "%H:%M")
                           : formatted(position, "%H:%M:%S") + fraction_text(position);
}

Vector<Tick> ticks_every(const Axis &axis, Position step, std::size_t most) {
    // Months and years have no fixed length: step through their numbers instead.
    const bool by_month = axis.unit >= Unit::Date && step >= kMonth;
    const Position months = std::round(step / kMonth);
    const std::tm start = by_month ? calendar_of(axis.first) : std::tm{};
    const Position first_index =
        by_month ? std::floor(((start.tm_year + 1900.0) * 12 + start.tm_mon) / months)
                 : std::floor(axis.first / step);

    Vector<Tick> ticks;
    for (std::size_t i = 0; i <= most + 1; i++) {
        Position position = (first_index + i) * step;
        if (by_month) {
            std::tm fields{};
            fields.tm_mon = static_cast<int>((first_index + i) * months - 1900 * 12);
            fields.tm_mday = 1;
            position = timegm(&fields);
        }
        if (position >= axis.first && position <= axis.last)
            ticks.push_back({position, label_of(axis.unit, position, step)});
    }
    return ticks;
}

}  // namespace

Vector<Tick> ticks_of(const Axis &axis, std::size_t columns) {
    const Position column = (axis.last - axis.first) / columns;
    for (std::size_t room = 5;; room++) {
        const Position step = step_of(axis.unit, room * column);
        Vector<Tick> ticks = ticks_every(axis, step, columns);
        const auto fits = [&](const Tick &tick) {
            return (tick.label.size() + 2) * column <= step;
        };
        if (room >= columns || std::all_of(ticks.begin(), ticks.end(), fits))
            return ticks;
    }
}

std::string position_text(Unit unit, Position position) {
    if (unit == Unit::Date)
        return formatted(position, "%Y-%m-%d");
    if (unit == Unit::Timestamp)
        return formatted(position, "%Y-%m-%d %H:%M:%S") + fraction_text(position);
    return decimal_text(position);
}

}  // namespace tpset::timeline
