#include "report.h"

#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace bench {

std::string fixed_text(double value, int decimals) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value;
    return text.str();
}

std::string seconds_text(Seconds seconds, double limit) {
    if (!seconds)
        return limit > 0 ? "> " + fixed_text(limit, 0) + " s" : "–";
    if (*seconds >= 1)
        return fixed_text(*seconds, *seconds < 10 ? 2 : 1) + " s";
    return fixed_text(*seconds * 1000, *seconds < 0.001 ? 2 : *seconds < 0.01 ? 1 : 0) + " ms";
}

std::string ratio_text(Seconds slower, Seconds faster) {
    if (!slower || !faster)
        return "–";
    const double ratio = *slower / *faster;
    return fixed_text(ratio, ratio < 3 ? 2 : ratio < 100 ? 1 : 0) + "×";
}

std::string count_text(std::size_t count) {
    if (count >= 1000000 && count % 1000000 == 0)
        return std::to_string(count / 1000000) + "M";
    return count >= 1000 && count % 1000 == 0 ? std::to_string(count / 1000) + "K"
                                              : std::to_string(count);
}

void Report::text(const std::string &name, const std::string &content) const {
    std::cout << "\n" << name << "\n" << content << std::flush;
    std::ostringstream read;
    read << std::ifstream(page_).rdbuf();
    std::string page = read.str();

    const std::string mark = "<!-- " + name + " -->\n";
    const std::size_t start = page.find(mark);
    const std::size_t end = page.find("<!-- end -->", start);
    if (end == std::string::npos)
        throw std::runtime_error(page_.string() + " has no place for " + name);
    std::ofstream(page_) << page.replace(start, end - start, mark + content);
}

void Report::table(const std::string &name, const Table &rows) const {
    std::string content;
    for (const std::vector<std::string> &row : rows) {
        for (const std::string &cell : row)
            content += "| " + cell + " ";
        content += "|\n";
        for (std::size_t column = 0; &row == rows.data() && column <= row.size(); column++)
            content += column == row.size() ? "|\n" : column == 0 ? "|---" : "|--:";
    }
    text(name, content);
}

void Report::plot(const std::string &name, const std::string &title,
                  const std::vector<std::string> &columns, const std::vector<Series> &lines) const {
    constexpr double kLeft = 70;
    constexpr double kWidth = 420;
    constexpr double kTop = 36;
    constexpr double kHeight = 220;
    const char *colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                             "#56b4e9", "#555555", "#8c564b", "#000000"};

    double least = 0;
    double most = -3;
    for (const Series &line : lines) {
        for (const Seconds &value : line.values) {
            least = value ? std::min(least, std::floor(std::log10(*value))) : least;
            most = value ? std::max(most, std::ceil(std::log10(*value))) : most;
        }
    }
    const auto x_of = [&](std::size_t i) {
        return kLeft +
               kWidth * (static_cast<double>(i) + 0.5) / static_cast<double>(columns.size());
    };
    const auto y_of = [&](double power) {
        return kTop + kHeight * (most - power) / std::max(most - least, 1.0);
    };

    std::filesystem::create_directories(page_.parent_path() / "img");
    std::ofstream svg(page_.parent_path() / "img" / (name + ".svg"));
    const auto label = [&](double x, double y, const char *anchor, const std::string &words,
                           const char *colour = "#222") {
        svg << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' fill='"
            << colour << "'>" << words << "</text>\n";
    };
    svg << std::setprecision(4)
        << "<svg xmlns='http://www.w3.org/2000/svg' width='680' height='290' "
           "font-family='sans-serif' font-size='12'>\n"
        << "<rect width='680' height='290' fill='#fff'/>\n";
    label(kLeft, 18, "start", title);
    for (auto power = static_cast<int>(least); power <= most; power++) {
        svg << "<path d='M" << kLeft << ' ' << y_of(power) << "h" << kWidth
            << "' stroke='#ddd'/>\n";
        label(kLeft - 8, y_of(power) + 4, "end",
              power < 0 ? fixed_text(std::pow(10, power + 3), std::max(-3 - power, 0)) + " ms"
                        : fixed_text(std::pow(10, power), 0) + " s");
    }
    for (std::size_t i = 0; i < columns.size(); i++)
        label(x_of(i), kTop + kHeight + 18, "middle", columns[i]);

    for (std::size_t number = 0; number < lines.size(); number++) {
        const char *colour = colours[number % std::size(colours)];
        std::ostringstream points;
        for (std::size_t i = 0; i < columns.size(); i++) {
            if (const Seconds value = lines[number].values[i]) {
                points << x_of(i) << ',' << y_of(std::log10(*value)) << ' ';
                svg << "<circle r='3' cx='" << x_of(i) << "' cy='" << y_of(std::log10(*value))
                    << "' fill='" << colour << "'/>\n";
            }
        }
        svg << "<polyline points='" << points.str() << "' fill='none' stroke-width='2' stroke='"
            << colour << "'/>\n";
        label(kLeft + kWidth + 14, kTop + 8 + 20 * static_cast<double>(number), "start",
              "● " + lines[number].name, colour);
    }
    svg << "</svg>\n";
}

}  // namespace bench
