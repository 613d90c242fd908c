// Episodes against gaps-and-islands SQL, and the tests on whole rows against the anti join.
#include "experiments.h"

namespace bench {
namespace {

constexpr const char *kGap = "1";

// Numbers the episodes with a running count of the rows that come too late. It makes no lineage.
Query gaps_and_islands() {
    return over_sql(std::string(R"(
        SELECT min(ts) AS ts, max(te) AS te, NULL::text AS lineage, 1 - exp(sum(ln(1 - p))) AS p
        FROM (SELECT k, ts, te, p, count(*) FILTER (WHERE is_late) OVER (ORDER BY k, ts ROWS UNBOUNDED PRECEDING) AS n
              FROM (SELECT k, ts, te, p, coalesce(ts > max(te) OVER earlier + )") +
                    kGap + R"(, true) AS is_late
                    FROM plain_r
                    WINDOW earlier AS (PARTITION BY k ORDER BY ts ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                   ) marked) numbered
        GROUP BY n)");
}

// Keeps each episode's first row, with running totals from which the next one's tell the rest.
Query running_totals() {
    return over_sql(std::string(R"(
        SELECT * FROM (
            SELECT ts, lead(latest) OVER o AS te, NULL::text AS lineage, 1 - exp(lead(w) OVER o - w) AS p
            FROM (SELECT k, ts, max(te) OVER earlier AS latest, coalesce(sum(ln(1 - p)) OVER earlier, 0) AS w
                  FROM (SELECT k, ts, te, p FROM plain_r
                        UNION ALL SELECT DISTINCT k, 1e18::int8, 1e18::int8, 0 FROM plain_r) ended
                  WINDOW earlier AS (PARTITION BY k ORDER BY ts ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                 ) totals
            WHERE latest IS NULL OR ts > latest + )") +
                    kGap + R"(
            WINDOW o AS (PARTITION BY k ORDER BY ts)) firsts
        WHERE te IS NOT NULL)");
}

std::vector<std::string> episodes_row(Bench &bench, const std::string &name, const Shape &shape) {
    const std::string gap = kGap + std::string(shape.timestamps ? " * interval '10 minutes'" : "");
    const Query own = over_call("tp_episodes(NULL::r, " + gap + ")", shape.timestamps);
    const Answer expected = bench.database.answer(own).value();
    Query grouped = gaps_and_islands();
    Query totals = running_totals();
    const Seconds by_groups = bench.race_tuned("gaps and islands", grouped, expected);
    const Seconds by_totals = bench.race_tuned("running totals", totals, expected);
    const Seconds seconds = bench.database.time(own, bench.runs());
    return {name,
            fixed_text(*expected.rows, 0),
            seconds_text(seconds),
            seconds_text(by_groups),
            seconds_text(by_totals),
            ratio_text(std::min(by_groups, by_totals), seconds)};
}

std::vector<std::string> whole_rows_row(Bench &bench, const std::string &name, const Shape &shape) {
    std::vector<Query> queries;
    for (const std::string call : {"tp_anti_join", "tp_sometime", "tp_never", "tp_throughout"})
        queries.push_back(over_call(call + "(NULL::r, NULL::s, 'r.k = s.k')", shape.timestamps));

    // In each world a row passes exactly one of the two.
    const auto probability = [&](const Query &query) {
        return bench.database.answer(query).value().probability.value_or(0);
    };
    check_same("tp_sometime with tp_never",
               {{}, probability(over_call("r", shape.timestamps)), {}, {}},
               {{}, probability(queries[1]) + probability(queries[2]), {}, {}});

    const std::vector<Seconds> seconds = bench.database.time_in_turns(queries, bench.runs());
    std::vector<std::string> row = {name, seconds_text(seconds[0])};
    for (std::size_t i = 1; i < seconds.size(); i++)
        row.push_back(ratio_text(seconds[i], seconds[0]));
    return row;
}

void episodes(Bench &bench) {
    Table episodes = {
        {"", "Episodes", "tpset", "SQL, grouped", "SQL, running totals", "Best SQL ÷ tpset"}};
    Table whole_rows = {{"", "`tp_anti_join`", "`tp_sometime`", "`tp_never`", "`tp_throughout`"}};
    const Shape integers = {bench.scaled(1000000), 10};
    Shape texts = {integers.rows, static_cast<int>(bench.scaled(10000))};
    texts.text_facts = texts.timestamps = true;
    for (const auto &[name, shape] : {std::pair("10 integer facts, `int8range`", integers),
                                      std::pair("10K text facts, `tstzrange`", texts)}) {
        bench.database.load(shape, true);
        episodes.push_back(episodes_row(bench, name, shape));
        whole_rows.push_back(whole_rows_row(bench, name, shape));
    }
    bench.report.table("episodes", episodes);
    bench.report.table("whole rows", whole_rows);
}

const Experiment kEpisodes = {"episodes", "performance/episodes.md", episodes};

}  // namespace
}  // namespace bench
