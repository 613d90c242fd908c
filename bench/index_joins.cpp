// Anti joins on conditions that an index can serve, beside the rewrite that a user would make.
#include "experiments.h"

namespace bench {
namespace {

struct Condition {
    const char *name;
    const char *facts;  // of both tables, over the random numbers a and b
    const char *index;
    const char *test;
    const char *extension = nullptr;
};

const Condition kConditions[] = {
    {"`<@ circle`", "1000 * a AS x, 1000 * b AS y", "gist (point(x, y))",
     "point(s.x, s.y) <@ circle(point(r.x, r.y), 10)"},
    {"`ST_DWithin`", "ST_Point(1000 * a, 1000 * b) AS place", "gist (place)",
     "ST_DWithin(r.place, s.place, 10)", "postgis"},
    {"A band", "1000 * a AS x", "btree (x)", "s.x BETWEEN r.x - 0.1 AND r.x + 0.1"},
    {"`inet <<=`",
     "'10.0.0.0'::inet + (16e6 * a)::int AS host, network(set_masklen('10.0.0.0'::inet + (16e6 * "
     "b)::int, 21)) AS net",
     "gist (net inet_ops)", "r.host <<= s.net"},
};

Query totals(const std::string &from) {
    const std::string query = "SELECT count(*), NULL, sum(upper(t) - lower(t)), NULL FROM " + from;
    return {query, query};
}

void index_joins(Bench &bench) {
    Database &database = bench.database;
    const std::size_t rows = bench.scaled(20000);
    Table table = {{"Condition", "tpset", "Without the index", "By hand", "tpset ÷ by hand"}};
    for (const Condition &condition : kConditions) {
        if (condition.extension != nullptr) {
            const std::string name = condition.extension;
            if (bench.quick ||
                database.run("SELECT FROM pg_available_extensions WHERE name = '" + name + "'")
                    .empty())
                continue;
            database.run("CREATE EXTENSION IF NOT EXISTS " + name);
        }
        database.run("DROP TABLE IF EXISTS r, s; SELECT setseed(0.5)");
        for (const std::string name : {"r", "s"})
            database.run("CREATE TABLE " + name + " AS SELECT id, " + condition.facts +
                         ", int4range(start, start + " + std::to_string(rows / 10) +
                         ") AS t FROM (SELECT id, random() AS a, random() AS b, (random() * " +
                         std::to_string(rows) + ")::int AS start FROM generate_series(1, " +
                         std::to_string(rows) + ") id) numbers");
        database.run(std::string("CREATE INDEX ON s USING ") + condition.index);
        database.settle("r, s");

        const std::string test = condition.test;
        const Query ours = totals("tp_anti_join(NULL::r, NULL::s, '" + test + "')");
        const Query by_hand = totals(
            "(SELECT unnest(multirange(r.t) - (SELECT coalesce(range_agg(s.t), '{}') FROM s "
            "WHERE " +
            test + " AND s.t && r.t)) AS t FROM r) pieces");
        const Answer expected = database.answer(by_hand).value();
        check_same("tpset", expected, database.answer(ours).value());
        const std::vector<Seconds> times = database.time_in_turns({ours, by_hand}, bench.runs());
        const Seconds plain = database.time(
            with_settings(ours, "SET LOCAL tpset.enable_pair_join = off;"), 1, bench.limit());
        table.push_back({condition.name, seconds_text(times[0]), seconds_text(plain, bench.limit()),
                         seconds_text(times[1]), ratio_text(times[0], times[1])});
    }
    bench.report.table("index joins", table);
}

const Experiment kRegistered("index-joins", "performance/index-joins.md", index_joins);

}  // namespace
}  // namespace bench
