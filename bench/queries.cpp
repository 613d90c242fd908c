#include "queries.h"

namespace bench {
namespace {

// The result, from rows (k, ts, te, r, rp, s, sp) in which an id of 0 means no row.
std::string from_windows(Operation operation, const std::string &windows) {
    const char *select = "";
    if (operation == Operation::Union)
        select =
            R"(CASE WHEN s = 0 THEN 'r' || r WHEN r = 0 THEN 's' || s ELSE 'r' || r || ' | s' || s END
                    AS lineage, rp + sp - rp * sp AS p FROM w WHERE r > 0 OR s > 0)";
    else if (operation == Operation::Intersect)
        select = "'r' || r || ' & s' || s AS lineage, rp * sp AS p FROM w WHERE r > 0 AND s > 0";
    else
        select = R"(CASE WHEN s = 0 THEN 'r' || r ELSE 'r' || r || ' & !s' || s END AS lineage,
                    rp * (1 - sp) AS p FROM w WHERE r > 0)";
    return "WITH w AS (" + windows + ") SELECT k, ts, te, " + select;
}

// The rows of `own`, split wherever a row of `other` starts or ends inside them.
std::string normalized(const std::string &own, const std::string &other) {
    return R"((SELECT k, id, p, cut AS ts, lead(cut, 1, te) OVER (PARTITION BY id ORDER BY cut) AS te
               FROM (SELECT k, id, p, te, ts AS cut FROM )" +
           own + R"(
                     UNION
                     SELECT a.k, a.id, a.p, a.te, b.cut FROM )" +
           own + R"( a
                     JOIN (SELECT k, ts AS cut FROM )" +
           other + " UNION ALL SELECT k, te FROM " + other + R"() b
                       ON a.k = b.k AND a.ts < b.cut AND b.cut < a.te) cuts))";
}

std::string intersection_where(const std::string &condition) {
    return R"(SELECT r.k, greatest(r.ts, s.ts) AS ts, least(r.te, s.te) AS te,
                     'r' || r.id || ' & s' || s.id AS lineage, r.p * s.p AS p
              FROM plain_r r JOIN plain_s s ON r.k = s.k AND )" +
           condition;
}

std::string function_of(Operation operation) {
    return operation == Operation::Union       ? "tp_union"
           : operation == Operation::Intersect ? "tp_intersect"
                                               : "tp_except";
}

}  // namespace

std::string work_mem(const std::string &size) {
    return "SET LOCAL work_mem = '" + size + "';";
}

Query over_call(const std::string &call, bool timestamps) {
    const std::string length =
        timestamps ? "extract(epoch FROM upper(t) - lower(t)) / 600" : "upper(t) - lower(t)";
    return {"SELECT count(t), sum(p), sum(pg_column_size(lineage)) FROM " + call,
            "SELECT count(*), sum(p), sum(" + length +
                "), sum(length(lineage_formula(lineage))) FROM " + call};
}

Query over_sql(const std::string &query) {
    return {
        "SELECT count(te - ts), sum(p), sum(octet_length(lineage)) FROM (" + query + ") result",
        "SELECT count(*), sum(p), sum(te - ts), sum(length(lineage)) FROM (" + query + ") result"};
}

Query with_tpset(Operation operation, const Shape &shape) {
    return over_call(function_of(operation) + "(NULL::r, NULL::s)", shape.timestamps);
}

Query with_tpset_when_certain(Operation operation) {
    return over_call(function_of(operation) +
                     "('SELECT k::text, t FROM r', 'SELECT k::text, t FROM s')"
                     " AS (k text, t int8range, lineage lineage, p float8)");
}

Query bare_scan() {
    return over_call("(TABLE r UNION ALL TABLE s) scan");
}

// Every start adds its row's id and probability to running sums, and every end takes them out.
Query window_sweep(Operation operation) {
    return over_sql(from_windows(operation, R"(
        SELECT * FROM (
            SELECT k, ts, lead(ts) OVER o AS te, sum(r) OVER o AS r, sum(rp) OVER o AS rp,
                   sum(s) OVER o AS s, sum(sp) OVER o AS sp
            FROM (SELECT k, ts, id AS r, p AS rp, 0 AS s, 0::float8 AS sp FROM plain_r
                  UNION ALL SELECT k, te, -id, -p, 0, 0::float8 FROM plain_r
                  UNION ALL SELECT k, ts, 0, 0::float8, id, p FROM plain_s
                  UNION ALL SELECT k, te, 0, 0::float8, -id, -p FROM plain_s) events
            WINDOW o AS (PARTITION BY k ORDER BY ts ROWS UNBOUNDED PRECEDING)) sums
        WHERE ts < te)"));
}

Query multiranges(Operation operation) {
    const auto of = [](const std::string &table) {
        return "(SELECT k, range_agg(int8range(ts, te)) AS m FROM " + table + " GROUP BY k)";
    };
    const std::string sign = operation == Operation::Union       ? "+"
                             : operation == Operation::Intersect ? "*"
                                                                 : "-";
    const std::string pieces = "FROM (SELECT unnest(coalesce(r.m, '{}') " + sign +
                               " coalesce(s.m, '{}')) AS t FROM " + of("plain_r") +
                               " r FULL JOIN " + of("plain_s") + " s USING (k)) pieces";
    return {"SELECT count(t) " + pieces,
            "SELECT NULL, NULL, sum(upper(t) - lower(t)), NULL " + pieces};
}

Query overlap_join() {
    Query query = over_sql(intersection_where("int8range(r.ts, r.te) && int8range(s.ts, s.te)"));
    query.settings = "SET LOCAL random_page_cost = 1;";
    return query;
}

Query overlap_hash_join() {
    return over_sql(intersection_where("r.ts < s.te AND s.ts < r.te"));
}

std::string overlap_index(const Shape &shape) {
    return std::string("CREATE INDEX ON plain_s USING gist (") + (shape.facts > 1 ? "k, " : "") +
           "int8range(ts, te)); ANALYZE plain_s";
}

Query norm(Operation operation) {
    const std::string join = operation == Operation::Union    ? "FULL"
                             : operation == Operation::Except ? "LEFT"
                                                              : "";
    return over_sql(from_windows(operation,
                                 "SELECT k, ts, te, coalesce(r.id, 0) AS r, coalesce(r.p, 0) AS rp,"
                                 "       coalesce(s.id, 0) AS s, coalesce(s.p, 0) AS sp FROM " +
                                     normalized("plain_r", "plain_s") + " r " + join + " JOIN " +
                                     normalized("plain_s", "plain_r") + " s USING (k, ts, te)"));
}

Query tpdb(Operation operation) {
    // A plain union, then duplicate elimination over the numbered end points.
    if (operation == Operation::Union)
        return over_sql(from_windows(operation, R"(
            WITH u AS (SELECT k, ts, te, id AS r, p AS rp, 0 AS s, 0::float8 AS sp FROM plain_r
                       UNION ALL SELECT k, ts, te, 0, 0, id, p FROM plain_s),
                 points AS (SELECT k, t, lead(t) OVER o AS next, row_number() OVER o AS n
                            FROM (SELECT k, ts AS t FROM u UNION SELECT k, te FROM u) ends
                            WINDOW o AS (ORDER BY k, t)),
                 pieces AS (SELECT generate_series(a.n, b.n - 1) AS n, r, rp, s, sp
                            FROM u JOIN points a ON (a.k, a.t) = (u.k, u.ts)
                                   JOIN points b ON (b.k, b.t) = (u.k, u.te))
            SELECT k, t AS ts, next AS te, r, rp, s, sp
            FROM (SELECT n, max(r) AS r, max(rp) AS rp, max(s) AS s, max(sp) AS sp FROM pieces GROUP BY n) merged
            JOIN points USING (n))"));

    // One rule, and so one join, for each way in which two intervals overlap.
    std::string rules;
    for (const char *rule : {"r.ts < s.ts AND s.ts < r.te AND r.te < s.te",
                             "s.ts < r.ts AND r.ts < s.te AND s.te < r.te",
                             "r.ts < s.ts AND s.te <= r.te", "s.ts < r.ts AND r.te <= s.te",
                             "r.ts = s.ts AND r.te <> s.te", "r.ts = s.ts AND r.te = s.te"})
        rules += (rules.empty() ? "" : " UNION ALL ") + intersection_where(rule);
    return over_sql(rules);
}

}  // namespace bench
