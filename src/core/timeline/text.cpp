// The chart for a terminal.
#include <algorithm>
#include <cmath>

#include "core/timeline/heights.h"

namespace tpset::timeline {
namespace {

constexpr std::size_t kMaxWidth = 60;
constexpr int kShades = 4;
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

// `cells` has a shade for each, or -1.
void draw_line(const std::string &margin, const Vector<int> &cells, const Bytes *shades,
               bool open_start, bool open_end, ByteBuffer &out) {
    out.append(margin + (open_start ? "<" : " "));
    for (const int shade : cells)
        out.append(shade < 0 ? " " : shades[shade]);
    out.append(open_end ? ">" : "");
    out.truncate(out.view().find_last_not_of(' ') + 1);
    out.push_back('\n');
}

bool is_open(const Lane &lane, Position Bar::*bound) {
    return std::any_of(lane.bars.begin(), lane.bars.end(),
                       [&](const Bar &bar) { return std::isinf(bar.*bound); });
}

// A line for each row of the scale, labelled with the value that fills it.
void draw_heights(const Lane &lane, const Heights &heights, const Scale &scale, std::size_t indent,
                  std::size_t width, const Bytes *shades, ByteBuffer &out) {
    std::size_t used = lane.columns;
    out.append(lane.caption);
    for (int row = scale.above; row >= -scale.below; row--) {
        if (row == 0)
            continue;
        Vector<int> cells(width, -1);
        for (std::size_t cell = 0; cell < width; cell++) {
            int &shade = cells[cell];
            while (shade + 1 < kShades && heights.reach(cell, row > 0, shade + 1) >= std::abs(row))
                shade++;
        }
        const std::string label = scale.label(row);
        draw_line(std::string(indent - std::exchange(used, 0) - label.size() - 1, ' ') + label,
                  cells, shades, is_open(lane, &Bar::start) && cells.front() >= 0,
                  is_open(lane, &Bar::end) && cells.back() >= 0, out);
    }
}

}  // namespace

void Chart::draw_text(Position shift, Bytes zone, bool block_characters, ByteBuffer &out) const {
    const Bytes *shades = block_characters ? kBlocks : kAscii;
    const Axis whole = axis(shift);
    const std::size_t width = width_of(whole);
    const Scale rows = scale();
    std::size_t indent = 0;
    for (const auto &[label, lane] : lanes_)
        indent = std::max(indent, lane.columns + 2 + (has_values_ ? rows.label_width() + 1 : 0));

    for (const auto &[label, lane] : lanes_) {
        if (has_values_) {
            out.append(&lane == &lanes_.begin()->second ? "" : "\n");
            draw_heights(lane, Heights(lane.bars, rows, 1, kShades, whole, shift, width), rows,
                         indent, width, shades, out);
            continue;
        }
        Vector<int> line;
        for (const double p : cells(lane, whole, shift, width))
            line.push_back(p < 0 ? -1 : std::min(static_cast<int>(p * kShades), kShades - 1));
        out.append(lane.caption);
        draw_line(std::string(indent - lane.columns - 1, ' '), line, shades,
                  is_open(lane, &Bar::start), is_open(lane, &Bar::end), out);
    }
    draw_axis(whole, indent, width, out);

    out.append(std::string(indent, ' ') + "p from");
    constexpr Bytes kFrom[] = {"0", "0.25", "0.5", "0.75"};
    for (int i = 0; i < kShades; i++)
        out.append("  " + std::string(shades[i]) + " " + std::string(kFrom[i]));
    if (const std::string words = summary(shift, zone); !words.empty())
        out.append("\n" + std::string(indent, ' ') + words);
}

}  // namespace tpset::timeline
