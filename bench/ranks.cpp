// The first rows at each instant: against max() over the same rows, against SQL by hand, and over
// uncertain rows.
#include "experiments.h"

namespace bench {
namespace {

// The table `name` (id, k, v, t), in no order, with about `valid` rows at each instant.
void make_rows(Database &database, const std::string &name, std::size_t rows, int groups,
               std::size_t valid, bool uncertain = false) {
    const auto random = [](int seed, std::size_t limit) {
        return "(hashint8extended(i, " + std::to_string(seed) + ") & 4611686018427387903) % " +
               std::to_string(limit);
    };
    database.run("CREATE UNLOGGED TABLE " + name +
                 " AS SELECT i::int AS id, k, v, int8range(ts, ts + 1 + " + random(4, 20 * valid) +
                 ") AS t" +
                 (uncertain ? ", lineage('e' || i, (1 + i % 99) / 100.0) AS lineage" : "") +
                 " FROM (SELECT i, (" + random(1, groups) + ")::int AS k, (" +
                 random(2, 1000000000) + ")::int AS v, " + random(3, 10 * rows) +
                 " AS ts FROM generate_series(1::int8, " + std::to_string(rows) + ") i) random");
    database.settle(name);
}

// Of rows with the columns v and t. The answer has the integral of v, and the sum of the times.
Query over_values(const std::string &from) {
    return {"SELECT count(v), count(t) FROM " + from,
            "SELECT NULL, sum(v::float8 * (upper(t) - lower(t))), sum(upper(t) - lower(t)), NULL "
            "FROM " +
                from};
}

// The query gives k and v.
Query with_tp_query(const std::string &query) {
    return over_values("tp_query('" + query + "') AS (k int, v int, t int8range)");
}

std::string maximum(const std::string &table) {
    return "SELECT k, max(v) FROM " + table + " GROUP BY k";
}

std::string distinct_on(const std::string &table) {
    return "SELECT DISTINCT ON (k) k, v FROM " + table + " ORDER BY k, v DESC";
}

std::string top(int count, const std::string &table, const char *function = "rank") {
    return std::string("SELECT k, v FROM (SELECT k, v, ") + function +
           "() OVER (PARTITION BY k ORDER BY v DESC) AS place FROM " + table +
           ") ranked WHERE place <= " + std::to_string(count);
}

// LIMIT has no groups.
std::string first_ten(const std::string &table, int groups) {
    return groups == 1 ? "SELECT k, v FROM " + table + " ORDER BY v DESC LIMIT 10"
                       : top(10, table, "row_number");
}

std::string groups_text(int groups) {
    return groups == 1 ? "1 group" : count_text(groups) + " groups";
}

void against_max(Bench &bench) {
    Database &database = bench.database;
    const std::size_t rows = bench.scaled(1000000);
    Table table = {{"", "Valid at once", "Time", "÷ `max`", "÷ a tenth of the rows"}};
    for (const int groups : {1, 1000}) {
        for (const std::size_t valid : {std::size_t{10}, bench.scaled(10000)}) {
            make_rows(database, "many", rows, groups, valid);
            make_rows(database, "few", rows / 10, groups, valid);
            check_same("DISTINCT ON", database.answer(with_tp_query(maximum("many"))).value(),
                       database.answer(with_tp_query(distinct_on("many"))).value());
            check_same("LIMIT",
                       database.answer(with_tp_query(top(10, "few", "row_number"))).value(),
                       database.answer(with_tp_query(first_ten("few", groups))).value());

            std::vector<Query> queries = {with_tp_query(maximum("many"))};
            for (const std::string name : {"many", "few"}) {
                for (const std::string &query :
                     {first_ten(name, groups), distinct_on(name), top(3, name)})
                    queries.push_back(with_tp_query(query));
            }
            const std::vector<Seconds> times = database.time_in_turns(queries, bench.runs());
            const std::string names[] = {groups == 1 ? "`LIMIT 10`" : "`row_number() <= 10`",
                                         "`DISTINCT ON`", "`rank() <= 3`"};
            for (std::size_t i = 0; i < 3; i++)
                table.push_back({names[i] + ", " + groups_text(groups), count_text(valid),
                                 seconds_text(times[1 + i]), ratio_text(times[1 + i], times[0]),
                                 ratio_text(times[1 + i], times[4 + i])});
            database.run("DROP TABLE many, few");
        }
    }
    bench.report.table("ranks", table);
}

void over_uncertain_rows(Bench &bench) {
    Database &database = bench.database;
    const std::size_t rows = bench.scaled(100000);
    const auto top_three = [](const std::string &table) {
        return "tp_query('SELECT id, v FROM " + table +
               " ORDER BY v DESC LIMIT 3') AS (id int, v int, t int8range, p float8) WHERE p > 0.5";
    };
    Table table = {{"Valid at once", "Uncertain", "Certain", "Ratio"}};
    for (const std::size_t valid : {std::size_t{10}, bench.scaled(10000)}) {
        make_rows(database, "sure", rows, 1, valid);
        make_rows(database, "unsure", rows, 1, valid, true);
        const Query pruned = over_values(top_three("unsure"));
        if (valid == 10)
            check_same(
                "pruning",
                database.answer(with_settings(pruned, "SET LOCAL tpset.enable_pushdown = off;"))
                    .value(),
                database.answer(pruned).value());
        const std::vector<Seconds> times =
            database.time_in_turns({pruned, over_values(top_three("sure"))}, bench.runs());
        table.push_back({count_text(valid), seconds_text(times[0]), seconds_text(times[1]),
                         ratio_text(times[0], times[1])});
        database.run("DROP TABLE sure, unsure");
    }
    bench.report.table("uncertain ranks", table);
}

// Of rows with dept, emp and t, which must be merged.
Query over_days(const std::string &from) {
    return {"SELECT count(q) FROM (" + from + ") q",
            "SELECT count(*), NULL, sum(upper(u) - lower(u)), NULL FROM (SELECT t * "
            "'[1985-01-01,2003-01-01)' AS u FROM (" +
                from + ") q) days"};
}

constexpr const char *kPaid = R"(
    paid AS MATERIALIZED (
        SELECT emp, dept COLLATE "C", amount, greatest(w.ts, s.ts) AS ts, least(w.te, s.te) AS te
        FROM plain_works w JOIN plain_salary s USING (emp)
        WHERE greatest(w.ts, s.ts) < least(w.te, s.te)))";

// Ranks the rows of `hopeful` between each two days on which one of a season starts or ends.
constexpr const char *kRankByDays = R"(
    cuts AS (SELECT dept, season, day, lead(day) OVER (PARTITION BY dept, season ORDER BY day) AS next
             FROM (SELECT DISTINCT dept, season, unnest(ARRAY[ts, te]) AS day FROM hopeful) days)
    SELECT dept, emp, unnest(range_agg(daterange(day, next))) AS t
    FROM (SELECT dept, emp, day, next, rank() OVER (PARTITION BY dept, day ORDER BY amount DESC)
          FROM cuts JOIN hopeful USING (dept, season) WHERE ts <= day AND day < te) ranked
    WHERE rank <= 3 GROUP BY dept, emp)";

// Cuts time into seasons of 128 days. In each, the third best salary that lasts all through it
// rules out nearly all rows. That counts on knowing the data: its last day, and that salaries last
// a year.
std::string top_three_by_seasons() {
    return std::string("WITH") + kPaid + R"(,
        dealt AS MATERIALIZED (
            SELECT *, date '1980-01-01' + 128 * generate_series((ts - '1980-01-01') / 128,
                                                                (least(te, '2003-01-01') - 1 - '1980-01-01') / 128) AS season
            FROM paid),
        bars AS (SELECT dept, season, (array_agg(amount ORDER BY amount DESC))[3] AS bar
                 FROM dealt WHERE ts <= season AND season + 128 <= te GROUP BY dept, season),
        hopeful AS MATERIALIZED (
            SELECT dept, season, emp, amount, greatest(ts, season) AS ts, least(te, season + 128) AS te
            FROM dealt LEFT JOIN bars USING (dept, season) WHERE amount >= coalesce(bar, 0)),)" +
           kRankByDays;
}

// The same without that knowledge.
std::string top_three_by_days() {
    return std::string("WITH") + kPaid +
           ", hopeful AS NOT MATERIALIZED (SELECT *, 0 AS season FROM paid)," + kRankByDays;
}

void of_departments(Bench &bench) {
    if (!data_folder())
        return bench.report.text("best paid", "Skipped: `TPSET_DATA` is not set.\n");
    Database &database = bench.database;
    database.run("CREATE SCHEMA employees; SET search_path = employees, public");
    load_employees(database);
    const Query own = over_days(R"(SELECT * FROM tp_query($$
        SELECT dept, emp FROM (SELECT dept, emp, rank() OVER (PARTITION BY dept ORDER BY amount DESC)
                               FROM works JOIN salary USING (emp)) ranked
        WHERE rank <= 3$$) AS (dept text, emp int, t daterange))");
    const Answer expected = database.answer(own).value();
    Query tuned = over_days(top_three_by_seasons());
    if (bench.quick)
        check_same("by seasons", expected, database.answer(tuned).value());
    else
        bench.race_tuned("by seasons", tuned, expected);
    const std::vector<Seconds> times = database.time_in_turns({own, tuned}, bench.runs());
    const Seconds plain =
        bench.race("by days", with_settings(over_days(top_three_by_days()), work_mem("1GB")),
                   expected, 1, bench.limit());
    bench.report.table("best paid",
                       {{"", "Time", "÷ `tp_query`"},
                        {"`tp_query`", seconds_text(times[0]), ""},
                        {"By hand, for each day on which something changes",
                         seconds_text(plain, bench.limit()), ratio_text(plain, times[0])},
                        {"By hand, after ruling out rows season by season", seconds_text(times[1]),
                         ratio_text(times[1], times[0])}});
    database.run("DROP SCHEMA employees CASCADE");
}

const Experiment kExperiments[] = {
    {"best-paid", "performance/ranks.md", of_departments},
    {"ranks", "performance/ranks.md", against_max},
    {"uncertain-ranks", "performance/ranks.md", over_uncertain_rows}};

}  // namespace
}  // namespace bench
