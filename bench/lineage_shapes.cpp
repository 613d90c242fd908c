// The lineages that ordinary queries make: joins, results that are fed back in, and counts.
#include <cmath>

#include "experiments.h"
#include "lineages.h"

namespace bench {
namespace {

using std::to_string;

struct Case {
    std::string name;
    std::string query;  // gives the lineage
    double expected;
    std::string call = "probability(l)";
    double tolerance = 1e-9;
};

struct Times {
    Seconds building;
    Seconds evaluating;
    std::string size;
};

Times measure(Bench &bench, const Case &one, int runs) {
    store_lineage(bench, one.query);
    const auto actual =
        bench.database.run("SELECT " + one.call + " FROM stored")[0][0].as<double>();
    if (!(std::fabs(actual / one.expected - 1) <= one.tolerance))
        throw std::runtime_error(one.name + " has the wrong probability");
    const auto bytes =
        bench.database.run("SELECT pg_column_size(l) FROM stored")[0][0].as<double>();
    const std::vector<Seconds> times = bench.database.time_in_turns(
        {{"SELECT l IS NULL FROM (" + one.query + " OFFSET 0) made(l)", "", "SET LOCAL jit = off;"},
         {"SELECT " + one.call + " FROM stored", ""}},
        runs);
    return {times[0], times[1], fixed_text(bytes / 1000, 0) + " kB"};
}

double any_of(double count, double p) {
    return -std::expm1(count * std::log1p(-p));
}

Case product(int rows) {
    const std::string p = "1.0::float8 / " + to_string(rows);
    return {"A join of " + count_text(rows) + " rows a side",
            "SELECT lineage_or(lineage('a' || i, " + p + ") & lineage('b' || j, " + p +
                ")) FROM generate_series(1, " + to_string(rows) + ") i, generate_series(1, " +
                to_string(rows) + ") j",
            std::pow(any_of(rows, 1.0 / rows), 2)};
}

Case inequality(int rows) {
    const std::string p = "1.0::float8 / " + to_string(rows);
    return {"A self-join of " + count_text(rows) + " rows on `<`",
            "SELECT lineage_or(lineage('a' || i, " + p + ") & lineage('a' || j, " + p +
                ")) FROM generate_series(1, " + to_string(rows) + ") i, generate_series(1, " +
                to_string(rows) + ") j WHERE i < j",
            any_of(rows, 1.0 / rows) - std::pow(1 - 1.0 / rows, rows - 1)};
}

Case keys(int count) {
    return {"A join on " + count_text(count) + " keys with 10 rows a side",
            "SELECT lineage_or(lineage(format('a%s_%s', k, i), 0.01) & lineage(format('b%s_%s', k, "
            "j), 0.01)) "
            "FROM generate_series(1, " +
                to_string(count) + ") k, generate_series(1, 10) i, generate_series(1, 10) j",
            any_of(count, std::pow(any_of(10, 0.01), 2))};
}

std::string fed_back(const std::string &next, int rounds) {
    return "WITH RECURSIVE rounds(n, l) AS (SELECT 0, lineage('start', 0.5) UNION ALL SELECT n + "
           "1, " +
           next + " FROM rounds WHERE n < " + to_string(rounds) +
           ") SELECT l FROM rounds WHERE n = " + to_string(rounds);
}

Case markov(int steps) {
    return {
        count_text(steps),
        fed_back("(l & lineage('stay' || n, 0.6)) | ((!l) & lineage('enter' || n, 0.2))", steps),
        1.0 / 3 + std::pow(0.4, steps) / 6};
}

constexpr const char *kGrid = R"(
CREATE OR REPLACE FUNCTION pg_temp.way_through(n int, p float8) RETURNS lineage LANGUAGE plpgsql AS $$
DECLARE reached lineage[] := '{true}' || array_fill('false'::lineage, ARRAY[n - 1]);
BEGIN
    FOR i IN 1..n LOOP FOR j IN 1..n LOOP
        IF i > 1 THEN reached[j] := reached[j] & lineage(format('down%s_%s', i, j), p); END IF;
        IF j > 1 THEN reached[j] := reached[j] | (reached[j - 1] & lineage(format('right%s_%s', i, j), p)); END IF;
    END LOOP; END LOOP;
    RETURN reached[n];
END $$)";

void joined(Bench &bench) {
    Table table = {{"Lineage", "Size", "Building", "`probability`", "Ratio"}};
    for (const Case &one :
         {product(200), product(bench.quick ? 50 : 1000), inequality(300), keys(300)}) {
        const Times times = measure(bench, one, std::min(bench.runs(), 3));
        table.push_back({one.name, times.size, seconds_text(times.building),
                         seconds_text(times.evaluating),
                         ratio_text(times.evaluating, times.building)});
    }
    bench.report.table("joins", table);
}

void against_bipartite(Bench &bench) {
    store_lineage(bench, bipartite_lineage(40));
    const Seconds unit =
        bench.database.time({"SELECT probability(l) FROM stored", ""}, 4 * bench.runs());
    bench.database.run(kGrid);

    // The grid's value is from a pass over its rows' states, and the rare one's from inclusion and
    // exclusion.
    const Case cases[] = {
        {"A result fed back in 100 times",
         fed_back("(l & lineage('a' || n, 0.7)) | (l & lineage('b' || n, 0.6))", 100),
         0.5 * std::pow(0.88, 100)},
        {"A way through a 14 by 14 grid", "SELECT pg_temp.way_through(14, 0.7)", 0.575869893785223},
        {"4,000 rare and tangled terms, estimated to 1%",
         "SELECT lineage_or(lineage('a' || i, 1e-5) & lineage('b' || (7 * i * i + 13 * k * k * k "
         "+ i * k) % 211, 1e-5)) "
         "FROM generate_series(1, 200) i, generate_series(1, 20) k",
         3.82e-7, "probability_estimate(l, 0.01, 1e-6)", 0.01},
        {"At least half of 10,000",
         "SELECT lineage_at_least(5000, lineage('a' || i, 0.5)) FROM generate_series(1, 10000) i",
         0.503989323069691},
    };
    Table table = {{"Lineage", "Size", "Building", "Evaluating", "Both ÷ `bipartite40`"},
                   {"`bipartite40`", "", "", seconds_text(unit), ""}};
    for (const Case &one : cases) {
        const Times times = measure(bench, one, bench.runs());
        table.push_back(
            {one.name, times.size, seconds_text(times.building), seconds_text(times.evaluating),
             ratio_text(times.building.value_or(0) + times.evaluating.value_or(0), unit)});
    }
    bench.report.table("shared parts and counts", table);
}

void chains(Bench &bench) {
    Table table = {{"Steps", "Size", "Building", "`probability`", "For each step"}};
    for (const int steps : {500, 1000, 2000}) {
        const auto scaled = static_cast<int>(bench.scaled(steps));
        const Times times = measure(bench, markov(scaled), std::min(bench.runs(), 2));
        table.push_back({count_text(scaled), times.size, seconds_text(times.building),
                         seconds_text(times.evaluating),
                         fixed_text(times.evaluating.value_or(0) * 1e6 / scaled, 1) + " µs"});
    }
    bench.report.table("markov chains", table);
}

const Experiment kShapes("shapes", "performance/lineage.md", [](Bench &bench) {
    joined(bench);
    against_bipartite(bench);
    chains(bench);
});

}  // namespace
}  // namespace bench
