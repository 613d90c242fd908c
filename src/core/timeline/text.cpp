// The chart for a terminal.
#include <algorithm>
#include <cmath>

#include "core/timeline/chart.h"

namespace tpset::timeline {
namespace {

constexpr std::size_t kMaxWidth = 60;
constexpr Bytes kBlocks[] = {"░", "▒", "▓", "█"};
constexpr Bytes kAscii[] = {".", ":", "+", "#"};

// A short integer axis gets a whole number of cells for each step.
std::size_t width_of(const Axis &axis) {
    const Position steps = (axis.last - axis.first) / (axis.unit == Axis::Unit::Date ? 86400 : 1);
    if (steps > kMaxWidth || steps != std::floor(steps))
        return kMaxWidth;
    return kMaxWidth - kMaxWidth % static_cast<std::size_t>(steps);
}

void draw_axis(const Axis &axis, std::size_t indent, std::size_t width, ByteBuffer &out) {
    std::string rule = std::string(indent, ' ') + std::string(width, '-');
    std::string labels;
    for (const Tick &tick : ticks_of(axis, width)) {
        const std::size_t column =
            indent + std::lround((tick.position - axis.first) * width / (axis.last - axis.first));
        if (column < labels.size())
            continue;
        rule.resize(std::max(rule.size(), column + 1));
        rule[column] = '+';
        labels.resize(column, ' ');
        labels += tick.label;
    }
    out.append(rule + "\n" + labels + "\n");
}

}  // namespace

void Chart::draw_text(Position shift, Bytes zone, bool block_characters, ByteBuffer &out) const {
    const Bytes *shades = block_characters ? kBlocks : kAscii;
    const Axis whole = axis(shift);
    const std::size_t width = width_of(whole);
    std::size_t indent = 0;
    for (const auto &[label, lane] : lanes_)
        indent = std::max(indent, lane.columns + 2);

    for (const auto &[label, lane] : lanes_) {
        const auto open = [&bars = lane.bars](Position Bar::*bound) {
            return std::any_of(bars.begin(), bars.end(),
                               [&](const Bar &bar) { return std::isinf(bar.*bound); });
        };
        out.append(lane.caption);
        out.append(std::string(indent - lane.columns - 1, ' ') + (open(&Bar::start) ? "<" : " "));
        for (const double p : cells(lane, whole, shift, width))
            out.append(p < 0 ? " " : shades[std::min(static_cast<int>(p * 4), 3)]);
        out.append(open(&Bar::end) ? ">" : "");
        out.truncate(out.view().find_last_not_of(' ') + 1);
        out.push_back('\n');
    }
    draw_axis(whole, indent, width, out);

    out.append(std::string(indent, ' ') + "p from");
    constexpr Bytes kFrom[] = {"0", "0.25", "0.5", "0.75"};
    for (int i = 0; i < 4; i++)
        out.append("  " + std::string(shades[i]) + " " + std::string(kFrom[i]));
    if (const std::string words = summary(shift, zone); !words.empty())
        out.append("\n" + std::string(indent, ' ') + words);
}

}  // namespace tpset::timeline
