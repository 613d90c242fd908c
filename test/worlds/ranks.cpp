// LIMIT, DISTINCT ON and window functions. Where the order leaves a choice, the oracle is told
// outright what tp_query() does unasked: the select list's other values decide, and then the
// functions' arguments.
#include <algorithm>
#include <utility>

#include "queries.h"

namespace worlds {
namespace {

// A query that reads no time is run as it is, so there both sides need the words.
std::string for_oracle(const std::string &text, bool timed) {
    return timed ? "{" + Query{text, "", {}}.for_oracle() + "~}" : text;
}

std::vector<std::string> operator+(std::vector<std::string> a, const std::vector<std::string> &b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

std::string order_by(const std::vector<std::string> &keys, const std::vector<std::string> &ties,
                     bool timed) {
    if (keys.empty())
        return ties.empty() ? "" : for_oracle(" ORDER BY " + joined(ties), timed);
    return " ORDER BY " + joined(keys) +
           (ties.empty() ? "" : for_oracle(", " + joined(ties), timed));
}

std::vector<std::string> ordinals(const Shape &shape) {
    std::vector<std::string> numbers;
    while (numbers.size() < shape.size())
        numbers.push_back(std::to_string(numbers.size() + 1));
    return numbers;
}

}  // namespace

std::vector<std::string> Generator::some_columns(const Columns &columns, int count) {
    std::vector<std::string> chosen;
    for (; count > 0; count--)
        chosen.push_back(dice_.pick(columns).sql);
    return chosen;
}

std::vector<std::string> Generator::in_any_direction(std::vector<std::string> keys) {
    for (std::string &key : keys)
        key += dice_.pick({"", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST"});
    return keys;
}

std::string Generator::limit_clause(const Scope &scope) {
    const auto count = [&]() -> std::string {
        if (!scope.outer.empty() && dice_.one_in(6))
            return concat({"abs(", leaf(kInteger, {scope.outer, {}, {}}), ")"});
        if (scope.subqueries && dice_.one_in(25) && spend())
            return concat({"(SELECT count(*) FROM ", item(scope, false).sql, ")"});
        return dice_.pick({"1", "1", "1", "2", "2", "3", "{2~$1}", "0", "NULL"});
    };
    if (dice_.one_in(8))
        return " OFFSET " + count();
    return concat({" LIMIT ", count(), dice_.one_in(4) ? " OFFSET " + count() : ""});
}

// LIMIT, OFFSET or DISTINCT ON, after any kind of query.
std::string Generator::first_rows(const Shape &shape, const Scope &scope) {
    const bool timed_before = std::exchange(query_.timed, false);
    const bool is_distinct_on = dice_.one_in(4);
    std::vector<std::string> groups;
    std::vector<std::string> keys;
    std::string text;
    if (dice_.one_in(4)) {
        text = dice_.one_in(2)
                   ? aggregation(shape, scope, false)
                   : concat({"(", query(shape, scope), ") UNION ALL (", query(shape, scope), ")"});
        keys = {dice_.pick(ordinals(shape))};
    } else {
        Scope inside = scope;
        const std::string from = from_where(inside);
        inside.subqueries = false;
        text = select_list(shape, inside) + from;
        const bool is_distinct = text.rfind("SELECT DISTINCT", 0) == 0;
        keys = is_distinct ? std::vector{dice_.pick(ordinals(shape))}
                           : some_columns(inside.own, dice_.pick(std::vector{0, 1, 1, 1, 2}));
        if (is_distinct_on && !is_distinct) {
            groups = some_columns(inside.own, dice_.pick(std::vector{1, 1, 2}));
            text.insert(7, "DISTINCT ON (" + joined(groups) + ") ");
        }
    }
    const bool timed = std::exchange(query_.timed, query_.timed || timed_before);
    // A query without an order would take that of its subquery.
    const bool may_inherit = keys.empty() && text.find("ORDER BY") != std::string::npos;
    keys = in_any_direction(groups + keys);
    // The oracle cannot be told which of two peers an OFFSET is to skip.
    if (groups.empty() && !keys.empty() && dice_.one_in(5))
        return concat({text, " ORDER BY ", joined(keys),
                       dice_.one_in(4) ? ", " + joined(ordinals(shape)) + " OFFSET 1" : "",
                       " FETCH FIRST ", dice_.pick({"", "1", "2", "3"}), " ROWS WITH TIES"});
    text += order_by(keys, ordinals(shape), timed && !may_inherit);
    return groups.empty() ? text + limit_clause(scope) : text;
}

// A LIMIT or a row number that has the order of its subquery.
std::string Generator::inherited_order(const Shape &shape, Scope scope) {
    const bool timed_before = std::exchange(query_.timed, false);
    const Source from = item(scope, false);
    const bool timed = std::exchange(query_.timed, query_.timed || timed_before);
    const std::vector<std::string> keys = in_any_direction(some_columns(from.columns, 1));
    const std::string sorted =
        concat({" FROM (SELECT * FROM ", from.sql, " ORDER BY ", keys[0], ") ", from.alias});
    scope.own = from.columns;
    std::vector<std::string> values;
    std::vector<std::string> columns;
    for (const char column : shape) {
        values.push_back(expression(type_of(column), scope.only_own(), 1));
        columns.push_back(values.back() + " AS " + column);
    }
    if (type_of(shape[0]) != kInteger || dice_.one_in(2))
        return concat({"SELECT ", joined(columns), sorted,
                       order_by({}, keys + ordinals(shape), timed),
                       limit_clause(scope.only_own())});
    values.erase(values.begin());
    columns[0] = concat(
        {"row_number() OVER (", order_by({}, keys + values, timed), ") AS ", shape.substr(0, 1)});
    return "SELECT " + joined(columns) + sorted;
}

std::string Generator::frame(const char *unit, bool has_offsets) {
    const char *bounds[] = {"UNBOUNDED PRECEDING", "{2~$1} PRECEDING", "1 PRECEDING",
                            "CURRENT ROW",         "1 FOLLOWING",      "2 FOLLOWING",
                            "UNBOUNDED FOLLOWING"};
    const int first = has_offsets ? dice_.below(6) : 3 * dice_.below(2);
    const int last = has_offsets ? std::max({first, 1, dice_.below(7)}) : 3 + 3 * dice_.below(2);
    return concat({" ", unit, " BETWEEN ", bounds[first], " AND ", bounds[last]});
}

// A call whose value is an integer. It sees which of two peers comes first only if `ties` is given.
Generator::Column Generator::window_call(const Columns &columns, bool ranks_only,
                                         const std::vector<std::string> *ties, bool timed) {
    const std::string partition =
        dice_.one_in(2) ? ""
                        : "PARTITION BY " + joined(some_columns(columns, 1 + dice_.below(5) / 4));
    const Column key = dice_.pick(columns);
    const auto keys = in_any_direction(
        dice_.one_in(8) ? std::vector<std::string>{}
                        : some_columns({key}, 1) + some_columns(columns, dice_.below(5) / 4));
    const std::string value = leaf(kInteger, {columns, {}, {}});
    const std::string aggregate =
        concat({dice_.pick({"count(", "sum(", "min(", "max("}), value, ")",
                dice_.one_in(6) ? " FILTER (WHERE " + leaf(kFlag, {columns, {}, {}}) + ")" : ""});
    const auto over = [&](const std::string &call, const std::vector<std::string> &tie_breakers,
                          const std::string &its_frame = "") {
        const std::string order = order_by(keys, tie_breakers, timed);
        return concat({call, " OVER (", partition, order, its_frame, ")"});
    };

    const bool sees_ties = ties != nullptr && !dice_.one_in(3);
    if (ranks_only || dice_.one_in(2))
        return {sees_ties ? over("row_number()", *ties)
                          : over(dice_.pick({"rank()", "dense_rank()"}), {}),
                kInteger};
    if (sees_ties && dice_.one_in(2)) {
        const std::string call = dice_.one_in(2) ? aggregate
                                 : dice_.one_in(3)
                                     ? "nth_value(" + value + ", 2)"
                                     : dice_.pick({"first_value(", "last_value("}) + value + ")";
        return {over(call, *ties + std::vector{value},
                     concat({frame("ROWS", true), dice_.one_in(5) ? " EXCLUDE CURRENT ROW" : ""})) +
                    "::int8",
                kInteger};
    }
    if (sees_ties)
        return {dice_.one_in(5) ? over("ntile(2)", *ties)
                                : over(concat({dice_.pick({"lag(", "lead("}), value,
                                               dice_.pick({")", ")", ", 2)", ", -1, 7)"})}),
                                       *ties + std::vector{value}),
                kInteger};
    if (dice_.one_in(5))
        return {"(60 * " + over(dice_.pick({"percent_rank()", "cume_dist()"}), {}) + ")::int8",
                kInteger};
    std::string its_frame;
    if (!keys.empty() && !dice_.one_in(3))
        its_frame =
            concat({dice_.one_in(2) ? frame("GROUPS", true)
                                    : frame("RANGE", keys.size() == 1 && key.type <= kNumber),
                    dice_.pick({"", "", " EXCLUDE GROUP", " EXCLUDE TIES"})});
    return {over(aggregate, {}, its_frame) + "::int8", kInteger};
}

// A query over a subquery that has one or two window functions.
std::string Generator::windows(const Shape &shape, Scope scope) {
    const bool timed_before = std::exchange(query_.timed, false);
    // A join of uncertain rows can have too many to go by worlds.
    Scope inside = scope;
    inside.certain |= dice_.one_in(3);
    const bool is_join = dice_.one_in(4);
    std::string from;
    if (is_join) {
        from = from_where(inside);
    } else {
        const Source one = table(inside, false);
        from = " FROM " + one.sql + " " + one.alias;
        inside.own.clear();
        for (const char column : one.shape)
            inside.own.push_back({one.alias + "." + column, type_of(column)});
    }
    const bool timed = std::exchange(query_.timed, query_.timed || timed_before);
    const bool ranks_only = is_join && !inside.certain;

    const std::string alias = "r" + std::to_string(++names_);
    std::vector<std::string> list;
    scope.own.clear();
    const auto show = [&](const Column &column) {
        const std::string name = "c" + std::to_string(list.size());
        list.push_back(column.sql + " AS " + name);
        scope.own.push_back({alias + "." + name, column.type});
    };
    Columns shown;
    std::vector<std::string> values;
    for (const Column &column : inside.own) {
        if (!shown.empty() && dice_.one_in(3))
            continue;
        shown.push_back(column);
        values.push_back(column.sql);
        show(column);
    }
    // With two, nothing but the select list may tell rows apart.
    const bool has_two = !ranks_only && dice_.one_in(4);
    const bool may_inherit = from.find("ORDER BY") != std::string::npos;
    show(window_call(has_two ? shown : inside.own, ranks_only, &values, timed && !may_inherit));
    if (has_two)
        show(window_call(shown, false, nullptr, timed));

    const std::string result = scope.own[shown.size() + dice_.below(1 + has_two)].sql;
    std::string where;
    if (dice_.one_in(2))
        where = concat(
            {" WHERE ", result, dice_.pick({" <= ", " <= ", " = ", " < ", " > ", " >= ", " <> "}),
             dice_.one_in(8) ? leaf(kInteger, scope) : dice_.pick({"1", "2", "{2~$1}", "3"})});
    else if (dice_.one_in(4))
        where = " WHERE " + condition(scope, 1);
    if (dice_.one_in(2))
        scope.own.insert(scope.own.end(), 3, {result, kInteger});
    return concat(
        {select_list(shape, scope), " FROM (SELECT ", joined(list), from, ") ", alias, where});
}

std::string Generator::ranking(const Shape &shape, const Scope &scope) {
    return dice_.one_in(10)  ? inherited_order(shape, scope)
           : dice_.one_in(2) ? first_rows(shape, scope)
                             : windows(shape, scope);
}

}  // namespace worlds
