// Tables and plots. Each replaces what stands between <!-- name --> and <!-- end --> in the page.
#pragma once

#include <filesystem>

#include "database.h"

namespace bench {

using Table = std::vector<std::vector<std::string>>;  // the first row is the header

std::string seconds_text(Seconds seconds, double limit = 0);
std::string ratio_text(Seconds slower, Seconds faster);
std::string count_text(std::size_t count);
std::string fixed_text(double value, int decimals);

struct Series {
    std::string name;
    std::vector<Seconds> values;
};

class Report {
  public:
    explicit Report(std::filesystem::path page) : page_(std::move(page)) {}

    void text(const std::string &name, const std::string &content) const;
    void table(const std::string &name, const Table &rows) const;

    // Seconds on a logarithmic axis, into img/name.svg beside the page.
    void plot(const std::string &name, const std::string &title,
              const std::vector<std::string> &columns, const std::vector<Series> &lines) const;

  private:
    std::filesystem::path page_;
};

}  // namespace bench
