// Finds all that a view reads, in its strings too, and refuses one that cannot be kept.
#pragma once

#include <optional>

#include "algebra/tree.h"
#include "maintain/kept/record.h"

namespace tpset::maintain {

struct Survey {
    Query *query;  // the view's, rewritten
    Reading reading;

    // The part of that which does not come from row-level security.
    Reading written;
};

// Only as the owner. Names in strings that the record has keep their meaning.
Survey survey(const Extension &extension, const Record &record);

// What an entry means, if it is a call. The same goes for its names.
std::optional<algebra::Algebra> algebra_of(const RangeTblFunction *function);

// Fails if a string now means a table or a function that it did not when the record was stored.
void check_still_bound(const Record &record, const Survey &now);

}  // namespace tpset::maintain
