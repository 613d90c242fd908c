#include "pairs.h"

namespace bench {

std::string random_sql(int seed, std::size_t limit) {
    return "((hashint8extended(i, " + std::to_string(seed) + ") & 2147483647) % " +
           std::to_string(limit) + ")::int";
}

std::string quoted_sql(const std::string &sql) {
    return "$q$" + sql + "$q$";
}

Query chances_from(const std::string &from) {
    // Aggregates without GROUP BY have rows without an end, which add nothing to the duration.
    return {"SELECT count(t), sum(p) FROM " + from,
            "SELECT count(*), coalesce(sum(p), 0), coalesce(sum(upper(t) - lower(t)), 0), NULL "
            "FROM " +
                from};
}

void make_history(Database &database, const std::string &name, std::size_t rows, int longest) {
    database.run("CREATE UNLOGGED TABLE " + name + " AS SELECT i % 1000 AS k, " +
                 random_sql(1, 100) + " AS v, int4range(i, i + 1 + " +
                 random_sql(longest, longest) + ") AS t, lineage('" + name +
                 "' || i, 0.5) FROM generate_series(1, " + std::to_string(rows) + ") i");
    database.run("ALTER TABLE " + name + " ALTER t SET NOT NULL; CREATE INDEX ON " + name +
                 " (k); CREATE INDEX ON " + name + " USING gist (t)");
    database.settle(name);
}

Pairs::Pairs(Bench &bench, const std::string &compared_with)
    : bench_(bench), table_({{"", "Time", compared_with, "Its time", "Ratio"}}) {}

void Pairs::same(const std::string &name, const Query &query, const std::string &other_name,
                 const Query &other) {
    const Answer expected = bench_.database.answer(other).value();
    if (expected.rows == 0)
        throw std::runtime_error(name + " is compared with a query that gives no rows");
    check_same(name, expected, bench_.database.answer(query).value());
    apart(name, query, other_name, other);
}

void Pairs::apart(const std::string &name, const Query &query, const std::string &other_name,
                  const Query &other) {
    const std::vector<Seconds> times = bench_.database.time_in_turns({query, other}, bench_.runs());
    table_.push_back({name, seconds_text(times[0]), other_name, seconds_text(times[1]),
                      ratio_text(times[0], times[1])});
}

}  // namespace bench
