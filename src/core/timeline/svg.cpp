// The chart as an SVG document.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

#include "core/base/text.h"
#include "core/timeline/chart.h"

namespace tpset::timeline {
namespace {

constexpr double kPlotWidth = 720;
constexpr double kLaneHeight = 28;
constexpr double kBarHeight = 20;
constexpr double kMargin = 12;
constexpr double kRightMargin = 44;  // for half of the last tick's label
constexpr double kCharacterWidth = 7.5;

// A lane with more bars than this is drawn in cells of one pixel.
constexpr std::size_t kMaxBars = 400;

std::string rounded(double value, double scale = 10) {
    return number_text(std::round(value * scale) / scale);
}

std::string significant(double value) {
    char text[32];
    return {text,
            std::to_chars(text, text + sizeof text, value, std::chars_format::general, 6).ptr};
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
    const double left = 2 * kMargin + static_cast<double>(columns) * kCharacterWidth;
    const double bottom = kMargin + static_cast<double>(lanes_.size()) * kLaneHeight;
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

    double top = kMargin + (kLaneHeight - kBarHeight) / 2;
    for (const auto &[label, lane] : lanes_) {
        canvas.text(left - kMargin, top + 14, "end", lane.caption);
        if (lane.bars.size() <= kMaxBars)
            canvas.bars(lane.bars, shift, top);
        else
            canvas.cells(cells(lane, whole, shift, static_cast<std::size_t>(kPlotWidth)), top);
        canvas.open_ends(lane.bars, top);
        top += kLaneHeight;
    }
    canvas.legend(bottom + 32);
    if (!words.empty())
        canvas.text(left, bottom + 64, "start", words, "#555");
    out.append("</svg>");
}

}  // namespace tpset::timeline
