// Intersection without a server: tpset's core, and our re-implementations of two of the paper's
// rivals. All start from shuffled rows, and make each result's lineage and probability alike.
#pragma once

#include "database.h"

namespace bench {

struct Timed {
    Seconds seconds;
    Answer answer;
};

Timed core_intersection(const Relation &r, const Relation &s);
Timed timeline_index_join(const Relation &r, const Relation &s, double limit);

// With the best of several granule sizes.
Timed overlap_interval_partition_join(const Relation &r, const Relation &s);

}  // namespace bench
