// The chart as an SVG document.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/base/text.h"
#include "core/timeline/heights.h"

namespace tpset::timeline {
namespace {

constexpr double kPlotWidth = 720;
constexpr double kLaneHeight = 28;
constexpr double kBarHeight = 20;
constexpr double kMargin = 12;
constexpr double kRightMargin = 44;  // for half of the last tick's label
constexpr double kCharacterWidth = 7.5;

// For values.
constexpr int kRowHeight = 16;
constexpr int kShades = 9;

// A lane with more bars than this is drawn in cells of one pixel.
constexpr std::size_t kMaxBars = 400;

std::string rounded(double value, double scale = 10) {
    return number_text(std::round(value * scale) / scale);
}

std::string escaped(Bytes text) {
    std::string out;
    for (const char byte : text) {
        const Bytes entity = byte == '&'   ? "&amp;"
                             : byte == '<' ? "&lt;"
                             : byte == '>' ? "&gt;"
                                           : "";
        out += entity.empty() ? Bytes(&byte, 1) : entity;
    }
    return out;
}

// From pale to dark blue.
std::string colour_of(double p) {
    const auto channel = [&](double pale, double dark) {
        return rounded(pale + (dark - pale) * p, 1);
    };
    return "rgb(" + channel(205, 8) + "," + channel(224, 58) + "," + channel(243, 130) + ")";
}

class Canvas {
  public:
    Canvas(const Axis &axis, double left, ByteBuffer &out) : axis_(axis), left_(left), out_(out) {}

    double x_of(Position position) const {
        const Position share = (position - axis_.first) / (axis_.last - axis_.first);
        return left_ + kPlotWidth * std::clamp(share, 0.0, 1.0);
    }

    void text(double x, double y, const char *anchor, Bytes words, const char *fill = "#222") {
        out_.append("<text x=\"" + rounded(x) + "\" y=\"" + rounded(y) + "\" text-anchor=\"" +
                    anchor + "\" fill=\"" + fill + "\">" + escaped(words) + "</text>\n");
    }

    void box(double x, double y, double width, double height, const std::string &fill,
             const std::string &title = "") {
        out_.append("<rect x=\"" + rounded(x) + "\" y=\"" + rounded(y) + "\" width=\"" +
                    rounded(width) + "\" height=\"" + rounded(height) + "\" fill=\"" + fill +
                    (title.empty() ? "\"/>\n" : "\"><title>" + title + "</title></rect>\n"));
    }

    void bars(Vector<Bar> all, Position shift, double top) {
        std::sort(all.begin(), all.end(), [](const Bar &a, const Bar &b) {
            return std::tie(a.p, a.start, a.end) < std::tie(b.p, b.start, b.end);
        });
        for (const Bar &bar : all) {
            const double x = x_of(bar.start + shift);
            const double width = std::max(x_of(bar.end + shift) - x - 1, 1.5);
            box(x, top, width, kBarHeight, colour_of(bar.p),
                bound_text(bar.start + shift) + " to " + bound_text(bar.end + shift) +
                    ": p = " + significant(bar.p));
            if (width >= 6 * kCharacterWidth)
                text(x + width / 2, top + 14, "middle",
                     bar.p > 0 && bar.p < 0.0005 ? "<0.001" : rounded(bar.p, 1000),
                     bar.p >= 0.5 ? "#fff" : "#222");
        }
    }

    void cells(const Vector<double> &all, double top) {
        const auto shade = [&](std::size_t i) { return all[i] < 0 ? -1 : std::round(all[i] * 20); };
        for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
            while (last < all.size() && shade(last) == shade(first))
                last++;
            if (all[first] >= 0)
                box(left_ + static_cast<double>(first), top, static_cast<double>(last - first),
                    kBarHeight, colour_of(shade(first) / 20));
        }
    }

    // Returns the place of 0.
    double grid(const Scale &scale, double top) {
        const double zero = top + scale.above * kRowHeight;
        for (int row = -scale.below; row <= scale.above; row++) {
            const double y = zero - row * kRowHeight;
            box(left_ - 1, y, kPlotWidth + 1, 1, row == 0 ? "#888" : "#eee");
            text(left_ - kMargin / 2, y + 4, "end", scale.label(row), "#555");
        }
        return zero;
    }

    // An area for each shade, the darker over the paler.
    void areas(const Heights &heights, bool upwards, double zero) {
        std::string outlines[kShades + 1];
        for (int shade = 0; shade < kShades; shade++) {
            int level = 0;
            for (std::size_t x = 0; x <= kPlotWidth; x++) {
                const int next = x < kPlotWidth ? heights.reach(x, upwards, shade) : 0;
                if (next != level)
                    outlines[shade] += "H" + rounded(left_ + static_cast<double>(x)) + "V" +
                                       rounded(zero + (upwards ? -next : next));
                level = next;
            }
        }
        for (int shade = 0; shade < kShades; shade++) {
            if (outlines[shade] != outlines[shade + 1])
                out_.append("<path d=\"M" + rounded(left_) + " " + rounded(zero) + outlines[shade] +
                            "z\" fill=\"" + colour_of(shade / (kShades - 1.0)) + "\"/>\n");
        }
    }

    // An arrowhead for each end of the lane that a bar runs out of.
    void open_ends(const Vector<Bar> &all, double top) {
        for (const auto &[bound, x, tip] : {std::tuple(&Bar::start, left_, "-7"),
                                            std::tuple(&Bar::end, left_ + kPlotWidth - 1, "7")}) {
            double p = -1;
            for (const Bar &bar : all)
                p = std::isinf(bar.*bound) ? std::max(p, bar.p) : p;
            if (p >= 0)
                out_.append("<path d=\"M" + rounded(x) + " " + rounded(top) + "v20l" + tip +
                            " -10z\" fill=\"" + colour_of(p) + "\"/>\n");
        }
    }

    void legend(double top) {
        text(left_ - kMargin, top + 10, "end", "p");
        for (int i = 0; i <= 4; i++) {
            box(left_ + i * 52, top, 12, 12, colour_of(i / 4.0));
            text(left_ + i * 52 + 16, top + 10, "start", number_text(i / 4.0));
        }
    }

  private:
    std::string bound_text(Position position) const {
        return std::isinf(position) ? number_text(position) : position_text(axis_.unit, position);
    }

    Axis axis_;
    double left_;
    ByteBuffer &out_;
};

}  // namespace

void Chart::draw_svg(Position shift, Bytes zone, ByteBuffer &out) const {
    std::size_t columns = 3;
    for (const auto &[label, lane] : lanes_)
        columns = std::max(columns, lane.columns);
    const std::string words = summary(shift, zone);
    const Scale rows = scale();
    const double caption_end = kMargin + static_cast<double>(columns) * kCharacterWidth;
    const double left =
        caption_end + kMargin +
        (has_values_ ? static_cast<double>(rows.label_width() + 1) * kCharacterWidth : 0);
    const double lane_height = kLaneHeight + (has_values_ ? rows.rows() * kRowHeight : 0);
    const double bottom = kMargin + static_cast<double>(lanes_.size()) * lane_height;
    const double width = left + kPlotWidth + kRightMargin;
    const double height = bottom + (words.empty() ? 56 : 76);

    out.append("<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"" + rounded(width) +
               "\" height=\"" + rounded(height) + "\" viewBox=\"0 0 " + rounded(width) + " " +
               rounded(height) + "\" font-family=\"sans-serif\" font-size=\"12\">\n");
    const Axis whole = axis(shift);
    Canvas canvas(whole, left, out);
    canvas.box(0, 0, width, height, "#fff");
    for (const Tick &tick :
         ticks_of(whole, static_cast<std::size_t>(kPlotWidth / kCharacterWidth))) {
        const double x = canvas.x_of(tick.position);
        canvas.box(x - 1, kMargin, 1, bottom - kMargin + 4, "#ddd");
        canvas.text(x, bottom + 18, "middle", tick.label);
    }
    canvas.box(left - 1, bottom, kPlotWidth + 1, 1, "#888");

    const auto pixels = static_cast<std::size_t>(kPlotWidth);
    double top = kMargin + (kLaneHeight - kBarHeight) / 2;
    for (const auto &[label, lane] : lanes_) {
        canvas.text(caption_end, top + 14, "end", lane.caption);
        if (has_values_) {
            const double zero = canvas.grid(rows, top + kBarHeight / 2);
            const Heights heights(lane.bars, rows, kRowHeight, kShades, whole, shift, pixels);
            canvas.areas(heights, true, zero);
            canvas.areas(heights, false, zero);
        } else {
            if (lane.bars.size() <= kMaxBars)
                canvas.bars(lane.bars, shift, top);
            else
                canvas.cells(cells(lane, whole, shift, pixels), top);
            canvas.open_ends(lane.bars, top);
        }
        top += lane_height;
    }
    canvas.legend(bottom + 32);
    if (!words.empty())
        canvas.text(left, bottom + 64, "start", words, "#555");
    out.append("</svg>");
}

}  // namespace tpset::timeline
