// Rows that all overlap, of which only the time and the probability are read.
#include "experiments.h"

namespace bench {
namespace {

// Row i of s is [i, i + rows), and the one row of r spans them all. The probabilities are such that
// neither a window's nor its complement comes near 0, which a running sum could not bear.
void load(Database &database, std::size_t rows) {
    const std::string n = std::to_string(rows);
    database.run(
        "DROP TABLE IF EXISTS r, s, plain_s;"
        "CREATE UNLOGGED TABLE plain_s AS SELECT 1 AS k, i AS ts, i + " +
        n +
        " AS te,"
        "    (1 + i * 7919 % 999)::float8 / 250 / " +
        n +
        " AS p"
        "    FROM generate_series(1::int8, " +
        n +
        ") i ORDER BY hashint8(i);"
        "CREATE UNLOGGED TABLE s AS"
        "    SELECT k, int8range(ts, te) AS t, lineage('s' || ts, p) AS lineage, p FROM plain_s;"
        "CREATE UNLOGGED TABLE r AS SELECT 1 AS k, int8range(1, 2 * " +
        n +
        ") AS t,"
        "    lineage('r', 0.8) AS lineage, 0.8::float8 AS p");
    database.settle("r, s, plain_s");
}

// `p` is an expression in q, the probability that no row of s holds. It leaves r unread.
Query running_sum(const std::string &p) {
    return over_sql("SELECT ts, te, NULL::text AS lineage, " + p + R"( AS p FROM (
        SELECT t AS ts, lead(t) OVER o AS te, exp(sum(w) OVER o) AS q
        FROM (SELECT k, ts AS t, ln(1 - p) AS w FROM plain_s
              UNION ALL SELECT k, te, -ln(1 - p) FROM plain_s) events
        WINDOW o AS (PARTITION BY k ORDER BY t ROWS UNBOUNDED PRECEDING)) sums WHERE ts < te)");
}

Query without_lineage(const std::string &call) {
    return {"SELECT count(t), sum(p) FROM " + call,
            "SELECT count(*), sum(p), sum(upper(t) - lower(t)), NULL FROM " + call};
}

struct Job {
    const char *name;
    const char *arguments;
    const char *p;
};

void overlap(Bench &bench) {
    const Job jobs[] = {{"tp_distinct", "(NULL::s)", "1 - q"},
                        {"tp_union", "(NULL::r, NULL::s)", "1 - 0.2 * q"},
                        {"tp_intersect", "(NULL::r, NULL::s)", "0.8 * (1 - q)"},
                        {"tp_except", "(NULL::r, NULL::s)", "0.8 * q"},
                        {"tp_semi_join", "(NULL::r, NULL::s, 'r.k = s.k')", "0.8 * (1 - q)"},
                        {"tp_anti_join", "(NULL::r, NULL::s, 'r.k = s.k')", "0.8 * q"}};
    const std::size_t rows = bench.scaled(30000);
    Database &database = bench.database;
    load(database, 10 * rows);
    const std::string tenfold = database.set_aside();
    load(database, rows);

    Table table = {
        {"", "tpset", "Running sum in SQL", "tpset ÷ SQL", "Ten times the rows ÷ tpset"}};
    for (const Job &job : jobs) {
        const Query own = without_lineage(job.name + std::string(job.arguments));
        Query sql = running_sum(job.p);
        bench.race_tuned(job.name, sql, database.answer(own).value());
        const std::vector<Seconds> seconds =
            database.time_in_turns({own, sql, with_settings(own, tenfold)}, bench.runs());
        table.push_back({"`" + std::string(job.name) + "`", seconds_text(seconds[0]),
                         seconds_text(seconds[1]), ratio_text(seconds[0], seconds[1]),
                         ratio_text(seconds[2], seconds[0])});
    }
    database.drop_set_aside();
    bench.report.table("overlap", table);
}

const Experiment kOverlap = {"overlap", "performance/overlap.md", overlap};

}  // namespace
}  // namespace bench
