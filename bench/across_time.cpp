// The calls and functions that look across time, each against a plainer call and SQL by hand.
#include <cmath>
#include <numeric>

#include "experiments.h"
#include "nearest_peers.h"

namespace bench {
namespace {

using Row = std::vector<std::string>;

constexpr const char *kDuration = "6";

// `source` has the column t.
Query over_time(const std::string &source) {
    return {"SELECT count(t) FROM " + source,
            "SELECT count(*), NULL, sum(upper(t) - lower(t)), NULL FROM " + source};
}

// `query` has the columns ts and te.
Query over_bounds(const std::string &query) {
    return {"SELECT count(ts), count(te) FROM (" + query + ") q",
            "SELECT count(*), NULL, sum(te - ts), NULL FROM (" + query + ") q"};
}

// `query` has the column x.
Query over_values(const std::string &query) {
    const std::string sums = "SELECT count(*), sum(x), NULL, NULL FROM (" + query + ") q";
    return {sums, sums};
}

// The best of the queries by hand, each at its best settings. All must agree with tpset's.
Seconds best_by_hand(Bench &bench, const Query &own, std::vector<Query> queries) {
    const Answer expected = bench.database.answer(own).value();
    Seconds best;
    for (Query &query : queries)
        keep_best(best, bench.race_tuned("the SQL by hand", query, expected));
    return best;
}

// Certain copies of r and s, and r's starts as a log of three states.
void load(Bench &bench, int keys) {
    Shape shape = {bench.scaled(1000000), keys};
    shape.rows_per_distance = 3;
    bench.database.load(shape, true);
    bench.database.run(R"(
        DROP TABLE IF EXISTS certain_r, certain_s, log, history, samples;
        CREATE UNLOGGED TABLE certain_r AS SELECT k, t FROM r;
        CREATE UNLOGGED TABLE certain_s AS SELECT k, int8range(ts, te) AS t, id FROM plain_s;
        CREATE UNLOGGED TABLE log AS SELECT k, ts AS at, abs(hashint4(id) % 3) AS v FROM plain_r;
        CREATE UNLOGGED TABLE history AS
            SELECT k, abs(hashint4(id) % 3) AS v, int8range(ts, te) AS t FROM plain_r;
        CREATE UNLOGGED TABLE samples AS
            SELECT k, timestamptz '2024-01-01' + ts * interval '1 min' AS at, p AS v FROM plain_r)");
    bench.database.settle("certain_r, certain_s, log, history, samples");
}

Row moves_row(Bench &bench) {
    const std::vector<Seconds> seconds = bench.database.time_in_turns(
        {over_call("r"), over_call("tp_shift(NULL::r, 5)"), over_call("tp_widen(NULL::r, 2, 3)")},
        bench.runs());
    return {seconds_text(seconds[0]), ratio_text(seconds[1], seconds[0]),
            ratio_text(seconds[2], seconds[0])};
}

// Each fact's unbroken stretches. The first way numbers and groups them. The second keeps only the
// first row of each, which knows where the one before ended.
std::vector<Query> stretches_by_hand(const std::string &select, const std::string &where) {
    const std::string earlier =
        " WINDOW earlier AS (PARTITION BY k ORDER BY ts"
        " ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)";
    const std::string grouped = R"(
        SELECT min(ts) AS ts, max(te) AS te
        FROM (SELECT ts, te, count(*) FILTER (WHERE is_late) OVER (ORDER BY k, ts ROWS UNBOUNDED PRECEDING) AS n
              FROM (SELECT k, ts, te, coalesce(ts > max(te) OVER earlier, true) AS is_late FROM plain_r)" +
                                earlier + ") marked) numbered GROUP BY n";
    const std::string firsts = R"(
        SELECT ts, lead(latest) OVER (PARTITION BY k ORDER BY ts) AS te
        FROM (SELECT k, ts, max(te) OVER earlier AS latest
              FROM (SELECT k, ts, te FROM plain_r UNION ALL SELECT DISTINCT k, 1e18::int8, 1e18::int8 FROM plain_r) ended)" +
                               earlier + ") marked WHERE latest IS NULL OR ts > latest";
    return {over_bounds("SELECT " + select + " FROM (" + grouped + ") stretches WHERE " + where),
            over_bounds("SELECT " + select + " FROM (" + firsts + ") stretches WHERE " + where)};
}

// It counts on no two rows of a key having the same time.
Query states_by_hand() {
    return over_bounds(R"(
        SELECT at AS ts, lead(at) OVER (PARTITION BY k ORDER BY at) AS te
        FROM (SELECT k, at, v, lag(v) OVER (PARTITION BY k ORDER BY at) AS earlier FROM log) marked
        WHERE v IS DISTINCT FROM earlier)");
}

Row sweep_row(Bench &bench, const std::string &name, const Query &own, const std::string &table,
              const std::vector<Query> &by_hand) {
    const Seconds best = best_by_hand(bench, own, by_hand);
    const std::vector<Seconds> seconds = bench.database.time_in_turns(
        {own, over_time("tp_distinct(NULL::" + table + ")")}, bench.runs());
    return {name, seconds_text(seconds[0]), ratio_text(seconds[0], seconds[1]), seconds_text(best),
            ratio_text(best, seconds[0])};
}

void add_sweep_rows(Bench &bench, const std::string &keys, Table &table) {
    const std::string d = kDuration;
    table.push_back(sweep_row(bench, "`tp_held`, " + keys,
                              over_time("tp_held(NULL::certain_r, " + d + ")"), "certain_r",
                              stretches_by_hand("ts + " + d + " AS ts, te", "te - ts > " + d)));
    table.push_back(sweep_row(bench, "`tp_lasting`, " + keys,
                              over_time("tp_lasting(NULL::certain_r, " + d + ")"), "certain_r",
                              stretches_by_hand("ts, te", "te - ts >= " + d)));
    table.push_back(
        sweep_row(bench, "`tp_states`, " + keys,
                  over_time("tp_states('log', 'at', 'k') AS (k int, v int, t int8range)"),
                  "history", {states_by_hand()}));
}

Row nearest_row(Bench &bench) {
    const std::vector<Seconds> seconds = bench.database.time_in_turns(
        {over_time("tp_sometime(NULL::certain_r, NULL::certain_s, 'r.k = s.k')"),
         {"SELECT count(t), count(id) FROM tp_nearest(NULL::certain_r, NULL::certain_s, 'r.k = "
          "s.k',"
          " 10) AS (k int, s_k int, id int, t int8range)",
          {}}},
        bench.runs());
    return {seconds_text(seconds[1]), ratio_text(seconds[1], seconds[0])};
}

// On the rows' first instants, where all three mean the same.
Row nearest_peers_row(Bench &bench, int keys) {
    const Shape shape = {bench.scaled(1000000), keys};
    bench.database.load(shape, true);
    bench.database.run(R"(
        DROP TABLE IF EXISTS certain_r, certain_s;
        CREATE UNLOGGED TABLE certain_r AS SELECT k, int8range(ts, ts + 1) AS t FROM plain_r;
        CREATE UNLOGGED TABLE certain_s AS SELECT k, int8range(ts, ts + 1) AS t, id FROM plain_s)");
    bench.database.settle("certain_r, certain_s");
    const Query own = over_values(
        "SELECT id AS x FROM tp_nearest(NULL::certain_r, NULL::certain_s, 'r.k = s.k', 'infinity')"
        " AS (k int, s_k int, id int, t int8range)");
    const Answer expected = bench.database.answer(own).value();
    const NearestPeers peers = race_nearest_peers(shape, expected, bench.runs());
    return {seconds_text(bench.database.time(own, bench.runs())), seconds_text(peers.bedtools),
            seconds_text(peers.bedtools_sorted), seconds_text(peers.duckdb)};
}

Row against_hand(Bench &bench, const std::string &name, Query own,
                 const std::vector<Query> &by_hand) {
    const Seconds best = best_by_hand(bench, own, by_hand);
    const Seconds seconds = bench.race_tuned("tpset", own, bench.database.answer(own).value());
    return {name, seconds_text(seconds), seconds_text(best), ratio_text(best, seconds)};
}

Row time_avg_row(Bench &bench, const std::string &keys) {
    const std::string states = R"(
        (SELECT k, v, at AS ts, least(lead(at) OVER (PARTITION BY k ORDER BY at), at + '5 min') AS te
         FROM samples) states)";
    const std::string hours =
        "generate_series(date_bin('1 hour', ts, '2000-01-01'), te - interval '1 us', '1 hour')";
    const auto means = [](const std::string &parts) {
        return over_values(R"(
            SELECT sum(v * w) / sum(w) AS x
            FROM (SELECT k, hour, v, date_part('epoch', least(te, hour + '1 hour') - greatest(ts, hour)) AS w
                  FROM )" + parts +
                           " OFFSET 0) weighed GROUP BY k, hour");
    };
    return against_hand(bench, "`tp_time_avg` by key and hour, " + keys, over_values(R"(
            SELECT tp_time_avg(v, part) AS x
            FROM tp_states('samples', 'at', 'k', '5 min') AS (k int, v float8, t tstzrange), tp_buckets(t, '1 hour')
            GROUP BY k, lower(bucket))"),
                        {means(states + ", " + hours + " hour"),
                         means("(SELECT *, " + hours + " AS hour FROM " + states + ") parts")});
}

// Both read the same table, with its ranges.
Row episode_row(Bench &bench, const std::string &keys) {
    return against_hand(bench, "`tp_episode` with totals, " + keys, over_values(R"(
            SELECT count(*) * sum(p) + upper(episode) - lower(episode) AS x
            FROM (SELECT k, p, tp_episode(t, 1) OVER (PARTITION BY k ORDER BY lower(t)) AS episode FROM r) marked
            GROUP BY k, episode)"),
                        {over_values(R"(
            SELECT count(*) * sum(p) + max(te) - min(ts) AS x
            FROM (SELECT ts, te, p, count(*) FILTER (WHERE is_late) OVER (ORDER BY k, ts ROWS UNBOUNDED PRECEDING) AS n
                  FROM (SELECT k, lower(t) AS ts, upper(t) AS te, p,
                               coalesce(lower(t) > max(upper(t)) OVER earlier + 1, true) AS is_late
                        FROM r WINDOW earlier AS (PARTITION BY k ORDER BY lower(t)
                                                  ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) marked) numbered
            GROUP BY n)")});
}

// By the length of the run that ends at each frame.
double chance_of_run(const std::vector<double> &frames, std::size_t length) {
    std::vector<double> by_length(length);
    by_length[0] = 1;
    double reached = 0;
    for (const double p : frames) {
        reached += by_length.back() * p;
        const double broken = (1 - p) * std::accumulate(by_length.begin(), by_length.end(), 0.0);
        for (std::size_t i = length - 1; i > 0; i--)
            by_length[i] = by_length[i - 1] * p;
        by_length[0] = broken;
    }
    return reached;
}

Table frames_table(Bench &bench) {
    Table table = {{"Frames", "`tp_lasting`", "÷ a tenth of the frames", "`tp_held`"}};
    Seconds fewer;
    for (std::size_t count = 300; count <= (bench.quick ? 300 : 30000); count *= 10) {
        bench.database.run(
            "DROP TABLE IF EXISTS frames; CREATE UNLOGGED TABLE frames AS"
            " SELECT int4range(i, i + 1) AS t, lineage('f' || i) AS lineage,"
            " 0.85 + 0.1 * sin(i) AS p FROM generate_series(1, " +
            std::to_string(count) + ") i");
        std::vector<double> frames;
        for (std::size_t i = 1; i <= count; i++)
            frames.push_back(0.85 + 0.1 * std::sin(static_cast<double>(i)));
        const auto time = [&](const std::string &call) {
            const Query query =
                over_values("SELECT probability(lineage_or(lineage)) AS x FROM " + call);
            return bench.race(call, query, {1, chance_of_run(frames, 50), {}, {}}, 2);
        };
        const Seconds seconds = time("tp_lasting(NULL::frames, 50)");
        table.push_back({count_text(count), seconds_text(seconds), ratio_text(seconds, fewer),
                         seconds_text(time("tp_held(NULL::frames, 49)"))});
        fewer = seconds;
    }
    return table;
}

Row joined(Row first, const Row &second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

void across_time(Bench &bench) {
    Table moves = {{"", "Bare scan", "`tp_shift`", "`tp_widen`"}};
    Table sweeps = {{"", "tpset", "÷ `tp_distinct`", "Best SQL", "Best SQL ÷ tpset"}};
    Table totals = {{"", "tpset", "Best SQL", "Best SQL ÷ tpset"}};
    Table nearest = {{"", "`tp_nearest`", "÷ `tp_sometime`", "On points", "bedtools",
                      "bedtools, sorted files", "DuckDB, 2 threads"}};
    for (const int count : {1, 1000}) {
        const std::string keys = count == 1 ? "1 key" : "1,000 keys";
        load(bench, count);
        moves.push_back(joined({keys}, moves_row(bench)));
        add_sweep_rows(bench, keys, sweeps);
        totals.push_back(time_avg_row(bench, keys));
        totals.push_back(episode_row(bench, keys));
        const Row own = joined({keys}, nearest_row(bench));
        nearest.push_back(joined(own, nearest_peers_row(bench, count)));
    }
    bench.report.table("moves", moves);
    bench.report.table("sweeps", sweeps);
    bench.report.table("nearest", nearest);
    bench.report.table("totals", totals);
}

void long_runs(Bench &bench) {
    bench.report.table("frames", frames_table(bench));
}

const Experiment kAcrossTime = {"across-time", "performance/across-time.md", across_time};
const Experiment kLongRuns = {"long-runs", "performance/across-time.md", long_runs};

}  // namespace
}  // namespace bench
