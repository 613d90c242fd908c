// Aggregates over time, against a sweep with window functions and against each other.
#include "experiments.h"

namespace bench {
namespace {

enum class Overlap { Twenty, All };

// The table `name` (k, v, t), in no order. With `uncertain` it has a lineage too.
void make_rows(Database &database, const std::string &name, std::size_t rows, int groups,
               Overlap overlap, bool uncertain = false) {
    const std::string span = std::to_string(10 * rows / groups);
    const auto random = [](int seed, const std::string &limit) {
        return "(hashint8extended(i, " + std::to_string(seed) + ") & 4611686018427387903) % " +
               limit;
    };
    database.run("CREATE UNLOGGED TABLE " + name + " AS SELECT k, v, int8range(ts, " +
                 (overlap == Overlap::All ? span + " + " + random(4, span)
                                          : "ts + 1 + " + random(4, "400")) +
                 ") AS t" +
                 (uncertain ? ", lineage('e' || i, (1 + i % 99) / 100.0) AS lineage" : "") +
                 " FROM (SELECT i, (" + random(1, std::to_string(groups)) + ")::int AS k, (1 + " +
                 random(2, "100000") + ")::int AS v, " + random(3, span) +
                 " AS ts FROM generate_series(1::int8, " + std::to_string(rows) + ") i) random");
    database.settle(name);
}

// Of a query with the columns value and t. The answer's second part is the integral of the value.
Query over_values(const std::string &from) {
    return {
        "SELECT count(value), count(t) FROM " + from,
        "SELECT NULL, sum(value::float8 * (upper(t) - lower(t))), sum(upper(t) - lower(t)), NULL "
        "FROM " +
            from};
}

Query with_tp_query(const std::string &call, const std::string &table) {
    const char *type = call == "max(v)"                 ? "int"
                       : call.rfind("expected", 0) == 0 ? "float8"
                                                        : "int8";
    return over_values("tp_query('SELECT k, " + call + " FROM " + table +
                       " GROUP BY k') AS (k int, value " + type + ", t int8range, p float8)");
}

// Running sums of what starts and ends.
Query running_sum(bool of_values) {
    const std::string change = of_values ? "v" : "1";
    return {over_values(R"((
        SELECT k, value, int8range(cut, next) AS t
        FROM (SELECT k, cut, lead(cut) OVER o AS next, sum(change) OVER o AS value
              FROM (SELECT k, ts AS cut, )" +
                        change + " AS change FROM plain UNION ALL SELECT k, te, -" + change +
                        R"( FROM plain) cuts
              WINDOW o AS (PARTITION BY k ORDER BY cut ROWS UNBOUNDED PRECEDING)) sums
        WHERE cut < next AND value > 0) swept)")};
}

// A maximum has no inverse. So this numbers the stretches between cuts, and deals each row out to
// those that it covers.
Query maximum_by_stretches() {
    return over_values(R"((
        WITH cuts AS MATERIALIZED (
                 SELECT k, id, v, cut, lead(cut) OVER o AS next, row_number() OVER o AS n
                 FROM (SELECT k, id, v, ts AS cut FROM plain UNION ALL SELECT k, id, v, te FROM plain) cuts
                 WINDOW o AS (ORDER BY k, cut ROWS UNBOUNDED PRECEDING)),
             dealt AS (SELECT max(v) AS v, generate_series(min(n), max(n) - 1) AS n FROM cuts GROUP BY id)
        SELECT k, value, int8range(cut, next) AS t
        FROM (SELECT n, max(v) AS value FROM dealt GROUP BY n) greatest JOIN cuts USING (n)
        WHERE cut < next) swept)");
}

constexpr const char *kCalls[] = {"count(*)", "sum(v)", "max(v)"};

void against_windows(Bench &bench) {
    Database &database = bench.database;
    Table table = {{"", "`tp_query`", "Window functions", "Window functions ÷ `tp_query`"}};
    for (const int groups : {1, 1000}) {
        make_rows(database, "spans", bench.scaled(1000000), groups, Overlap::Twenty);
        database.run(
            "CREATE UNLOGGED TABLE plain AS SELECT row_number() OVER ()::int AS id, k, v, lower(t) "
            "AS "
            "ts, upper(t) AS te FROM spans");
        database.settle("plain");
        for (const std::string call : kCalls) {
            const Query own = with_tp_query(call, "spans");
            const Answer expected = database.answer(own).value();
            const Query sweep = with_settings(
                call == "max(v)" ? maximum_by_stretches() : running_sum(call == "sum(v)"),
                work_mem("1GB"));
            const Seconds slow = bench.race("the sweep", sweep, expected, 1);
            const Seconds fast = database.time(own, bench.runs());
            table.push_back({"`" + call + "`, " + (groups == 1 ? "1 group" : "1,000 groups"),
                             seconds_text(fast), seconds_text(slow), ratio_text(slow, fast)});
        }
        database.run("DROP TABLE spans, plain");
    }
    bench.report.table("aggregates", table);
}

void with_more_rows(Bench &bench) {
    Database &database = bench.database;
    const std::size_t rows = bench.scaled(1000000);
    Table table = {
        {"", count_text(rows / 10), count_text(rows), "Growth", count_text(rows) + ", 4MB"}};
    for (const Overlap overlap : {Overlap::Twenty, Overlap::All}) {
        make_rows(database, "few", rows / 10, 1, overlap);
        make_rows(database, "many", rows, 1, overlap);
        for (const std::string call : kCalls) {
            const Query many = with_tp_query(call, "many");
            const Query spilling = with_settings(many, work_mem("4MB"));
            check_same("a small work_mem", database.answer(many).value(),
                       database.answer(spilling).value());
            const std::vector<Seconds> times =
                database.time_in_turns({with_tp_query(call, "few"), many, spilling}, bench.runs());
            table.push_back({"`" + call + (overlap == Overlap::All ? "`, all overlap" : "`"),
                             seconds_text(times[0]), seconds_text(times[1]),
                             ratio_text(times[1], times[0]), seconds_text(times[2])});
        }
        database.run("DROP TABLE few, many");
    }
    bench.report.table("aggregate growth", table);
}

void over_uncertain_rows(Bench &bench) {
    Database &database = bench.database;
    Table table = {{"", "Time", "Compared with", "Its time", "Ratio"}};
    const auto compare = [&](const char *name, const Query &query, const char *other_name,
                             const Query &other) {
        const std::vector<Seconds> times = database.time_in_turns({query, other}, bench.runs());
        table.push_back({name, seconds_text(times[0]), other_name, seconds_text(times[1]),
                         ratio_text(times[0], times[1])});
    };

    make_rows(database, "sure", bench.scaled(1000000), 1000, Overlap::Twenty);
    make_rows(database, "unsure", bench.scaled(1000000), 1000, Overlap::Twenty, true);
    const Query mean = with_tp_query("expected(count(*))", "unsure");
    check_same("the expected count",
               database
                   .answer({"",
                            "SELECT NULL, sum(probability(lineage) * (upper(t) - lower(t))), NULL, "
                            "NULL FROM unsure"})
                   .value(),
               database.answer(mean).value());
    compare("`expected(count(*))`", mean, "`count(*)` of certain rows",
            with_tp_query("count(*)", "sure"));
    database.run("DROP TABLE sure, unsure");

    make_rows(database, "unsure", bench.scaled(200000), 100, Overlap::Twenty, true);
    database.run("CREATE VIEW keys AS SELECT k, t, lineage FROM unsure");
    const auto at_least = [](int count) {
        return over_call("tp_query('SELECT k FROM unsure GROUP BY k HAVING count(*) >= " +
                         std::to_string(count) +
                         "') AS (k int, t int8range, lineage lineage, p float8)");
    };
    const Query distinct =
        over_call("tp_distinct('keys') AS (k int, t int8range, lineage lineage, p float8)");
    check_same("at least one", database.answer(distinct).value(),
               database.answer(at_least(1)).value());
    compare("`HAVING count(*) >= 3`", at_least(3), "`tp_distinct`", distinct);
    database.run("DROP TABLE unsure CASCADE");
    bench.report.table("uncertain aggregates", table);
}

const Experiment kExperiments[] = {
    {"aggregates", "performance/sql.md", against_windows},
    {"aggregate-growth", "performance/sql.md", with_more_rows},
    {"uncertain-aggregates", "performance/sql.md", over_uncertain_rows}};

}  // namespace
}  // namespace bench
