// Synthetic relations after the paper's recipe, and the answer that contenders must agree on.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/sweep/operation.h"

namespace bench {

using tpset::sweep::Operation;

struct Shape {
    std::size_t rows;  // in each relation
    int facts = 1;
    int max_length[2] = {3, 3};
    int max_distance = 3;
    bool text_facts = false;
    bool timestamps = false;
    int rows_per_distance = 1;  // the others of so many rows touch the row before
};

struct Tuple {
    std::int32_t fact;
    std::int32_t id;  // from 1
    std::int64_t start;
    std::int64_t end;
    double p;
};

using Relation = std::vector<Tuple>;

// Duplicate-free and shuffled. Side 0 is r, and side 1 is s.
Relation generate(const Shape &shape, int side);

std::string fact_text(const Shape &shape, int fact);

// What a contender cannot say is left empty.
struct Answer {
    std::optional<double> rows;
    std::optional<double> probability;   // summed
    std::optional<double> duration;      // summed
    std::optional<double> lineage_size;  // summed characters of "r1 | s2" and the like
};

// Throws if the two differ.
void check_same(const std::string &who, const Answer &expected, const Answer &actual);

}  // namespace bench
