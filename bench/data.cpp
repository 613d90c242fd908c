#include "data.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>

namespace bench {

Relation generate(const Shape &shape, int side) {
    std::mt19937_64 random(side + 1);
    const auto up_to = [&](int most) { return static_cast<std::int64_t>(random() % (most + 1)); };
    std::vector<std::int64_t> ends(shape.facts);
    Relation rows(shape.rows);
    for (std::size_t i = 0; i < rows.size(); i++) {
        const auto fact = static_cast<std::int32_t>(i % shape.facts);
        const bool apart = i / shape.facts % shape.rows_per_distance == 0;
        const std::int64_t start = ends[fact] + (apart ? up_to(shape.max_distance) : 0);
        ends[fact] = start + 1 + up_to(shape.max_length[side] - 1);
        rows[i] = {fact, static_cast<std::int32_t>(i + 1), start, ends[fact],
                   static_cast<double>(1 + up_to(998)) / 1000};
    }
    std::shuffle(rows.begin(), rows.end(), random);
    return rows;
}

// Paths with a long common prefix, like the files of a source tree.
std::string fact_text(const Shape &shape, int fact) {
    if (!shape.text_facts)
        return std::to_string(fact);
    return "Source/module" + std::to_string(fact % 97) + "/file" + std::to_string(fact) + ".cpp";
}

void check_same(const std::string &who, const Answer &expected, const Answer &actual) {
    const auto check = [&](const char *what, std::optional<double> Answer::*part,
                           double tolerance) {
        const std::optional<double> &a = expected.*part;
        const std::optional<double> &b = actual.*part;
        if (a && b && !(std::fabs(*a - *b) <= tolerance * std::fabs(*a)))
            throw std::runtime_error(who + " disagrees on " + what + ": " + std::to_string(*b) +
                                     ", not " + std::to_string(*a));
    };
    check("the rows", &Answer::rows, 0);
    check("the probabilities", &Answer::probability, 1e-8);
    check("the time", &Answer::duration, 0);
    check("the lineage", &Answer::lineage_size, 0);
}

}  // namespace bench
