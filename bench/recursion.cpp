// WITH RECURSIVE: a closure against SQL by hand, and reachability over uncertain edges against the
// same over certain ones.
#include "experiments.h"

namespace bench {
namespace {

constexpr const char *kClosure = R"(
    SELECT * FROM tp_query('WITH RECURSIVE up AS (
        TABLE parts UNION SELECT up.part, x.parent FROM up JOIN parts x ON x.part = up.parent) TABLE up')
    AS (part int, parent int, t int4range))";

constexpr const char *kClosureByHand = R"(
    WITH RECURSIVE up AS (
        TABLE parts UNION SELECT up.part, x.parent, up.t * x.t FROM up JOIN parts x ON x.part = up.parent AND up.t && x.t)
    SELECT part, parent, unnest(range_agg(t)) AS t FROM up GROUP BY part, parent)";

Query over_periods(const std::string &query) {
    return {"SELECT count(t) FROM (" + query + ") q",
            "SELECT count(*), NULL, sum(upper(t) - lower(t)), NULL FROM (" + query + ") q"};
}

// Eight levels. Each part moves once, to another parent on the level above.
void closure(Bench &bench) {
    Database &database = bench.database;
    const std::string width = std::to_string(bench.scaled(6250));
    database.run(
        "CREATE UNLOGGED TABLE parts AS SELECT part, (part / " + width + " - 1) * " + width +
        " + (hashint4(2 * part + version) & 1073741823) % " + width +
        " AS parent,"
        " CASE version WHEN 0 THEN int4range(0, moved) ELSE int4range(moved, 1000) END AS t"
        " FROM (SELECT part, 1 + (hashint4(-part) & 1073741823) % 999 AS moved FROM "
        "generate_series(" +
        width + ", 9 * " + width + " - 1) part) p, generate_series(0, 1) version");
    database.settle("parts");
    const Query own = over_periods(kClosure);
    const Query by_hand = over_periods(kClosureByHand);
    check_same("by hand", database.answer(own).value(), database.answer(by_hand).value());
    const std::vector<Seconds> times = database.time_in_turns({own, by_hand}, bench.runs());
    bench.report.table("closure",
                       {{"", "Time", "÷ `tp_query`"},
                        {"`tp_query`", seconds_text(times[0]), ""},
                        {"By hand", seconds_text(times[1]), ratio_text(times[1], times[0])}});
    database.run("DROP TABLE parts");
}

// Vertex 0 is the start. `edges` are those that a row i of the series adds.
struct Shape {
    const char *name;
    std::size_t edges_per_row;
    const char *edges;
    std::size_t vertices_per_row;
    std::size_t last_of_row = 0;  // 1 for the end of a ladder's other rail
};

constexpr Shape kShapes[] = {
    {"Ladder", 3, "(2 * i, 2 * i + 2), (2 * i + 1, 2 * i + 3), (2 * i, 2 * i + 1)", 2, 1},
    {"Tree", 1, "(i / 2, i + 1)", 1},
    {"Series-parallel", 4,
     "(3 * i, 3 * i + 1), (3 * i, 3 * i + 2), (3 * i + 1, 3 * i + 3), (3 * i + 2, 3 * i + 3)", 3},
};

Query reach(const std::string &table, std::size_t target) {
    const std::string from =
        "tp_query('WITH RECURSIVE seen(n) AS (SELECT 0 UNION SELECT b FROM seen JOIN " + table +
        " ON a = n) SELECT FROM seen WHERE n = " + std::to_string(target) +
        "') AS (t int4range, p float8)";
    return {"SELECT sum(p) FROM " + from, "SELECT count(*), sum(p), NULL, NULL FROM " + from};
}

void reachability(Bench &bench) {
    Database &database = bench.database;
    Table table = {{"Graph", "Edges", "Certain", "Uncertain", "Ratio"}};
    for (const Shape &shape : kShapes) {
        const std::size_t rows = bench.scaled(3000) / shape.edges_per_row;
        const std::size_t target = rows * shape.vertices_per_row + shape.last_of_row;
        database.run(
            "CREATE TABLE links AS SELECT a, b, int4range(0, 9) AS t, lineage(a || '-' || b, "
            "0.999) AS lineage"
            " FROM generate_series(0, " +
            std::to_string(rows - 1) + ") i, LATERAL (VALUES " + shape.edges +
            ") e(a, b);"
            "CREATE INDEX ON links (a)");
        for (const bool both_ways : {false, true}) {
            if (both_ways)
                database.run("INSERT INTO links SELECT b, a, t, lineage FROM links");
            database.run(
                "CREATE TABLE sure AS SELECT a, b, t FROM links; CREATE INDEX ON sure (a)");
            database.settle("links");
            database.settle("sure");
            const std::vector<Seconds> times = database.time_in_turns(
                {reach("sure", target), reach("links", target)}, bench.runs());
            table.push_back({shape.name, both_ways ? "both ways" : "one way",
                             seconds_text(times[0]), seconds_text(times[1]),
                             ratio_text(times[1], times[0])});
            database.run("DROP TABLE sure");
        }
        database.run("DROP TABLE links");
    }
    bench.report.table("reachability", table);
}

const Experiment kExperiments[] = {
    {"closure", "performance/recursion.md", closure},
    {"reachability", "performance/recursion.md", reachability},
};

}  // namespace
}  // namespace bench
