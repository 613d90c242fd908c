// tpset beside what users would do instead.
#include <fstream>
#include <sstream>

#include "duckdb.h"
#include "experiments.h"

namespace bench {
namespace {

// With many small facts a hash join on the fact beats any index.
Seconds race_overlap_join(Bench &bench, const Shape &shape, const Answer &expected) {
    if (shape.facts > 1) {
        Query hashed = overlap_hash_join();
        return bench.race_tuned("overlap join", hashed, expected);
    }
    bench.database.run(overlap_index(shape));
    return bench.race("overlap join", overlap_join(), expected, 1);
}

// The contenders that are timed in turns, in this order for each operation. A virtual machine may
// give idle memory back to its host, and the first of two runs then pays for getting it again.
enum Contender { kScan, kTpsetCold, kTpset, kCramped, kShared, kSweepCold, kSweep, kContenders };

struct Heat {
    Operation operation;
    Answer expected;
    Seconds sweep;  // while it was tuned
};

// Checks and tunes one operation's contenders, and adds them to `queries`.
Heat enter(Bench &bench, const Shape &shape, Operation operation, std::vector<Query> &queries) {
    const Query ours = with_tpset(operation, shape);
    const Answer expected = bench.database.answer(ours).value();
    const Query cramped = with_settings(ours, work_mem("4MB"));
    check_same("tpset, 4MB", expected, bench.database.answer(cramped).value());
    Query sweep = window_sweep(operation);
    const Seconds tuned = bench.race_tuned("window sweep", sweep, expected);
    // One fact cannot be shared out.
    const Query shared = shape.facts > 1 ? bench.with_worker(ours, expected) : Query{"SELECT", ""};
    queries.insert(queries.end(), {bare_scan(), ours, ours, cramped, shared, sweep, sweep});
    return {operation, expected, tuned};
}

}  // namespace

void headline(Bench &bench) {
    Table times = {{"", "Bare scan", "tpset", "tpset, cold", "tpset, 4MB", "tpset, 2 processes",
                    "Window sweep", "Overlap join", "Multiranges (time only)",
                    "DuckDB, 2 threads"}};
    Table ratios = {{"", "Best SQL ÷ tpset", "Best SQL ÷ tpset, cold", "Best SQL ÷ tpset, 4MB",
                     "DuckDB ÷ tpset", "tpset ÷ bare scan"}};
    Shape shapes[] = {{bench.scaled(1000000)},
                      {bench.scaled(1000000), static_cast<int>(bench.scaled(320000))}};
    shapes[1].text_facts = true;

    for (const Shape &shape : shapes) {
        bench.database.load(shape, true);
        const std::map<Operation, Timed> duckdb =
            run_duckdb(shape, bench.runs(), {std::begin(kOperations), std::end(kOperations)});
        std::vector<Query> queries;
        std::vector<Heat> heats;
        for (const Operation operation : kOperations)
            heats.push_back(enter(bench, shape, operation, queries));
        const std::vector<Seconds> all = bench.database.time_in_turns(queries, bench.runs());

        for (std::size_t i = 0; i < heats.size(); i++) {
            const auto &[operation, expected, tuned] = heats[i];
            const Seconds *own = &all[i * kContenders];
            const Seconds sweep = std::min({own[kSweepCold], own[kSweep], tuned});
            const Seconds ranges =
                bench.race("multiranges", multiranges(operation),
                           bench.database.answer(with_tpset_when_certain(operation)).value(), 1);
            const Seconds join = operation == Operation::Intersect
                                     ? race_overlap_join(bench, shape, expected)
                                     : Seconds();
            Seconds duck;
            if (duckdb.count(operation) > 0) {
                check_same("DuckDB", expected, duckdb.at(operation).answer);
                duck = duckdb.at(operation).seconds;
            }

            const std::string name = meaning_of(operation).name + (", " + count_text(shape.facts)) +
                                     (shape.text_facts ? " text facts" : " integer fact");
            const Seconds best = join ? std::min(join, sweep) : sweep;
            times.push_back({name, seconds_text(own[kScan]), seconds_text(own[kTpset]),
                             seconds_text(own[kTpsetCold]), seconds_text(own[kCramped]),
                             seconds_text(shape.facts > 1 ? own[kShared] : Seconds()),
                             seconds_text(sweep), seconds_text(join), seconds_text(ranges),
                             seconds_text(duck)});
            ratios.push_back({name, ratio_text(best, own[kTpset]),
                              ratio_text(best, own[kTpsetCold]), ratio_text(best, own[kCramped]),
                              ratio_text(duck, own[kTpset]), ratio_text(own[kTpset], own[kScan])});
        }
    }
    bench.report.table("headline times", times);
    bench.report.table("headline ratios", ratios);
}

// Detections of one site overlap, so the SQL sums logarithms and makes no lineage.
void detections(Bench &bench) {
    if (!data_folder())
        return bench.report.text("detections", "Skipped: `TPSET_DATA` is not set.\n");
    if (std::system("gzip -dc \"$TPSET_DATA/birdnet.csv.gz\" > build/birdnet.csv") != 0)
        throw std::runtime_error("cannot read birdnet.csv.gz");

    std::vector<std::vector<std::string>> rows;
    std::ifstream file("build/birdnet.csv");
    for (std::string line; std::getline(file, line);) {
        std::istringstream fields(line);
        rows.emplace_back();
        for (std::string field; std::getline(fields, field, ',');)
            rows.back().push_back(field);
    }
    rows.erase(rows.begin());
    Database &database = bench.database;
    database.run(
        "DROP TABLE IF EXISTS r, s, plain_r, plain_s, birds;"
        "CREATE TABLE birds (site text, species text, ts timestamp, te timestamp, p float8)");
    database.copy("birds", rows);
    for (const auto &[name, family] :
         {std::pair<std::string, std::string>("r", "Warbler"), {"s", "Thrush"}}) {
        const std::string source = " FROM birds WHERE species LIKE '%" + family + "'";
        database.run("CREATE TABLE " + name +
                     " AS SELECT site AS k, tsrange(ts, te) AS t, tp_event(p) AS lineage, p" +
                     source);
        database.run("CREATE TABLE plain_" + name +
                     " AS SELECT site COLLATE \"C\" AS k, ts, te, p" + source);
    }
    database.settle("r, s, plain_r, plain_s");

    Table table = {{"", "Rows", "tpset", "Window sweep (no lineage)", "Ratio"}};
    for (const Operation operation : kOperations) {
        const std::string result = operation == Operation::Union
                                       ? "1 - rq * sq) FROM w WHERE (r > 0 OR s > 0)"
                                   : operation == Operation::Intersect
                                       ? "(1 - rq) * (1 - sq)) FROM w WHERE r > 0 AND s > 0"
                                       : "(1 - rq) * sq) FROM w WHERE r > 0";
        const std::string windows = R"(WITH w AS (
            SELECT ts, lead(ts) OVER o AS te, sum(r) OVER o AS r, exp(sum(rl) OVER o) AS rq,
                   sum(s) OVER o AS s, exp(sum(sl) OVER o) AS sq
            FROM (SELECT k, ts, 1 AS r, ln(1 - p + 1e-15) AS rl, 0 AS s, 0::float8 AS sl FROM plain_r
                  UNION ALL SELECT k, te, -1, -ln(1 - p + 1e-15), 0, 0 FROM plain_r
                  UNION ALL SELECT k, ts, 0, 0, 1, ln(1 - p + 1e-15) FROM plain_s
                  UNION ALL SELECT k, te, 0, 0, -1, -ln(1 - p + 1e-15) FROM plain_s) events
            WINDOW o AS (PARTITION BY k ORDER BY ts ROWS UNBOUNDED PRECEDING)) SELECT count(*), sum()" +
                                    result + " AND ts < te";
        Query sweep = {windows, "SELECT *, NULL, NULL FROM (" + windows + ") totals"};

        Query ours = with_tpset(operation, {});
        ours.checked = "SELECT count, p, NULL, NULL FROM (" + ours.timed + ") totals (count, p)";
        const Answer expected = database.answer(ours).value();
        const Seconds own = database.time(ours, bench.runs());
        const Seconds theirs = bench.race_tuned("window sweep", sweep, expected);
        table.push_back({meaning_of(operation).name, fixed_text(*expected.rows, 0),
                         seconds_text(own), seconds_text(theirs), ratio_text(theirs, own)});
    }
    bench.report.table("detections", table);
}

}  // namespace bench
