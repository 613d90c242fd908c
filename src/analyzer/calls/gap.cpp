#include "analyzer/calls/gap.h"

#include "pg/distance.h"
#include "pg/types.h"

extern "C" {
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/numeric.h"
}

namespace tpset::analyzer {
namespace {

bool is_number(Oid type) {
    return pg::is_integer_type(type) || type == NUMERICOID || type == FLOAT4OID ||
           type == FLOAT8OID;
}

Node *converted(Node *gap, Oid type, CoercionContext context) {
    return coerce_to_target_type(nullptr, gap, exprType(gap), type, -1, context,
                                 COERCE_IMPLICIT_CAST, -1);
}

bool is_infinite_numeric(const Node *gap) {
    const auto *constant = reinterpret_cast<const Const *>(gap);
    return IsA(gap, Const) && constant->consttype == NUMERICOID && !constant->constisnull &&
           numeric_is_inf(DatumGetNumeric(constant->constvalue));
}

// A string that is not constant stays one, and is read when its value is known.
Node *from_string(Node *gap, const pg::Distance &distance) {
    gap = converted(gap, TEXTOID, COERCION_IMPLICIT);
    if (!IsA(gap, Const) || castNode(Const, gap)->constisnull)
        return gap;
    return pg::as_node(
        pg::read_distance(distance, TextDatumGetCString(castNode(Const, gap)->constvalue)));
}

}  // namespace

Node *typed_gap(Node *gap, Oid range_type, const char *name) {
    const pg::Distance distance = pg::distance_of(getBaseType(range_type));
    const Oid given = getBaseType(exprType(gap));
    const bool takes_both =
        distance.kind == pg::Distance::Kind::Count && distance.point_type == DATEOID;
    if (given == UNKNOWNOID || pg::is_text_type(given))
        return from_string(gap, distance);
    if (distance.type == INTERVALOID && is_infinite_numeric(gap))
        return gap;
    if (given == INTERVALOID && takes_both)
        return converted(gap, INTERVALOID, COERCION_IMPLICIT);

    // No other cast will do: a time of day, say, would pass for an interval.
    if (given == getBaseType(distance.type) || is_number(given)) {
        if (Node *typed = converted(gap, distance.type, COERCION_ASSIGNMENT))
            return typed;
    }
    ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("%s of type %s does not fit time of type %s", name,
                   format_type_be(exprType(gap)), format_type_be(range_type)),
            takes_both                 ? errhint("Give a number of days, or an interval.")
            : is_number(distance.type) ? errhint("Give a number.")
            : distance.type == INTERVALOID
                ? errhint("Give an interval, such as '30 seconds'.")
                : errhint("Give a value of type %s.", format_type_be(distance.type)));
    pg_unreachable();
}

}  // namespace tpset::analyzer
