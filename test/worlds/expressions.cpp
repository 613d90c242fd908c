// Expressions that cannot fail, and whose text is the same for equal values but for trailing zeros.
#include "queries.h"

namespace worlds {

std::string Generator::constant(Type type) {
    switch (type) {
        case kInteger:
            return dice_.pick({"0", "1", "1", "2", "2", "3", "(-1)", "{2~$1}", "NULL::int"});
        case kNumber:
            return dice_.pick({"0.5", "1.0", "2.5", "NULL::numeric"});
        case kText:
            return dice_.pick({"'a'::text", "'b'::text", "{'a'::text~$2}", "NULL::text"});
        default:
            return dice_.pick({"true", "true", "false", "NULL::bool"});
    }
}

std::string Generator::leaf(Type type, const Scope &scope) {
    const Columns &columns = !scope.outer.empty() && dice_.one_in(4) ? scope.outer : scope.own;
    std::vector<std::string> fitting;
    for (const Column &column : columns) {
        if (column.type == type || (type == kNumber && column.type == kInteger))
            fitting.push_back(column.sql);
    }
    if (!fitting.empty() && !dice_.one_in(12))
        return dice_.pick(fitting);
    if (type == kFlag && !columns.empty() && !dice_.one_in(4))
        return concat({"(", dice_.pick(columns).sql, " IS NOT NULL)"});
    return constant(type);
}

std::string Generator::expression(Type type, const Scope &scope, int depth) {
    if (depth == 0 || !dice_.one_in(3))
        return leaf(type, scope);
    if (scope.subqueries && dice_.one_in(3) && spend())
        return concat({"(", aggregation({"xnsf"[type]}, scope.inner(), true), ")"});
    if (type == kFlag)
        return condition(scope, depth);

    const auto part = [&] { return expression(type, scope, depth - 1); };
    switch (dice_.below(5)) {
        case 0:
            return concat({"coalesce(", part(), ", ", constant(type), ")"});
        case 1:
            return concat({dice_.pick({"nullif(", "greatest("}), part(), ", ", part(), ")"});
        case 2:
            return concat({"CASE WHEN ", condition(scope, depth - 1), " THEN ", part(), " ELSE ",
                           part(), " END"});
        default:
            return type == kText
                       ? concat({"(", part(), " || ", expression(kInteger, scope, depth - 1), ")"})
                       : concat({"(", part(), dice_.pick({" + ", " - ", " * "}), part(), ")"});
    }
}

std::string Generator::comparison(const Scope &scope, int depth) {
    const Type type = scope.own.empty() ? any_type() : dice_.pick(scope.own).type;
    const std::string left = expression(type, scope, depth);
    switch (dice_.below(12)) {
        case 0:
            return concat({"(", left, dice_.pick({" IS NULL)", " IS NOT NULL)"})});
        case 1:
            return concat({"(", left, dice_.pick({" IN (", " NOT IN ("}), constant(type), ", ",
                           leaf(type, scope), "))"});
        default:
            return concat({"(", left,
                           dice_.pick({" = ", " = ", " <> ", " < ", " <= ", " > ", " >= ", " >= ",
                                       " IS DISTINCT FROM ", " IS NOT DISTINCT FROM "}),
                           dice_.one_in(2) ? constant(type) : expression(type, scope, depth), ")"});
    }
}

std::string Generator::subquery_test(const Scope &scope) {
    if (dice_.one_in(3))
        return concat(
            {dice_.pick({"(EXISTS (", "(NOT EXISTS ("}), any_query(scope.inner()).sql, "))"});
    if (dice_.one_in(6))
        return concat({"((", leaf(kInteger, scope), ", ", leaf(kInteger, scope),
                       dice_.pick({") IN (", ") NOT IN (", ") < ANY (", ") <> ALL ("}),
                       query("xy", scope.inner()), "))"});
    const Type type = any_type();
    const std::string left = expression(type, scope, 1);
    if (dice_.one_in(4))
        return concat({"(", left, dice_.pick({" = (", " < (", " >= ("}),
                       aggregation({"xnsf"[type]}, scope.inner(), true), "))"});
    return concat({"(", left,
                   dice_.pick({" IN (", " IN (", " NOT IN (", " NOT IN (", " = ANY (", " < ANY (",
                               " <> ANY (", " >= ALL (", " <> ALL (", " = ALL ("}),
                   query({"xnsf"[type]}, scope.inner()), "))"});
}

std::string Generator::condition(const Scope &scope, int depth) {
    if (scope.subqueries && dice_.one_in(3) && spend())
        return subquery_test(scope);
    if (depth == 0 || dice_.one_in(2))
        return dice_.one_in(12) ? leaf(kFlag, scope) : comparison(scope, depth == 0 ? 0 : 1);
    const auto part = [&] { return condition(scope, depth - 1); };
    switch (dice_.below(8)) {
        case 0:
            return concat({"(NOT ", part(), ")"});
        case 1:
            return concat({"(", part(), dice_.pick({" IS NULL)", " IS NOT TRUE)", " IS FALSE)"})});
        default:
            return concat({"(", part(), dice_.pick({" AND ", " OR "}), part(), ")"});
    }
}

// An aggregate belongs to the innermost query whose columns it reads. So an argument that looks
// beyond its own query reads one of that one's columns too.
std::string Generator::argument(Type type, const Scope &scope) {
    if (!dice_.one_in(8))
        return expression(type, scope.only_own(), 1);
    // It may end up unused, so it must not be the query's only source of time.
    const bool timed = query_.timed;
    const std::string value = expression(type, scope, 2);
    query_.timed = timed;
    return concat({"CASE WHEN ", dice_.pick(scope.own).sql, " IS NULL THEN ", constant(type),
                   " ELSE ", value, " END"});
}

std::string Generator::filter(const Scope &scope) {
    return dice_.one_in(5) ? concat({" FILTER (WHERE ", argument(kFlag, scope), ")"}) : "";
}

std::string Generator::count_or_sum(const Scope &scope) {
    const char *distinct = dice_.one_in(5) ? "DISTINCT " : "";
    switch (dice_.below(3)) {
        case 0:
            return concat({"count(*)", filter(scope)});
        case 1:
            return concat({"count(", distinct, argument(any_type(), scope), ")", filter(scope)});
        default:
            return concat({"sum(", distinct, argument(kInteger, scope), ")", filter(scope)});
    }
}

std::string Generator::aggregate(Type type, const Scope &scope) {
    if (scope.certain ? dice_.one_in(2) : dice_.one_in(100)) {
        query_.covered &= scope.certain;
        return any_aggregate(type, scope);
    }
    if (type == kFlag)
        return concat({dice_.pick({"bool_and(", "bool_or(", "every("}), argument(kFlag, scope), ")",
                       filter(scope)});
    if (type == kText || dice_.one_in(3))
        return concat({dice_.pick({"min(", "max(", "min(", "max(DISTINCT "}), argument(type, scope),
                       ")", filter(scope)});
    // The sum of int8 is numeric.
    const std::string call = count_or_sum(scope);
    return type == kInteger && call[0] == 's' ? "(" + call + ")::int8" : call;
}

std::string Generator::any_aggregate(Type type, const Scope &scope) {
    const std::string value = argument(type, scope);
    const std::string only = filter(scope);
    if (dice_.one_in(4))
        return concat({dice_.pick({"mode()", "percentile_disc(0.5)"}), " WITHIN GROUP (ORDER BY ",
                       value, dice_.pick({")", " DESC)"}), only});
    const std::string integer = argument(kInteger, scope);
    switch (type) {
        case kInteger:
            return dice_.one_in(2)
                       ? concat({"rank(1) WITHIN GROUP (ORDER BY ", value, ")", only})
                       : concat({dice_.pick({"bit_or(", "bit_xor("}), value, ")", only});
        case kText:
            return dice_.one_in(2) ? concat({"string_agg(", dice_.pick({"", "DISTINCT "}), value,
                                             ", ',' ORDER BY ", value, ")", only})
                                   : concat({"(array_agg(", integer, " ORDER BY ", value, ", ",
                                             integer, ")", only, ")::text"});
        case kFlag:
            return concat({"(array_agg(", value, " ORDER BY ", value, " DESC)", only, ")[1]"});
        default:
            break;
    }
    switch (dice_.below(4)) {
        case 0:
            return concat({"round((", dice_.pick({"sum(", "avg(", "max("}), "(", integer,
                           dice_.pick({")::float8)", ")::float4)"}), only, ")::numeric, 3)"});
        case 1:
            // The oracle runs each world apart, so it has no mean over them inside a query.
            if (scope.certain)
                return concat(
                    {"{coalesce~expected}(", count_or_sum(scope), "{, 0~})::float8::numeric"});
            [[fallthrough]];
        default:
            return concat({"round(",
                           dice_.pick({"sum(", "avg(", "avg(", "avg(DISTINCT ", "var_pop("}), value,
                           ")", only, ", 3)"});
    }
}

}  // namespace worlds
