// What it costs to keep a materialized table, and tp_for_portion against SQL by hand.
#include <algorithm>
#include <functional>

#include "experiments.h"

namespace bench {
namespace {

using std::string;
using std::to_string;

struct View {
    const char *name;
    const char *query;
};

constexpr View kViews[] = {
    {"Grouped count", "SELECT gate FROM seen GROUP BY gate HAVING count(*) >= 2"},
    {"Difference", "SELECT gate FROM seen EXCEPT SELECT gate FROM closed"},
    {"Join", "SELECT gate, crew FROM seen JOIN closed USING (gate)"},
    {"Episodes", "SELECT * FROM tp_episodes(NULL::seen, interval ''30 s'')"},
};

// Five detections a second at 100 gates, each of 3 to 20 seconds.
string detections(std::size_t first, std::size_t count) {
    return "INSERT INTO seen SELECT 'gate ' || (hashint8(i) & 65535) % 100,"
           " tstzrange(at, at + (3 + i % 18) * interval '1 s'), lineage('d' || i, 0.3 + i % 7 / "
           "10.0)"
           " FROM generate_series(" +
           to_string(first) + "::int8, " + to_string(first + count - 1) +
           ") i, LATERAL (SELECT timestamptz '2024-01-01' + i * interval '0.2 s') s(at)";
}

string time_of(std::size_t detection) {
    return "timestamptz '2024-01-01' + " + to_string(detection) + " * interval '0.2 s'";
}

// Each gate is closed for five minutes in every twenty, to beyond the last detection.
void load(Bench &bench, std::size_t rows) {
    bench.database.run(
        "DROP TABLE IF EXISTS seen, closed CASCADE;"
        "CREATE TABLE seen (gate text, t tstzrange NOT NULL, lineage lineage);"
        "CREATE TABLE closed AS SELECT 'gate ' || g AS gate, (g + n) % 5 AS crew,"
        " tstzrange(at, at + interval '5 min') AS t"
        " FROM generate_series(0, " +
        to_string(rows / 3000 + 9) +
        ") n, generate_series(0, 99) g,"
        " LATERAL (SELECT timestamptz '2024-01-01' + (n * 1200 + g * 9) * interval '1 s') s(at);" +
        detections(0, rows) +
        "; CREATE INDEX ON seen USING gist (t); CREATE INDEX ON closed USING gist (t)");
    bench.database.settle("seen, closed");
}

double seconds_of(Bench &bench, const string &sql) {
    const Stopwatch watch;
    bench.database.run(sql);
    return watch.seconds();
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

double median_seconds(Bench &bench, const std::function<string(int)> &statement) {
    std::vector<double> seconds(bench.quick ? 3 : 41);
    for (std::size_t i = 0; i < seconds.size(); i++)
        seconds[i] = seconds_of(bench, statement(static_cast<int>(i)));
    return median(seconds);
}

void materialize(Bench &bench, const View &view, bool deferred = false) {
    bench.database.run(string("SELECT tp_materialize(tp_create_view('asked', '") + view.query +
                       "'), 'kept', " + (deferred ? "true)" : "false)"));
}

void check_and_drop(Bench &bench) {
    if (bench.database.run("SELECT tp_refresh('kept', whole => true)")[0][0].as<long>() != 0)
        throw std::runtime_error("a materialized table differs from its view");
    bench.database.run("DROP VIEW asked CASCADE");
}

struct SmallChanges {
    double view;
    double batch;
    double review;
};

SmallChanges small_changes(Bench &bench, const View &view, std::size_t rows) {
    materialize(bench, view);
    const SmallChanges seconds = {
        *bench.database.time({"SELECT count(p), count(lineage) FROM asked", ""},
                             bench.quick ? 1 : 3),
        median_seconds(bench, [&](int i) { return detections(rows + 15 * i, 15); }),
        median_seconds(bench, [&](int i) {
            const std::size_t row = rows / 43 * (i + 1);
            return "UPDATE seen SET lineage = 'd" + to_string(row) + ":0.01' WHERE t @> " +
                   time_of(row) + " AND lower(t) = " + time_of(row);
        })};
    check_and_drop(bench);
    bench.database.run(
        "DELETE FROM seen WHERE lower(t) >= " + time_of(rows) +
        "; UPDATE seen SET lineage = tp_event(0.5) WHERE probability(lineage) < 0.1");
    bench.database.settle("seen");
    return seconds;
}

void report_small_changes(Bench &bench, std::size_t rows) {
    std::vector<SmallChanges> short_history;
    load(bench, rows / 10);
    for (const View &view : kViews)
        short_history.push_back(small_changes(bench, view, rows / 10));

    load(bench, rows);
    Table table = {{"", "View", "15 new rows", "View ÷ that", "÷ a tenth of the history",
                    "One probability", "View ÷ that", "÷ a tenth of the history"}};
    for (std::size_t i = 0; i < std::size(kViews); i++) {
        const SmallChanges seconds = small_changes(bench, kViews[i], rows);
        table.push_back({kViews[i].name, seconds_text(seconds.view), seconds_text(seconds.batch),
                         ratio_text(seconds.view, seconds.batch),
                         ratio_text(seconds.batch, short_history[i].batch),
                         seconds_text(seconds.review), ratio_text(seconds.view, seconds.review),
                         ratio_text(seconds.review, short_history[i].review)});
    }
    bench.report.table("small changes", table);
}

// In a loop in the server, so that neither the client nor a commit hides the difference.
double seconds_per_call(Bench &bench, const string &statement, std::size_t calls) {
    double best = 0;
    for (int run = 0; run < bench.runs(); run++) {
        bench.database.run("BEGIN");
        const double seconds = seconds_of(bench, "DO $do$ BEGIN FOR i IN 1 .. " + to_string(calls) +
                                                     " LOOP " + statement + "; END LOOP; END $do$");
        bench.database.run("ROLLBACK");
        best = run == 0 ? seconds : std::min(best, seconds);
    }
    return best / static_cast<double>(calls);
}

string microseconds_text(double seconds) {
    return fixed_text(seconds * 1e6, 0) + " µs";
}

void report_deferred(Bench &bench, std::size_t rows) {
    const string insertion = "INSERT INTO seen VALUES ('gate 1', tstzrange(" + time_of(rows) +
                             " + i * interval '1 s', " + time_of(rows + 15) +
                             " + i * interval '1 s'), tp_event(0.5))";
    const double plain = seconds_per_call(bench, insertion, bench.scaled(5000));
    bench.database.settle("seen");
    materialize(bench, kViews[0], true);
    const double noted = seconds_per_call(bench, insertion, bench.scaled(5000));
    check_and_drop(bench);
    bench.report.table("deferred", {{"", "Plain", "Deferred", "Deferred ÷ plain"},
                                    {"Insert of one row", microseconds_text(plain),
                                     microseconds_text(noted), ratio_text(noted, plain)}});
}

// The table is left as the change has made it.
std::vector<string> large_change(Bench &bench, const string &name, const string &change) {
    bench.database.run(
        "CREATE SCHEMA twin; CREATE TABLE twin.seen AS TABLE seen;"
        "CREATE INDEX ON twin.seen USING gist (t); SET search_path = twin, public");
    bench.database.settle("twin.seen");
    const double plain = seconds_of(bench, change);
    const Stopwatch watch;
    materialize(bench, kViews[0]);
    const double rebuild = watch.seconds();
    bench.database.run("RESET search_path; DROP SCHEMA twin CASCADE");

    materialize(bench, kViews[0]);
    bench.database.settle("seen, kept");
    const double followed = seconds_of(bench, change);
    check_and_drop(bench);
    return {name, seconds_text(plain), seconds_text(rebuild), seconds_text(followed),
            ratio_text(followed, plain + rebuild)};
}

void report_large_changes(Bench &bench, std::size_t rows) {
    bench.database.run("SET work_mem = '16MB'");
    bench.report.table("large changes",
                       {{"", "The change", "A rebuild", "Followed", "Followed ÷ both"},
                        large_change(bench, "Doubling the table", detections(rows, rows)),
                        large_change(bench, "Deleting its older half",
                                     "DELETE FROM seen WHERE lower(t) < " + time_of(rows))});
}

constexpr const char *kPeriod = "daterange('2024-06-01', '2024-09-01')";

// The best of several forms. Neither locks the rows first, so neither is safe beside other writers.
std::vector<string> portions_by_hand(const string &where) {
    const string period = kPeriod;
    const string rest =
        "INSERT INTO policy SELECT id, cover, part FROM old, LATERAL (VALUES"
        " (t * daterange(NULL, '2024-06-01')), (t * daterange('2024-09-01', NULL))) v(part)"
        " WHERE NOT isempty(part)";
    return {"WITH old AS (UPDATE policy p SET cover = 7, t = p.t * " + period +
                " FROM (SELECT ctid, * FROM policy WHERE " + where + " AND t && " + period +
                ") o WHERE p.ctid = o.ctid RETURNING o.*) " + rest,
            "WITH old AS (DELETE FROM policy WHERE " + where + " AND t && " + period +
                " RETURNING *) " + rest + " UNION ALL SELECT id, 7, t * " + period + " FROM old"};
}

string digest_after(Bench &bench, const string &statement) {
    bench.database.run("BEGIN; DO $do$ DECLARE i int := 1; BEGIN " + statement + "; END $do$");
    string digest =
        bench.database.run("SELECT sum(hashtext(policy::text)) FROM policy")[0][0].c_str();
    bench.database.run("ROLLBACK");
    return digest;
}

// As an application would send it: prepared, and one at a time.
double seconds_from_client(Bench &bench, const string &statement, std::size_t calls) {
    bench.database.run("PREPARE portion(int) AS " + statement + "; BEGIN");
    std::vector<double> seconds;
    for (std::size_t i = 1; i <= calls; i++)
        seconds.push_back(seconds_of(bench, "EXECUTE portion(" + to_string(i) + ")"));
    bench.database.run("ROLLBACK; DEALLOCATE portion");
    return median(seconds);
}

struct PortionJob {
    const char *name;
    const char *test;
    string value;
    std::size_t calls;
};

std::vector<string> portion_row(Bench &bench, const PortionJob &job) {
    const bool from_client = job.value == "$1";
    const string own = (from_client ? "SELECT" : "PERFORM") + string(" tp_for_portion(") + kPeriod +
                       ", 'UPDATE policy SET cover = $1 WHERE id " + job.test + " $2', 7, " +
                       job.value + ")";
    const auto time = [&](const string &statement) {
        bench.database.run("VACUUM FULL policy");
        bench.database.settle("policy");
        return (from_client ? seconds_from_client : seconds_per_call)(bench, statement, job.calls);
    };
    Seconds by_hand;
    for (const string &statement : portions_by_hand("id " + string(job.test) + " " + job.value)) {
        if (!from_client && digest_after(bench, statement) != digest_after(bench, own))
            throw std::runtime_error("tp_for_portion and SQL by hand disagree");
        keep_best(by_hand, time(statement));
    }
    const double seconds = time(own);
    const auto text = [&](double measured) {
        return job.calls > 1 ? microseconds_text(measured) : seconds_text(measured);
    };
    return {job.name, text(*by_hand), text(seconds), ratio_text(seconds, by_hand)};
}

void portions(Bench &bench) {
    const std::size_t many = bench.scaled(100000);
    bench.database.run(
        "CREATE TABLE policy AS SELECT id, 100 AS cover, daterange('2024-01-01', '2025-01-01') AS t"
        " FROM generate_series(1, " +
        to_string(2 * many) + ") id; CREATE INDEX ON policy (id)");
    bench.report.table(
        "portions",
        {{"", "SQL by hand", "`tp_for_portion`", "÷ SQL by hand"},
         portion_row(bench, {"One row by key, from a client", "=", "$1", bench.scaled(5000)}),
         portion_row(bench, {"The same in a loop in the server", "=", "i", bench.scaled(5000)}),
         portion_row(bench, {"100,000 rows", "<=", to_string(many), 1})});
    bench.database.run("DROP TABLE policy");
}

// Its tables have GiST indexes, which take long to build, so the quick mode has still fewer rows.
void live(Bench &bench) {
    const std::size_t rows = bench.quick ? 5000 : 2000000;
    report_small_changes(bench, rows);
    report_deferred(bench, rows);
    report_large_changes(bench, rows);
    bench.database.run("DROP TABLE seen, closed");
}

const Experiment kLive = {"live", "performance/live-data.md", live};
const Experiment kPortions = {"portions", "performance/live-data.md", portions};

}  // namespace
}  // namespace bench
