#include "queries.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace worlds {

std::string Query::one_side(int wanted) const {
    std::string kept;
    int side = wanted;
    for (const char next : text) {
        if (next == '{' || next == '~' || next == '}')
            side = next == '{' ? 0 : next == '~' ? 1 : wanted;
        else if (side == wanted)
            kept += next;
    }
    return kept;
}

Generator::Scope Generator::Scope::inner() const {
    Scope scope = {{}, outer, with, certain, true};
    std::copy_if(own.begin(), own.end(), std::back_inserter(scope.outer),
                 [](const Column &column) { return !column.local; });
    return scope;
}

Generator::Scope Generator::Scope::only_own() const {
    return {own, {}, with, certain, false};
}

Generator::Type Generator::type_of(char column) {
    return column == 'n' ? kNumber : column == 's' ? kText : column == 'f' ? kFlag : kInteger;
}

Generator::Type Generator::any_type() {
    return type_of("xxxxnsf"[dice_.below(7)]);
}

Shape Generator::any_shape() {
    return dice_.pick({"x", "x", "y", "xy", "xy", "xs", "yn", "xf", "s", "n", "xyn", "ysf"});
}

bool Generator::spend() {
    return fuel_ > 0 && fuel_-- > 0;
}

Generator::Source Generator::table(const Scope &scope, bool may_show_roles) {
    Table chosen = dice_.pick(kTables);
    while ((scope.certain && chosen.uncertain) || (!chosen.timed && dice_.one_in(2)))
        chosen = dice_.pick(kTables);
    query_.timed |= chosen.timed;
    query_.uncertain |= chosen.uncertain;
    const std::string name = chosen.name;
    if (!chosen.timed || !may_show_roles || !dice_.one_in(10)) {
        query_.tables.insert(name);
        const bool as_call = name == "b" && dice_.one_in(10);
        return {as_call ? "{(SELECT DISTINCT * FROM b)~tp_distinct(NULL::b)}" : name,
                {},
                "r" + std::to_string(++names_),
                chosen.shape};
    }

    query_.tables.insert(name + "_whole");
    const std::string alias = "r" + std::to_string(++names_);
    Columns roles = {
        {"lower_inf(" + alias + ".t)", kFlag},
        {"(" + alias + ".t @> " + universe_.instant(dice_.below(kCells)) + ")::int", kInteger}};
    if (chosen.has_p)
        roles.push_back({alias + ".p::numeric", kNumber});
    return {name + "{_whole~}", roles, alias, chosen.shape};
}

Generator::Source Generator::item(const Scope &scope, bool may_show_roles) {
    Source item;
    const Named *named = scope.with.empty() ? nullptr : &scope.with[dice_.below(scope.with.size())];
    if (named != nullptr && !(scope.certain && named->uncertain) && !dice_.one_in(3)) {
        query_.timed |= named->timed;
        item = {named->name, {}, "", named->shape};
    } else if (dice_.one_in(4) && spend()) {
        const Shaped subquery = any_query({{}, scope.outer, scope.with, scope.certain});
        item = {"(" + subquery.sql + ")", {}, "", subquery.shape};
    } else if (dice_.one_in(40)) {
        item = {"(SELECT column1 AS x FROM (VALUES (1), (2), (2), (NULL)) v)", {}, "", "x"};
    } else {
        item = table(scope, may_show_roles);
    }
    if (item.alias.empty())
        item.alias = "r" + std::to_string(++names_);
    item.sql += " " + item.alias;
    for (const char column : item.shape)
        item.columns.push_back({item.alias + "." + column, type_of(column)});
    return item;
}

// NATURAL or USING, with the shape of its *.
Generator::Source Generator::join_by_names(const Scope &scope) {
    Source join = item(scope, false);
    const Source right = item(scope, false);
    Shape common;
    Shape others;
    for (const char column : join.shape)
        (right.shape.find(column) != Shape::npos ? common : others) += column;
    for (const char column : right.shape)
        others += common.find(column) == Shape::npos ? Shape{column} : "";
    join.shape = common + others;
    join.columns.insert(join.columns.end(), right.columns.begin(), right.columns.end());

    const std::string kind = dice_.pick({" JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN "});
    if (common.empty() || dice_.one_in(2)) {
        join.sql += " NATURAL" + kind + right.sql;
        return join;
    }
    const std::string alias = "u" + std::to_string(++names_);
    std::vector<std::string> names;
    for (const char column : common) {
        names.push_back({column});
        join.columns.push_back({alias + "." + column, type_of(column)});
    }
    join.sql += kind + right.sql + " USING (" + joined(names) + ") AS " + alias;
    return join;
}

Generator::Source Generator::source(const Scope &scope, int joins) {
    if (joins == 0)
        return item(scope);
    if (joins == 1 && dice_.one_in(5))
        return join_by_names(scope);
    const bool timed_before = std::exchange(query_.timed, false);
    const int right_joins = dice_.one_in(3) ? dice_.below(joins) : 0;
    const Source left = source(scope, joins - 1 - right_joins);
    const Source right = source(scope, right_joins);
    const bool timed = std::exchange(query_.timed, query_.timed || timed_before);
    Scope both = scope;
    both.own = left.columns;
    both.own.insert(both.own.end(), right.columns.begin(), right.columns.end());
    const std::string right_sql = right_joins > 0 ? "(" + right.sql + ")" : right.sql;
    if (dice_.one_in(10))
        return {left.sql + " CROSS JOIN " + right_sql, both.own, "", ""};

    const std::string kind = dice_.pick(
        {" JOIN ", " JOIN ", " LEFT JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN "});
    const Column key = dice_.pick(left.columns);
    std::vector<std::string> conditions;
    if (!dice_.one_in(4))
        conditions.push_back(key.sql + " = " + leaf(key.type, {right.columns, {}, {}}));
    if (conditions.empty() || dice_.one_in(3))
        conditions.push_back(condition(both, 1));
    // The server's own full join, which also runs those without time, needs an equality.
    std::string equality;
    if (kind == " FULL JOIN ")
        equality = concat({timed ? "{" : "", " AND num_nulls(", key.sql, ") / 2 = num_nulls(",
                           right.columns[0].sql, ") / 2", timed ? "~}" : ""});
    return {left.sql + kind + right_sql + " ON " + joined(conditions, " AND ") + equality, both.own,
            "", ""};
}

// Also gives the scope its own columns.
std::string Generator::from_where(Scope &scope) {
    int joins = 0;
    while (joins < 3 && dice_.one_in(3) && spend())
        joins++;
    Source from = source(scope, joins);
    scope.own = from.columns;
    if (dice_.one_in(12) && spend()) {
        Source next = {"", {}, "", ""};
        if (dice_.one_in(3)) {
            query_.covered = false;
            const std::string alias = "r" + std::to_string(++names_);
            next.sql = concat({"LATERAL (", query("x", scope.inner()), ") ", alias});
            next.columns = {{alias + ".x", kInteger}};
        } else {
            next = item(scope);
        }
        from.sql += ", " + next.sql;
        scope.own.insert(scope.own.end(), next.columns.begin(), next.columns.end());
    }

    std::vector<std::string> conditions;
    if (!scope.outer.empty() && dice_.one_in(2)) {
        const Column outer = dice_.pick(scope.outer);
        conditions.push_back(concat({leaf(outer.type, scope.only_own()),
                                     dice_.pick({" = ", " = ", " = ", " < ", " <> "}), outer.sql}));
    }
    if (dice_.one_in(fuel_ > 0 ? 2 : 4))
        conditions.push_back(condition(scope, 2));
    return " FROM " + from.sql +
           (conditions.empty() ? "" : " WHERE " + joined(conditions, " AND "));
}

std::string Generator::select_list(const Shape &shape, const Scope &scope) {
    std::vector<std::string> columns;
    for (const char column : shape)
        columns.push_back(expression(type_of(column), scope, 2) + " AS " + column);
    return (dice_.one_in(6) ? "SELECT DISTINCT " : "SELECT ") + joined(columns);
}

Generator::Columns Generator::group_keys(const Scope &scope, int count) {
    Columns keys;
    for (; count > 0; count--) {
        Column key = dice_.pick(scope.own);
        if (dice_.one_in(6))
            key.sql = concat({"coalesce(", key.sql, ", ", constant(key.type), ")"});
        // The merged column of a join is an expression, too.
        key.local = key.sql[0] != 'r' || key.sql.find(':') != std::string::npos;
        keys.push_back(key);
    }
    return keys;
}

std::string Generator::aggregation(const Shape &shape, Scope scope, bool one_row) {
    scope.certain |= dice_.one_in(3);
    const std::string from = from_where(scope);
    Scope grouped = scope;
    grouped.own = group_keys(scope, one_row ? 0 : dice_.pick(std::vector{0, 1, 1, 1, 2}));
    std::vector<std::string> keys;
    for (const Column &key : grouped.own)
        keys.push_back(key.sql);
    std::string tail = keys.empty() ? "" : " GROUP BY " + joined(keys);
    if (!keys.empty() && dice_.one_in(20))
        tail = " GROUP BY ROLLUP (" + joined(keys) + ")";

    const auto add_aggregate = [&](Type type) {
        grouped.own.push_back({aggregate(type, scope), type, true});
        return grouped.own.back().sql;
    };
    const bool has_having = dice_.one_in(one_row ? 8 : 3);
    std::vector<std::string> columns;
    for (const char column : shape) {
        const Type type = type_of(column);
        const bool needs_aggregate = grouped.own.empty() && (one_row || !has_having);
        std::string value;
        if (!needs_aggregate && dice_.below(5) < (columns.empty() ? 3 : 1)) {
            value = expression(type, grouped, 1);
        } else {
            value = add_aggregate(type);
            if (dice_.one_in(6))
                value = concat({"coalesce(", value, ", ", expression(type, grouped, 1), ")"});
        }
        columns.push_back(value + " AS " + column);
    }
    if (has_having) {
        std::vector<std::string> tests;
        for (int left = dice_.one_in(4) ? 2 : 1; left > 0; left--) {
            const Type type = any_type();
            tests.push_back(concat({add_aggregate(type),
                                    dice_.pick({" >= ", " > ", " = ", " < ", " <= ", " <> "}),
                                    dice_.one_in(4) ? leaf(type, grouped) : constant(type)}));
            if (dice_.one_in(4))
                tests.back() = condition(grouped, 1);
        }
        tail += " HAVING " + joined(tests, dice_.one_in(2) ? " AND " : " OR ");
    }
    return (dice_.one_in(20) ? "SELECT DISTINCT " : "SELECT ") + joined(columns) + from + tail;
}

std::string Generator::with(Scope &scope) {
    if (!dice_.one_in(8) || !spend())
        return "";
    // Whether the query has a time depends on whether this is read.
    const bool timed = std::exchange(query_.timed, false);
    Scope inside = scope;
    inside.certain |= dice_.one_in(3);
    const Shaped body = any_query(inside);
    const std::string name = "w" + std::to_string(++names_);
    scope.with.push_back({name, body.shape, std::exchange(query_.timed, timed), !inside.certain});
    return concat(
        {"WITH ", name, dice_.pick({" AS (", " AS (", " AS MATERIALIZED ("}), body.sql, ") "});
}

std::string Generator::query(const Shape &shape, Scope scope) {
    const std::string head = with(scope);
    if (dice_.one_in(6) && spend()) {
        const bool counts = dice_.one_in(6);
        return concat(
            {head, "(", query(shape, scope),
             counts ? dice_.pick({") INTERSECT ALL (", ") EXCEPT ALL ("})
                    : dice_.pick({") UNION (", ") UNION ALL (", ") INTERSECT (", ") EXCEPT ("}),
             query(shape, scope), ")"});
    }
    if (dice_.one_in(4) && spend())
        return head + ranking(shape, scope);
    if (dice_.one_in(3))
        return head + aggregation(shape, scope, false);
    const std::string from = from_where(scope);
    return concat({head, select_list(shape, scope), from, dice_.one_in(40) ? " ORDER BY 1" : ""});
}

Generator::Shaped Generator::any_query(Scope scope) {
    if (!dice_.one_in(8)) {
        const Shape shape = any_shape();
        return {query(shape, scope), shape};
    }
    const Source from = dice_.one_in(3) && spend() ? join_by_names(scope) : item(scope, false);
    if (from.sql.find(' ') == 1 && from.sql.size() < 6 && dice_.one_in(3))
        return {"TABLE " + from.sql.substr(0, 1), from.shape};
    scope.own = from.columns;
    return {concat({"SELECT * FROM ", from.sql,
                    dice_.one_in(3) ? "" : " WHERE " + condition(scope, 2)}),
            from.shape};
}

// The oracle gives the plain aggregates of each world, for the caller to take their mean.
Generator::Shaped Generator::expectation(Scope scope) {
    const std::string from = from_where(scope);
    Shape shape;
    std::vector<std::string> columns;
    for (const Column &key : group_keys(scope, dice_.below(3))) {
        columns.push_back(key.sql);
        shape += "xnsf"[key.type];
    }
    const std::string tail = columns.empty() ? "" : " GROUP BY " + joined(columns);
    for (query_.expected = 0; query_.expected == 0 || dice_.one_in(3); query_.expected++) {
        const std::string call =
            dice_.one_in(3)
                ? concat({dice_.pick({"sum((", "sum(DISTINCT ("}), argument(kNumber, scope),
                          dice_.pick({")::numeric)", ")::float8)"}), filter(scope)})
                : count_or_sum(scope);
        columns.push_back("{~expected}(" + call + ")");
        shape += 'n';
    }
    for (std::size_t i = 0; i < columns.size(); i++)
        columns[i] += " AS c" + std::to_string(i);
    return {"SELECT " + joined(columns) + from + tail, shape};
}

Query Generator::next() {
    do {
        query_ = {};
        names_ = 0;
        fuel_ = dice_.pick(std::vector{0, 1, 1, 2, 2, 2, 3, 3, 4, 6});
        const Shaped made = dice_.one_in(12) ? expectation({}) : any_query({});
        query_.text = made.sql;
        query_.shape = made.shape;
    } while (!query_.timed);
    return query_;
}

}  // namespace worlds
