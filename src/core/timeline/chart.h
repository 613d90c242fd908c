// Labelled, shaded bars on a time axis, and two ways to draw them. However many bars there are,
// a drawing stays small: where they share a spot, the likeliest shows. Bars may also have values,
// which are drawn as heights (heights.h).
#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include "core/base/byte_buffer.h"
#include "core/base/memory.h"
#include "core/timeline/axis.h"

namespace tpset::timeline {

struct Bar {
    Position start;  // an open end is infinite
    Position end;
    double p;
    double value = 0;
};

struct Scale;

struct Lane {
    Text caption;             // the label, shortened and printable
    std::size_t columns = 0;  // that the caption takes in a terminal
    Vector<Bar> bars;
};

// A label's caption ends here.
constexpr std::size_t kCaptionCharacters = 40;

// Of `count` equal cells, the first that a stretch of time covers and the first that it does not.
// However short, it gets one.
std::pair<std::size_t, std::size_t> cells_of(Position start, Position end, const Axis &axis,
                                             std::size_t count);

// With at most six digits.
std::string significant(double value);

class Chart : public HostAllocated {
  public:
    static constexpr std::size_t kMaxLanes = 50;

    Chart(Axis::Unit unit, bool has_values) : unit_(unit), has_values_(has_values) {}

    // Only the first lanes in the order of their labels are kept; other bars are counted.
    // `columns` is the terminal width of the label's first kCaptionCharacters characters.
    void add(Bytes label, std::size_t columns, const Bar &bar);

    // The earliest finite bound, or 0.
    Position earliest() const;

    // `shift` is added to all times, and `zone` names it.
    void draw_text(Position shift, Bytes zone, bool block_characters, ByteBuffer &out) const;
    void draw_svg(Position shift, Bytes zone, ByteBuffer &out) const;

  private:
    // The lanes' extent, with room for open ends.
    Axis axis(Position shift) const;

    // The highest probability in each of `count` equal cells, or -1.
    static Vector<double> cells(const Lane &lane, const Axis &axis, Position shift,
                                std::size_t count);

    // The extent in words, and what is not shown.
    std::string summary(Position shift, Bytes zone) const;

    Bar finite_extent() const;

    // One for all lanes.
    Scale scale() const;

    Axis::Unit unit_;
    bool has_values_;
    Map<Text, Lane, std::less<>> lanes_;
    std::size_t hidden_bars_ = 0;
};

}  // namespace tpset::timeline
