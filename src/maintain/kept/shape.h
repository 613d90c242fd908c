// What the columns of a materialized table are good for. That follows from their types and from
// the view's names alone, so notes that were written earlier stay readable.
#pragma once

#include "maintain/kept/period.h"
#include "pg/nodes.h"

namespace tpset::maintain {

// A column by whose values a region can be narrowed.
struct KeyColumn {
    AttrNumber number;
    Oid type;  // without a domain
    Oid collation;
    int16 length;
    bool by_value;
    char alignment;
};

struct Shape {
    static constexpr int kMaxKeys = 12;

    TupleDesc columns;
    AttrNumber time;  // 0 if the view shows none
    Scale scale;
    Bitmapset *chances;  // lineages and probabilities: a row stays itself when these change
    int key_count;
    KeyColumn keys[kMaxKeys];

    const FormData_pg_attribute &column(int number) const {
        return *TupleDescAttr(columns, number - 1);
    }
};

Shape shape_of(Oid view, Oid lineage_type);

}  // namespace tpset::maintain
