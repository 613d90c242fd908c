// The rows in which a materialized table and its view differ, found within work_mem.
//
// Both sides are sorted by start and by two hashes, one of the facts and the time and one of the
// rest, and merged. Rows that are the same cancel out. Of the others, two with the same facts and
// time make an update. Hashes only bring rows together: what is compared are their bytes.
#pragma once

#include "maintain/kept/shape.h"

extern "C" {
#include "utils/tuplesort.h"
#include "utils/tuplestore.h"
}

namespace tpset::maintain {

// Each has the columns ctid, start, hash, c1, c2 and so on. The ctid is that of the stored row.
struct Writes {
    TupleDesc columns;
    Tuplestorestate *deleted;
    Tuplestorestate *updated;
    Tuplestorestate *inserted;

    static AttrNumber column_for(AttrNumber of_view);
    void end() const;
};

class Difference {
  public:
    explicit Difference(const Shape &shape);

    // A deformed row of the view, or of the table with its ctid last.
    void add_fresh(const TupleTableSlot *row) { add(fresh_, row, {0, true}); }
    void add_stored(const TupleTableSlot *row) {
        add(stored_, row, {row->tts_values[shape_.columns->natts], false});
    }

    Writes finish();

  private:
    void add(Tuplesortstate *side, const TupleTableSlot *row, NullableDatum position);

    const Shape &shape_;
    TupleDesc columns_;
    TupleTableSlot *row_;
    Tuplesortstate *stored_;
    Tuplesortstate *fresh_;
};

}  // namespace tpset::maintain
