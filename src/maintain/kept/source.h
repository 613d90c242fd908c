// Which region of a view a changed row touches, as far as the row's own columns tell.
#pragma once

#include "maintain/kept/regions.h"

extern "C" {
#include "executor/tuptable.h"
#include "utils/tuplestore.h"
}

namespace tpset::maintain {

// One end of the region's period: a column, or a bound of it, plus an offset in a Scale's unit.
struct Edge {
    enum class Part { Point, Lower, Upper };

    AttrNumber column;  // 0 for an open end
    Part part;
    double offset;
};

// One place at which a view reads a table.
struct Source {
    Oid table;
    Edge first;
    Edge last;
    bool ignores_empty;  // a row whose column of `first` is an empty range bears on nothing
    AttrNumber keys[Shape::kMaxKeys];  // the table's column for each key column of the view, or 0
};

// The same for rows in the format of a parent or child of its table.
Source in_terms_of(const Source &source, Oid relative);

// Each of `sources` makes a region of each row. Others may be reading the same store.
void add_regions(const List *sources, const Shape &shape, TupleTableSlot *row, Regions &regions);
void add_regions(const List *sources, const Shape &shape, TupleDesc columns, Tuplestorestate *rows,
                 Regions &regions);

}  // namespace tpset::maintain
