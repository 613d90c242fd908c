#include "maintain/kept/shape.h"

extern "C" {
#include "access/relation.h"
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

bool is_probability(const char *name, Oid type) {
    return (type == FLOAT8OID || type == FLOAT4OID || type == NUMERICOID) &&
           (strcmp(name, "p") == 0 || strcmp(name, "probability") == 0);
}

// `column = ANY (array)` must find all rows with a value. For rows and arrays, NULLs get in the
// way.
bool can_be_key(Oid type) {
    return !type_is_rowtype(type) && !type_is_range(type) && OidIsValid(get_array_type(type)) &&
           OidIsValid(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr);
}

}  // namespace

Shape shape_of(Oid view, Oid lineage_type) {
    Shape shape = {};
    Relation relation = relation_open(view, AccessShareLock);
    shape.columns = CreateTupleDescCopy(RelationGetDescr(relation));
    relation_close(relation, NoLock);

    for (int number = 1; number <= shape.columns->natts; number++) {
        const FormData_pg_attribute &column = shape.column(number);
        const char *name = NameStr(column.attname);
        const Oid type = getBaseType(column.atttypid);
        if (type == lineage_type || is_probability(name, type))
            shape.chances = bms_add_member(shape.chances, number);
        if (type_is_range(type) && (shape.time == 0 || strcmp(name, "t") == 0))
            shape.time = column.attnum;
        if (type != lineage_type && can_be_key(type) && shape.key_count < Shape::kMaxKeys)
            shape.keys[shape.key_count++] = {column.attnum,       type,
                                             column.attcollation, column.attlen,
                                             column.attbyval,     column.attalign};
    }
    if (shape.time != 0)
        shape.scale = Scale(getBaseType(shape.column(shape.time).atttypid));
    return shape;
}

}  // namespace tpset::maintain
