// bedtools closest and DuckDB's ASOF join, on the first instants of the rows of r and s.
#pragma once

#include "database.h"

namespace bench {

// Each is empty where the program is not installed.
struct NearestPeers {
    Seconds bedtools;  // with the sort of both files
    Seconds bedtools_sorted;
    Seconds duckdb;
};

// `expected` has the number of pairs, and as its probability the sum of their ids in s.
NearestPeers race_nearest_peers(const Shape &shape, const Answer &expected, int runs);

}  // namespace bench
