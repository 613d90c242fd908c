// Spellings that a simple plan would make far dearer than what they ask for, each against the
// spelling that needs no help; and planning, against PostgreSQL's planning of the same text.
#include "pairs.h"

namespace bench {
namespace {

// `facts` is the start of the column list.
Query rows_of(const std::string &query, const std::string &facts = "k int, ") {
    return chances_from("tp_query(" + quoted_sql(query) + ") AS (" + facts +
                        "t int4range, p float8)");
}

Query slice_of(const std::string &query, const std::string &facts = "k int, ") {
    return chances_from("tp_timeslice(tp_query(" + quoted_sql(query) + "), 5000) AS (" + facts +
                        "t int4range, p float8)");
}

// The table `name` (id, k, g, v, t), of which a fiftieth is valid at once.
void make_crowd(Database &database, const std::string &name, int seed, std::size_t rows,
                bool uncertain) {
    database.run("CREATE UNLOGGED TABLE " + name + " AS SELECT i AS id, i % 200 AS k, " +
                 random_sql(seed, 10) + " AS g, " + random_sql(seed + 1, 1000) +
                 " AS v, int4range(ts, ts + 1 + " + random_sql(seed + 2, 4000) + ") AS t" +
                 (uncertain ? ", lineage('" + name + "' || i, (10 + i % 80) / 100.0)" : "") +
                 " FROM (SELECT i, " + random_sql(seed + 3, 100000) +
                 " AS ts FROM generate_series(1, " + std::to_string(rows) + ") i) random");
    database.settle(name);
}

void filters(Bench &bench, Pairs &pairs) {
    make_history(bench.database, "alarms", bench.scaled(1000000), 1500);
    make_history(bench.database, "repairs", bench.scaled(1000000), 500);
    pairs.same("A slice of an aggregate without `GROUP BY`",
               slice_of("SELECT expected(count(*)) FROM alarms", "n float8, "), "a filter inside",
               slice_of("SELECT expected(count(*)) FROM alarms WHERE t @> 5000", "n float8, "));
    pairs.same("A slice of `LEFT JOIN … IS NULL`",
               slice_of("SELECT k FROM alarms LEFT JOIN repairs r USING (k) WHERE r.v IS NULL"),
               "`NOT EXISTS`",
               slice_of("SELECT k FROM alarms a WHERE NOT EXISTS "
                        "(SELECT FROM repairs r WHERE r.k = a.k)"));
    for (const std::string operation : {"EXCEPT", "INTERSECT"}) {
        const std::string query =
            "SELECT k FROM alarms WHERE k = 3 " + operation + " SELECT k FROM repairs";
        pairs.same("A key in one arm of `" + operation + "`", rows_of(query), "in both",
                   rows_of(query + " WHERE k = 3"));
    }
    pairs.same("A key outside `FULL JOIN`",
               rows_of("SELECT k FROM alarms FULL JOIN repairs USING (k) WHERE k = 3"),
               "in both sides",
               rows_of("SELECT k FROM (SELECT k FROM alarms WHERE k = 3) a FULL JOIN "
                       "(SELECT k FROM repairs WHERE k = 3) r USING (k)"));

    bench.database.run(
        "CREATE UNLOGGED TABLE readings AS SELECT k, v, t FROM alarms; CREATE INDEX ON readings "
        "(k); CREATE UNLOGGED TABLE sites AS SELECT i AS site, 'site' || i AS name "
        "FROM generate_series(0, 99) i");
    bench.database.settle("readings, sites");
    pairs.same("A correlated aggregate for one site, found by name",
               rows_of("SELECT v FROM readings JOIN sites ON k = site WHERE name = 'site3' "
                       "AND v <= (SELECT avg(v) FROM readings WHERE k = site)"),
               "its key as a constant",
               rows_of("SELECT v FROM readings WHERE k = 3 "
                       "AND v <= (SELECT avg(v) FROM readings WHERE k = 3)"));
    bench.database.run("DROP TABLE alarms, repairs, readings, sites");
}

void uncertain_rows(Bench &bench, Pairs &pairs) {
    make_crowd(bench.database, "claims", 10, bench.scaled(20000), true);
    pairs.same("A count that is compared outside its query",
               rows_of("SELECT g FROM (SELECT g, count(*) FROM claims GROUP BY g) counts "
                       "WHERE count >= 2"),
               "`HAVING`", rows_of("SELECT g FROM claims GROUP BY g HAVING count(*) >= 2"));
    pairs.same("`HAVING max(v) > 100`", rows_of("SELECT FROM claims HAVING max(v) > 100", ""),
               "`WHERE v > 100`", rows_of("SELECT FROM claims WHERE v > 100", ""));

    const std::string count = std::to_string(bench.scaled(4000));
    bench.database.run(
        "CREATE UNLOGGED TABLE machines AS SELECT i AS k, -i AS serial, int4range(0, 1000000) AS "
        "t, lineage('m' || i, 0.01) FROM generate_series(0, " +
        count + " / 8) i; CREATE UNLOGGED TABLE faults AS SELECT i / 8 AS k, int4range(i, i + " +
        count + ") AS t, lineage('f' || i, 0.001) FROM generate_series(1, " + count + ") i");
    bench.database.settle("machines, faults");
    const std::string faultless =
        " FROM machines m WHERE k = 0 AND NOT EXISTS (SELECT FROM faults f WHERE f.k * 0 = m.k)";
    pairs.same("`NOT EXISTS`, projected to another column", rows_of("SELECT serial" + faultless),
               "to its key", rows_of("SELECT k" + faultless));
    pairs.apart("A hierarchical join, projected to nothing",
                rows_of("SELECT FROM faults JOIN machines USING (k)", ""), "to its key",
                rows_of("SELECT k FROM faults JOIN machines USING (k)"));
    bench.database.run("DROP TABLE claims, machines, faults");
}

void certain_rows(Bench &bench, Pairs &pairs) {
    make_crowd(bench.database, "stays", 20, bench.scaled(20000), false);
    make_crowd(bench.database, "shifts", 30, bench.scaled(20000), false);
    const auto where = [](const std::string &condition) {
        return rows_of("SELECT id FROM stays s WHERE " + condition);
    };
    const auto value = [](const std::string &call, const std::string &type) {
        return rows_of("SELECT " + call + " FROM stays", "n " + type + ", ");
    };
    const std::string count = "(SELECT count(*) FROM shifts WHERE k = s.k)";
    pairs.same("`LATERAL` with a count",
               rows_of("SELECT id, count FROM stays s, LATERAL " + count + " c", "k int, n int8, "),
               "a scalar subquery",
               rows_of("SELECT id, " + count + " FROM stays s", "k int, n int8, "));
    pairs.same("`NOT IN` on two columns", where("(k, g) NOT IN (SELECT k, g FROM shifts)"),
               "`NOT EXISTS`", where("NOT EXISTS (SELECT FROM shifts WHERE k = s.k AND g = s.g)"));
    pairs.same("A join on `IS NOT DISTINCT FROM`",
               rows_of("SELECT s.id FROM stays s JOIN shifts f ON s.v IS NOT DISTINCT FROM f.v"),
               "on `=`", rows_of("SELECT s.id FROM stays s JOIN shifts f ON s.v = f.v"));
    const Query greatest = where("v = (SELECT max(v) FROM stays)");
    pairs.same("`v >= ALL (…)`", where("v >= ALL (SELECT v FROM stays)"), "`v = (SELECT max(v) …)`",
               greatest);
    pairs.same("`NOT EXISTS` with `>`", where("NOT EXISTS (SELECT FROM stays WHERE v > s.v)"),
               "`v = (SELECT max(v) …)`", greatest);
    pairs.apart("`v > (SELECT avg(v) …)`", where("v > (SELECT avg(v) FROM stays)"), "with `=`",
                where("v = (SELECT avg(v)::int FROM stays)"));
    pairs.same("`count(DISTINCT v::numeric)`", value("count(DISTINCT v::numeric)", "int8"),
               "of integers", value("count(DISTINCT v)", "int8"));
    pairs.apart("A median", value("percentile_cont(0.5) WITHIN GROUP (ORDER BY v)", "float8"),
                "`avg(v)`", value("avg(v)", "numeric"));
    bench.database.run("DROP TABLE stays, shifts");
}

void spellings(Bench &bench) {
    Pairs pairs(bench, "Compared with");
    filters(bench, pairs);
    uncertain_rows(bench, pairs);
    certain_rows(bench, pairs);
    pairs.report("spellings");
}

void planning(Bench &bench) {
    bench.database.run(
        "CREATE UNLOGGED TABLE links AS SELECT i AS a, i + 1 AS b, int4range(i, i + 50) AS t "
        "FROM generate_series(1, 100) i");
    bench.database.settle("links");
    Pairs pairs(bench, "Compared with");
    // Each step makes the query one larger, from the query so far and the step's number.
    const auto grow = [&](const std::string &name, int size, std::string query,
                          const std::string &end, const auto &step) {
        size = bench.quick ? std::min(size, 5) : size;
        for (int i = 1; i < size; i++)
            query = step(query, std::to_string(i - 1), std::to_string(i));
        query += end.empty() ? "" : end + std::to_string(size - 1);
        pairs.apart(std::to_string(size) + " " + name, {"EXPLAIN " + rows_of(query).timed, ""},
                    "plain SQL", {"EXPLAIN " + query, ""});
    };
    using Text = const std::string &;
    grow("joined tables", 10, "SELECT l0.a FROM links l0", "", [](Text query, Text last, Text i) {
        return query + " JOIN links l" + i + " ON l" + i + ".a = l" + last + ".b";
    });
    grow("`WITH` queries that are each read twice", 12, "WITH w0 AS (SELECT a FROM links)",
         " TABLE w", [](Text query, Text last, Text i) {
             return query + ", w" + i + " AS (TABLE w" + last + " UNION SELECT a * 2 FROM w" +
                    last + ")";
         });
    grow("levels of `NOT IN`", 8, "SELECT b FROM links", "", [](Text query, Text, Text) {
        return "SELECT a FROM links WHERE a NOT IN (" + query + ")";
    });
    grow("arms of `UNION ALL`", 500, "SELECT a FROM links", "", [](Text query, Text, Text i) {
        return query + " UNION ALL SELECT a FROM links WHERE b = " + i;
    });
    bench.database.run("DROP TABLE links");
    pairs.report("planning");
}

const Experiment kExperiments[] = {{"spellings", "performance/spellings.md", spellings},
                                   {"planning", "performance/spellings.md", planning}};

}  // namespace
}  // namespace bench
