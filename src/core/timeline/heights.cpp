#include "core/timeline/heights.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/pacer.h"

namespace tpset::timeline {
namespace {

// Probabilities are added and taken away as integers, so that a bar that has ended leaves no trace.
constexpr std::int64_t kCertain = std::int64_t{1} << 32;

struct Change {
    Position at;
    bool upwards;
    int level;
    std::int64_t mass;
};

}  // namespace

Scale::Scale(double least, double greatest, bool integers) {
    const double up = std::max(greatest, least < 0 ? 0.0 : integers ? 1.0 : 1e-300);
    const double down = std::max(-least, 0.0);
    const double finest = std::max(std::max(up, down) / kMaxRows, integers ? 1.0 : 1e-300);
    const double power = std::pow(10, std::floor(std::log10(finest)));
    for (const int factor : {1, 2, 5, 10, 20, 50}) {
        step = factor * power;
        above = std::max(static_cast<int>(std::ceil(up / step)), int{up > 0});
        below = std::max(static_cast<int>(std::ceil(down / step)), int{down > 0});
        if (rows() <= kMaxRows)
            break;
    }
}

std::string Scale::label(int row) const {
    const double value = row * step;
    return step >= 1 && step < 1e12 ? std::to_string(std::llround(value)) : significant(value);
}

std::size_t Scale::label_width() const {
    std::size_t width = 0;
    for (int row = -below; row <= above; row++)
        width = std::max(width, label(row).size());
    return width;
}

Heights::Heights(const Vector<Bar> &bars, const Scale &scale, int detail, int shades,
                 const Axis &axis, Position shift, std::size_t cells)
    : shades_(shades), reaches_(2 * cells * shades) {
    Vector<Change> changes;
    Pacer pacer;
    for (const Bar &bar : bars) {
        pacer.step();
        if (bar.value == 0)
            continue;
        // However small, a value gets a level, and a bar a moment.
        const int level =
            std::max(static_cast<int>(std::lround(std::abs(bar.value) / scale.step * detail)), 1);
        const auto mass = static_cast<std::int64_t>(std::ceil(bar.p * kCertain));
        changes.push_back({bar.start, bar.value > 0, level, mass});
        changes.push_back(
            {std::max(bar.end, std::nextafter(bar.start, INFINITY)), bar.value > 0, level, -mass});
    }
    paced_sort(changes.begin(), changes.end(),
               [](const Change &a, const Change &b) { return a.at < b.at; });

    const int levels = scale.rows() * detail;
    Vector<std::int64_t> masses[2] = {Vector<std::int64_t>(levels + 1),
                                      Vector<std::int64_t>(levels + 1)};
    for (std::size_t i = 0; i + 1 < changes.size(); i++) {
        pacer.step();
        masses[changes[i].upwards][changes[i].level] += changes[i].mass;
        if (changes[i].at == changes[i + 1].at)
            continue;
        const auto [first, last] =
            cells_of(changes[i].at + shift, changes[i + 1].at + shift, axis, cells);
        for (const bool upwards : {false, true}) {
            std::int64_t reached = 0;
            for (int level = levels, shade = 0; level > 0; level--) {
                reached += masses[upwards][level];
                for (; reached > 0 && shade < shades && reached * shades >= shade * kCertain;
                     shade++) {
                    for (std::size_t cell = first; cell < last; cell++) {
                        int &reach = reaches_[index(cell, upwards, shade)];
                        reach = std::max(reach, level);
                    }
                }
            }
        }
    }
}

}  // namespace tpset::timeline
