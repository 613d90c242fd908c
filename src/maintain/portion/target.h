// The table or view that tp_for_portion writes to.
#pragma once

#include "algebra/extension.h"

namespace tpset::maintain {

struct Target {
    Oid relation;
    uint64 version;  // of its row type
    TupleDesc columns;

    // Attribute numbers, or 0.
    AttrNumber time;
    AttrNumber lineage;
    AttrNumber probability;

    Oid range_type;  // of the time, or of its parts if that is a multirange
    Oid time_type;   // without a domain

    const char *name_of(AttrNumber column) const {
        return NameStr(TupleDescAttr(columns, column - 1)->attname);
    }
    Oid type_of(AttrNumber column) const { return TupleDescAttr(columns, column - 1)->atttypid; }
};

// The relation must be locked.
Target describe_target(const algebra::Extension &extension, Oid relation);

// Whether the relation is still the same, with the same columns.
bool is_current(const Target &target, Oid relation);

// The attribute numbers that an INSERT must be given to copy a row. Refuses a view through which
// that cannot be done.
List *copied_columns(Oid relation);

}  // namespace tpset::maintain
