#include "pg/distance.h"

extern "C" {
#include "catalog/pg_am.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_range.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "utils/builtins.h"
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
Oid own_operator(const char *name, Oid type, Oid right_type) {
    return GetSysCacheOid4(
        OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum(name), ObjectIdGetDatum(type),
        ObjectIdGetDatum(right_type),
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

    const Oid minus = own_operator("-", point, point);
    const Oid type = OidIsValid(minus) ? get_op_rettype(minus) : InvalidOid;
    if (OidIsValid(type) && !type_is_collatable(type) &&
        OidIsValid(lookup_type_cache(type, TYPECACHE_CMP_PROC)->cmp_proc))
        return {Kind::Subtraction, type, point, get_opcode(minus)};
    return {Kind::None, NUMERICOID, point, InvalidOid};
}

bool has_own_order(Oid range_type, Oid point) {
    return catalog_field(RANGETYPE, range_type, Anum_pg_range_rngsubopc) ==
           GetDefaultOpClass(point, BTREE_AM_OID);
}

bool says_infinity(const char *text) {
    text += strspn(text, " +-");
    return pg_strncasecmp(text, "inf", 3) == 0;
}

}  // namespace

int Distance::compare(Datum a, Datum b) const {
    return DatumGetInt32(
        FunctionCall2(&lookup_type_cache(type, TYPECACHE_CMP_PROC_FINFO)->cmp_proc_finfo, a, b));
}

Distance distance_of(Oid range_type) {
    const Oid point = getBaseType(get_range_subtype(range_type));
    Distance distance = {Kind::None, NUMERICOID, point, InvalidOid};
    if (has_own_order(range_type, point))
        distance = distance_in_own_order(point);

    const Oid difference = catalog_field(RANGETYPE, range_type, Anum_pg_range_rngsubdiff);
    if (distance.kind == Kind::None && OidIsValid(difference))
        return {Kind::SubtypeDiff, FLOAT8OID, point, difference};
    return distance;
}

Oid adding_function(Oid range_type, const char *sign) {
    const Distance distance = distance_of(range_type);
    const Oid point = distance.point_type;
    const bool is_ordered = has_own_order(range_type, point);
    const Oid found = is_ordered ? own_operator(sign, point, distance.type) : InvalidOid;
    if (!OidIsValid(found) || get_op_rettype(found) != point)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                errmsg("cannot add a distance to time of type %s", format_type_be(range_type)),
                is_ordered
                    ? errdetail("That takes an operator %1$s %2$s %3$s that gives %1$s, in the "
                                "schema of that type.",
                                format_type_be(point), sign, format_type_be(distance.type))
                    : errdetail("The range type does not have its points' default order."));
    return get_opcode(found);
}

void prepare_operator(Oid function, FmgrInfo &info) {
    if (object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
    fmgr_info(function, &info);
}

void prepare_difference(const Distance &distance, FmgrInfo &info) {
    if (distance.kind == Kind::Subtraction)
        prepare_operator(distance.function, info);
    else if (distance.kind == Kind::SubtypeDiff)
        fmgr_info(distance.function, &info);
}

Const *read_distance(const Distance &distance, char *text) {
    Oid type = distance.type == INTERVALOID && says_infinity(text) ? NUMERICOID : distance.type;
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
