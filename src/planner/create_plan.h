// From a chosen SweepPath to its tree of LAWA, TPSort and Sort nodes.
#pragma once

#include "analyzer/result_columns.h"
#include "planner/sweep_paths.h"

namespace tpset::planner {

// What a CustomPath of ours carries.
struct PathDetails {
    const SweepPath *path;
    const Result *result;
    List *absorbed;  // the RestrictInfos that the leaves apply
};

extern const CustomPathMethods kPathMethods;

}  // namespace tpset::planner
