// For bars that have values: how high a lane is filled, and in which shade.
//
// The bars of one instant are taken as alternatives, such as the values that a count can have. A
// spot's shade is the probability that the value reaches as far from 0 as that spot.
#pragma once

#include <cstddef>
#include <string>

#include "core/timeline/chart.h"

namespace tpset::timeline {

// Rows of a round height, above and below 0.
struct Scale {
    static constexpr int kMaxRows = 8;

    Scale(double least, double greatest, bool integers);

    int rows() const { return above + below; }

    // Of the line that lies so many rows above 0.
    std::string label(int row) const;
    std::size_t label_width() const;

    double step;
    int above;
    int below;
};

class Heights {
  public:
    // Each row has `detail` levels. Shade s is for probabilities from s / `shades`.
    Heights(const Vector<Bar> &bars, const Scale &scale, int detail, int shades, const Axis &axis,
            Position shift, std::size_t cells);

    // How many levels above or below 0 have at least this shade, at some instant of the cell.
    int reach(std::size_t cell, bool upwards, int shade) const {
        return reaches_[index(cell, upwards, shade)];
    }

  private:
    std::size_t index(std::size_t cell, bool upwards, int shade) const {
        return (2 * cell + upwards) * shades_ + shade;
    }

    int shades_;
    Vector<int> reaches_;
};

}  // namespace tpset::timeline
