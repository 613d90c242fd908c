#include "pg/distance.h"

extern "C" {
#include "catalog/pg_am.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_range.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"
}

namespace tpset::pg {
namespace {

using Kind = Distance::Kind;

Oid catalog_field(SysCacheIdentifier cache, Oid key, AttrNumber field) {
    return GetSysCacheOid1(cache, field, ObjectIdGetDatum(key));
}

// It is looked for beside the type, so that the search path has no say.
Oid minus_operator(Oid type) {
    return GetSysCacheOid4(
        OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum("-"), ObjectIdGetDatum(type),
        ObjectIdGetDatum(type),
        ObjectIdGetDatum(catalog_field(TYPEOID, type, Anum_pg_type_typnamespace)));
}

Distance distance_in_own_order(Oid point) {
    switch (point) {
        case INT2OID:
        case INT4OID:
        case INT8OID:
        case DATEOID:
            return {Kind::Count, NUMERICOID, point, InvalidOid};
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return {Kind::Calendar, INTERVALOID, point, InvalidOid};
        case TIMEOID:
        case TIMETZOID:
            return {Kind::Clock, INTERVALOID, point, InvalidOid};
        case FLOAT4OID:
        case FLOAT8OID:
            return {Kind::Float, FLOAT8OID, point, InvalidOid};
        case NUMERICOID:
            return {Kind::Numeric, NUMERICOID, point, InvalidOid};
        default:
            break;
    }

    const Oid minus = minus_operator(point);
    const Oid type = OidIsValid(minus) ? get_op_rettype(minus) : InvalidOid;
    if (OidIsValid(type) && !type_is_collatable(type) &&
        OidIsValid(lookup_type_cache(type, TYPECACHE_CMP_PROC)->cmp_proc))
        return {Kind::Subtraction, type, point, get_opcode(minus)};
    return {Kind::None, NUMERICOID, point, InvalidOid};
}

}  // namespace

Distance distance_of(Oid range_type) {
    const Oid point = getBaseType(get_range_subtype(range_type));
    Distance distance = {Kind::None, NUMERICOID, point, InvalidOid};
    if (catalog_field(RANGETYPE, range_type, Anum_pg_range_rngsubopc) ==
        GetDefaultOpClass(point, BTREE_AM_OID))
        distance = distance_in_own_order(point);

    const Oid difference = catalog_field(RANGETYPE, range_type, Anum_pg_range_rngsubdiff);
    if (distance.kind == Kind::None && OidIsValid(difference))
        return {Kind::SubtypeDiff, FLOAT8OID, point, difference};
    return distance;
}

Const *read_distance(const Distance &distance, char *text) {
    Oid type = distance.type;
    if (distance.kind == Kind::Count && distance.point_type == DATEOID) {
        char *rest = nullptr;
        (void)strtod(text, &rest);
        if (rest[strspn(rest, " \t\r\n")] != '\0')
            type = INTERVALOID;
    }

    Oid input = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &input, &parameter);
    return makeConst(type, -1, InvalidOid, get_typlen(type),
                     OidInputFunctionCall(input, text, parameter, -1), false, get_typbyval(type));
}

}  // namespace tpset::pg
