#include "core/timeline/chart.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/base/text.h"
#include "core/timeline/heights.h"

namespace tpset::timeline {
namespace {

// What XML cannot hold, or a terminal would obey, becomes "?".
Text caption_of(Bytes label) {
    Text caption;
    for (std::size_t i = 0; i < kCaptionCharacters && !label.empty(); i++) {
        const Character next = first_character(label);
        const bool printable = next.code >= ' ' && (next.code < 0x7F || next.code >= 0xA0) &&
                               next.code != 0xFFFE && next.code != 0xFFFF &&
                               next.code != kStrayByte;
        caption.append(printable ? label.substr(0, next.size) : "?");
        label.remove_prefix(next.size);
    }
    return label.empty() ? caption : caption + "...";
}

}  // namespace

std::pair<std::size_t, std::size_t> cells_of(Position start, Position end, const Axis &axis,
                                             std::size_t count) {
    const auto cell_at = [&](Position position) {
        const Position cell = (position - axis.first) * count / (axis.last - axis.first);
        return static_cast<std::size_t>(std::round(std::clamp<Position>(cell, 0, count)));
    };
    const std::size_t first = std::min(cell_at(start), count - 1);
    return {first, std::max(cell_at(end), first + 1)};
}

std::string significant(double value) {
    char text[32];
    return {text,
            std::to_chars(text, text + sizeof text, value, std::chars_format::general, 6).ptr};
}

void Chart::add(Bytes label, std::size_t columns, const Bar &bar) {
    if (!(bar.p >= 0 && bar.p <= 1))
        throw Error(Condition::NumericValueOutOfRange, "probability " + number_text(bar.p) +
                                                           " of label " + quoted(label) +
                                                           " is not between 0 and 1");
    if (!(std::abs(bar.value) <= 1e300))
        throw Error(Condition::NumericValueOutOfRange,
                    "cannot draw value " + number_text(bar.value) + " of label " + quoted(label));
    auto lane = lanes_.find(label);
    if (lane == lanes_.end()) {
        const std::size_t dots = count_characters(label) > kCaptionCharacters ? 3 : 0;
        lane = lanes_.emplace(Text(label), Lane{caption_of(label), columns + dots, {}}).first;
    }
    lane->second.bars.push_back(bar);
    if (lanes_.size() > kMaxLanes) {
        hidden_bars_ += lanes_.rbegin()->second.bars.size();
        lanes_.erase(std::prev(lanes_.end()));
    }
}

Bar Chart::finite_extent() const {
    Bar extent = {INFINITY, -INFINITY, 0};
    Pacer pacer;
    for (const auto &[label, lane] : lanes_) {
        for (const Bar &bar : lane.bars) {
            pacer.step();
            for (const Position bound : {bar.start, bar.end}) {
                if (std::isfinite(bound))
                    extent = {std::min(extent.start, bound), std::max(extent.end, bound), 0};
            }
        }
    }
    return extent.start <= extent.end ? extent : Bar{0, 0, 0};
}

Scale Chart::scale() const {
    double least = 0;
    double greatest = 0;
    bool integers = true;
    Pacer pacer;
    for (const auto &[label, lane] : lanes_) {
        for (const Bar &bar : lane.bars) {
            pacer.step();
            least = std::min(least, bar.value);
            greatest = std::max(greatest, bar.value);
            integers &= bar.value == std::floor(bar.value);
        }
    }
    return {least, greatest, integers};
}

Position Chart::earliest() const {
    return finite_extent().start;
}

Axis Chart::axis(Position shift) const {
    const Bar extent = finite_extent();
    const Position one = unit_ >= Axis::Unit::Date ? 86400 : 1;
    const Position least = std::max(one, std::fabs(extent.start) * 1e-15);
    const bool point = extent.start == extent.end;
    const Position margin = point ? least : (extent.end - extent.start) / 8;

    bool open_start = point;
    bool open_end = point;
    for (const auto &[label, lane] : lanes_) {
        for (const Bar &bar : lane.bars) {
            open_start |= std::isinf(bar.start);
            open_end |= std::isinf(bar.end);
        }
    }
    return {unit_, extent.start + shift - (open_start ? margin : 0),
            extent.end + shift + (open_end ? margin : 0)};
}

Vector<double> Chart::cells(const Lane &lane, const Axis &axis, Position shift, std::size_t count) {
    Vector<double> all(count, -1);
    Pacer pacer;
    for (const Bar &bar : lane.bars) {
        pacer.step();
        const auto [first, last] = cells_of(bar.start + shift, bar.end + shift, axis, count);
        for (std::size_t i = first; i < last; i++)
            all[i] = std::max(all[i], bar.p);
    }
    return all;
}

std::string Chart::summary(Position shift, Bytes zone) const {
    std::string text;
    if (unit_ == Axis::Unit::Timestamp) {
        const Bar extent = finite_extent();
        text = position_text(unit_, extent.start + shift) + " to " +
               position_text(unit_, extent.end + shift) + std::string(zone);
    }
    if (hidden_bars_ > 0)
        text += (text.empty() ? "not shown: " : "; not shown: ") + std::to_string(hidden_bars_) +
                (hidden_bars_ == 1 ? " row" : " rows") + " of further labels";
    return text;
}

}  // namespace tpset::timeline
