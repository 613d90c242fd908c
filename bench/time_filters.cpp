// Filters on the time of a view, against a slice written around the view's query.
#include "pairs.h"

namespace bench {
namespace {

struct View {
    std::string name;
    std::string call;
    std::string columns;
};

std::string query_call(const std::string &query) {
    return "tp_query(" + quoted_sql(query) + ")";
}

const std::string kKeyed = "(k int, t int4range, lineage lineage, p float8)";
const View kViews[] = {
    {"difference", query_call("SELECT k FROM alarms EXCEPT SELECT k FROM repairs"), kKeyed},
    {"outer_join",
     query_call("SELECT k FROM alarms LEFT JOIN repairs r USING (k) WHERE r.v IS NULL"), kKeyed},
    {"total", query_call("SELECT expected(count(*)) FROM alarms"),
     "(n float8, t int4range, lineage lineage, p float8)"}};

// Returns the settings that find the tables and their views.
std::string make_schema(Database &database, const std::string &schema, std::size_t rows) {
    const std::string path = " search_path = " + schema + ", public;";
    database.run("CREATE SCHEMA " + schema + "; SET" + path);
    make_history(database, "alarms", rows, 1500);
    make_history(database, "repairs", rows, 500);
    for (const View &view : kViews)
        database.run("CREATE VIEW " + view.name + " AS SELECT * FROM " + view.call + " AS " +
                     view.columns);
    database.run("RESET search_path");
    return "SET LOCAL" + path;
}

std::string range_sql(std::size_t from, std::size_t until) {
    return "int4range(" + std::to_string(from) + ", " + std::to_string(until) + ")";
}

// The rows of a slice are cut to its period, so their durations are not compared.
Query counted(const std::string &from, const std::string &settings) {
    return {"SELECT count(t), sum(p) FROM " + from,
            "SELECT count(*), coalesce(sum(p), 0), NULL, NULL FROM " + from, settings};
}

// Through a generic plan, which knows nothing of the period.
Query prepared(Database &database, const std::string &view, const std::string &period,
               const std::string &settings) {
    const Query query = counted(view + " WHERE t && $1", "");
    database.run("BEGIN;" + settings + "PREPARE timed_" + view + " (int4range) AS " + query.timed +
                 "; PREPARE checked_" + view + " (int4range) AS " + query.checked + "; COMMIT");
    return {"EXECUTE timed_" + view + " (" + period + ")",
            "EXECUTE checked_" + view + " (" + period + ")",
            settings + "SET LOCAL plan_cache_mode = force_generic_plan;"};
}

void against_slices(Bench &bench, const std::string &settings, std::size_t start) {
    const std::string from = std::to_string(start);
    const std::string until = std::to_string(start + 1000);
    const std::string period = range_sql(start, start + 1000);
    const auto slice = [&](const View &view, const std::string &when) {
        return counted("tp_timeslice(" + view.call + ", " + when + ") AS " + view.columns,
                       settings);
    };
    Pairs pairs(bench, "Slice of");
    for (const View &view : kViews)
        pairs.same("`" + view.name + " WHERE t && $1`",
                   prepared(bench.database, view.name, period, settings), "the period",
                   slice(view, period));

    const View &view = kViews[0];
    const auto filtered = [&](const std::string &filter) {
        return counted(view.name + " WHERE " + filter, settings);
    };
    pairs.same("`difference WHERE t && (SELECT …)`", filtered("t && (SELECT " + period + ")"),
               "the period", slice(view, period));
    pairs.same("`difference WHERE upper(t) > … AND lower(t) < …`",
               filtered("upper(t) > " + from + " AND lower(t) < " + until), "the period",
               slice(view, period));
    pairs.apart("`difference WHERE t <@ …`", filtered("t <@ " + period), "the period",
                slice(view, period));
    pairs.same("`difference WHERE t @> …`", filtered("t @> " + from), "the instant",
               slice(view, from));
    pairs.same("`tp_timeslice(NULL::difference, …)`",
               counted("tp_timeslice(NULL::difference, " + from + ")", settings), "the instant",
               slice(view, from));

    bench.database.run("CREATE TEMP TABLE calendar AS SELECT int4range(i * " + from + ", i * " +
                       from + " + 200) AS day FROM generate_series(1, 10) i; ANALYZE calendar");
    std::string days;
    for (std::size_t day = 1; day <= 10; day++)
        days += std::string(day > 1 ? " UNION ALL " : "") + "SELECT * FROM tp_timeslice(" +
                view.call + ", " + range_sql(day * start, day * start + 200) + ") AS " +
                view.columns;
    pairs.same("`calendar JOIN difference ON t && day`",
               counted("calendar JOIN difference ON t && day", settings), "each of its ten days",
               counted("(" + days + ") days", settings));
    pairs.report("against slices");
}

void longer_history(Bench &bench, const std::string &longer, const std::string &shorter,
                    std::size_t start) {
    Pairs pairs(bench, "Compared with");
    for (const View &view : kViews) {
        const std::string from = view.name + " WHERE t && " + range_sql(start, start + 1000);
        pairs.same("`" + view.name + "`", counted(from, longer), "a tenth of the history",
                   counted(from, shorter));
    }
    pairs.report("longer history");
}

// The row is added to the tables, so this comes last.
void long_row(Bench &bench, const std::string &settings, std::size_t rows) {
    Pairs pairs(bench, "Compared with");
    for (const std::size_t part : {100, 10, 1}) {
        const std::string span = range_sql(rows / 2 - rows / 2 / part, rows / 2 + rows / 2 / part);
        bench.database.run("BEGIN;" + settings + "INSERT INTO alarms VALUES (-" +
                           std::to_string(part) + ", 0, " + span + ", lineage('long" +
                           std::to_string(part) + "', 0.5)); COMMIT");
        const std::string filter = " WHERE t @> " + std::to_string(rows / 2);
        pairs.same(
            "A row over " + std::to_string(100 / part) + "% of the history",
            with_settings(chances_from("difference" + filter), settings), "the whole view",
            with_settings(chances_from("(TABLE difference OFFSET 0) whole" + filter), settings));
    }
    pairs.report("long row");
}

void time_filters(Bench &bench) {
    const std::size_t rows = bench.scaled(1000000);
    const std::string longer = make_schema(bench.database, "longer", rows);
    const std::string shorter = make_schema(bench.database, "shorter", rows / 10);
    against_slices(bench, longer, rows / 20);
    longer_history(bench, longer, shorter, rows / 40);
    long_row(bench, longer, rows);
    bench.database.run("DROP SCHEMA longer, shorter CASCADE");
}

const Experiment kExperiment("time-filters", "performance/spellings.md", time_filters);

}  // namespace
}  // namespace bench
