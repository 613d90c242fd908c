#include "pg/distance_argument.h"

#include "pg/distance.h"
#include "pg/types.h"

extern "C" {
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/numeric.h"
}

namespace tpset::pg {
namespace {

bool is_number(Oid type) {
    return is_integer_type(type) || type == NUMERICOID || type == FLOAT4OID || type == FLOAT8OID;
}

Node *converted(Node *given, Oid type, CoercionContext context) {
    return coerce_to_target_type(nullptr, given, exprType(given), type, -1, context,
                                 COERCE_IMPLICIT_CAST, -1);
}

bool is_infinite_numeric(const Node *given) {
    const auto *constant = reinterpret_cast<const Const *>(given);
    return IsA(given, Const) && constant->consttype == NUMERICOID && !constant->constisnull &&
           numeric_is_inf(DatumGetNumeric(constant->constvalue));
}

// A string that is not constant stays one, and is read when its value is known.
Node *from_string(Node *given, const Distance &distance) {
    given = converted(given, TEXTOID, COERCION_IMPLICIT);
    if (!IsA(given, Const) || castNode(Const, given)->constisnull)
        return given;
    return as_node(
        read_distance(distance, TextDatumGetCString(castNode(Const, given)->constvalue)));
}

}  // namespace

Node *typed_distance(Node *given, Oid range_type, const char *name) {
    const Distance distance = distance_of(getBaseType(range_type));
    const Oid type = getBaseType(exprType(given));
    const bool takes_both =
        distance.kind == Distance::Kind::Count && distance.point_type == DATEOID;
    if (type == UNKNOWNOID || is_text_type(type))
        return from_string(given, distance);
    if (distance.type == INTERVALOID && is_infinite_numeric(given))
        return given;
    if (type == INTERVALOID && takes_both)
        return converted(given, INTERVALOID, COERCION_IMPLICIT);

    // No other cast will do: a time of day, say, would pass for an interval.
    if (type == getBaseType(distance.type) || is_number(type)) {
        if (Node *typed = converted(given, distance.type, COERCION_ASSIGNMENT))
            return typed;
    }
    ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("%s of type %s does not fit time of type %s", name,
                   format_type_be(exprType(given)), format_type_be(range_type)),
            takes_both                 ? errhint("Give a number of days, or an interval.")
            : is_number(distance.type) ? errhint("Give a number.")
            : distance.type == INTERVALOID
                ? errhint("Give an interval, such as '30 seconds'.")
                : errhint("Give a value of type %s.", format_type_be(distance.type)));
    pg_unreachable();
}

Node *typed_point(Const *given, Oid point_type, const char *name) {
    const Oid type = getBaseType(given->consttype);
    Node *typed = nullptr;
    if (type == UNKNOWNOID || is_text_type(type))
        typed = converted(converted(as_node(given), TEXTOID, COERCION_IMPLICIT), point_type,
                          COERCION_EXPLICIT);
    else if (is_integer_type(point_type) ? is_integer_type(type) : is_number(type))
        typed = converted(as_node(given), point_type, COERCION_ASSIGNMENT);
    else
        typed = converted(as_node(given), point_type, COERCION_IMPLICIT);
    if (typed == nullptr)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("%s of type %s does not fit points of type %s", name, format_type_be(type),
                       format_type_be(point_type)),
                errhint("Give a value of type %s.", format_type_be(point_type)));
    return typed;
}

}  // namespace tpset::pg
