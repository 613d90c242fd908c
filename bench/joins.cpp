// Joins over 80 keys. Each key has three facts on each side, so several rows are valid together.
#include "experiments.h"

namespace bench {
namespace {

constexpr const char *kOverlaps = "r.k = s.k AND int8range(r.ts, r.te) && int8range(s.ts, s.te)";

// Finds each row's partners by index, and sweeps over them.
Query anti_join_by_index() {
    return over_sql(std::string(R"(
        SELECT ts, te, NULL::text AS lineage, p FROM (
            SELECT t AS ts, lead(t) OVER o AS te, p * exp(sum(w) OVER o) AS p
            FROM (SELECT id, p, ts AS t, 0 AS w FROM plain_r UNION ALL SELECT id, p, te, 0 FROM plain_r
                  UNION ALL
                  SELECT r.id, r.p, e.t, e.w FROM plain_r r JOIN plain_s s ON )") +
                    kOverlaps + R"(,
                       LATERAL (VALUES (greatest(r.ts, s.ts), ln(1 - s.p)), (least(r.te, s.te), -ln(1 - s.p))) e (t, w)) events
            WINDOW o AS (PARTITION BY id ORDER BY t ROWS UNBOUNDED PRECEDING)) sums
        WHERE ts < te)");
}

// Sweeps s into numbered segments, and finds the first and last segment of each row of r.
Query anti_join_by_sweep() {
    return over_sql(R"(
        WITH swept AS MATERIALIZED (
                 SELECT id, p, t, count(w) OVER o AS n, exp(sum(w) OVER o) AS q, w IS NOT NULL AS is_cut
                 FROM (SELECT k, t, 1 AS turn, 0 AS id, 0 AS p, sum(w) AS w
                       FROM (SELECT k, ts AS t, ln(1 - p) AS w FROM plain_s
                             UNION ALL SELECT k, te, -ln(1 - p) FROM plain_s
                             UNION ALL SELECT DISTINCT k, -1, 0 FROM plain_r) cuts GROUP BY k, t
                       UNION ALL SELECT k, ts, 2, id, p, NULL FROM plain_r
                       UNION ALL SELECT k, te, 0, id, p, NULL FROM plain_r) events
                 WINDOW o AS (ORDER BY k, t, turn ROWS UNBOUNDED PRECEDING)),
             pieces AS (SELECT min(t) AS ts, max(t) AS te, max(p) AS p, max(n) AS last,
                               generate_series(min(n), max(n)) AS n
                        FROM swept WHERE NOT is_cut GROUP BY id),
             segments AS (SELECT n, t, lead(t) OVER () AS next, q FROM swept WHERE is_cut)
        SELECT greatest(ts, t) AS ts, CASE WHEN n = last THEN te ELSE next END AS te, NULL::text AS lineage, p * q AS p
        FROM pieces JOIN segments USING (n))");
}

}  // namespace

void joins(Bench &bench) {
    Database &database = bench.database;
    const Shape shape = {bench.scaled(1000000), 240};
    database.load(shape, true);
    for (const std::string table : {"r", "s", "plain_r", "plain_s"}) {
        const std::string rest = table.size() == 1 ? "t, lineage, p" : "ts, te, id, p";
        database.run("CREATE UNLOGGED TABLE keyed AS SELECT k % 80 AS k, k / 80 AS item, " + rest +
                     " FROM " + table + "; DROP TABLE " + table + "; ALTER TABLE keyed RENAME TO " +
                     table);
    }
    database.run(overlap_index(shape));
    database.settle("r, s, plain_r, plain_s");
    const std::string by_index =
        "SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; SET LOCAL "
        "enable_bitmapscan = off;";

    Table table = {
        {"", "Rows", "tpset", "SQL with GiST", "SQL with window functions", "Best SQL ÷ tpset"}};
    const Query inner = over_call(
        "tp_join('r', 's', 'r.k = s.k') AS (k int, a int, k2 int, b int, t int8range, lineage "
        "lineage, p float8)");
    Answer expected = database.answer(inner).value();
    Seconds own = database.time(inner, bench.runs());
    Seconds indexed = bench.race("GiST join", with_settings(overlap_join(), by_index), expected, 1);
    table.push_back({"Inner join", fixed_text(*expected.rows, 0), seconds_text(own),
                     seconds_text(indexed), "–", ratio_text(indexed, own)});

    const Query anti = over_call("tp_anti_join(NULL::r, NULL::s, 'r.k = s.k')");
    expected = database.answer(anti).value();
    own = database.time(anti, bench.runs());
    indexed =
        bench.race("GiST anti join", with_settings(anti_join_by_index(), by_index), expected, 1);
    Query sweep_query = anti_join_by_sweep();
    const Seconds swept = bench.race_tuned("swept anti join", sweep_query, expected);
    table.push_back({"Anti join (SQL without lineage)", fixed_text(*expected.rows, 0),
                     seconds_text(own), seconds_text(indexed), seconds_text(swept),
                     ratio_text(std::min(indexed, swept), own)});
    bench.report.table("joins", table);
}

}  // namespace bench
