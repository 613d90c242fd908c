#include "database.h"

#include <cmath>
#include <ctime>
#include <fstream>
#include <future>

namespace bench {
namespace {

pqxx::stream_to open_stream(pqxx::work &transaction, const std::string &table) {
#if PQXX_VERSION_MAJOR < 7
    return {transaction, table};
#else
    return pqxx::stream_to::raw_table(transaction, table);
#endif
}

// One step of time is ten minutes.
std::string timestamp_of(std::int64_t step) {
    const std::time_t seconds = 1000000000 + step * 600;
    std::tm fields{};
    char text[32];
    return {text, std::strftime(text, sizeof text, "%F %T+00", gmtime_r(&seconds, &fields))};
}

double private_megabytes(int process) {
    std::ifstream status("/proc/" + std::to_string(process) + "/status");
    for (std::string line; std::getline(status, line);) {
        if (line.rfind("RssAnon:", 0) == 0)
            return std::stod(line.substr(line.find(':') + 1)) / 1024;
    }
    throw std::runtime_error(
        "cannot read the backend's memory; the server must be on this machine");
}

}  // namespace

Database::Database(const std::string &name) : connection_(name.empty() ? "" : "dbname=" + name) {
    run("SET client_min_messages = warning; SET max_parallel_workers_per_gather = 0; SET jit = off;"
        "SET work_mem = '256MB'; SET maintenance_work_mem = '1GB';"
        "CREATE EXTENSION IF NOT EXISTS tpset; CREATE EXTENSION IF NOT EXISTS btree_gist;"
        "CREATE EXTENSION IF NOT EXISTS pg_prewarm");
}

pqxx::result Database::run(const std::string &sql) {
    return pqxx::nontransaction(connection_).exec(sql);
}

void Database::copy(const std::string &table, const std::vector<std::vector<std::string>> &rows) {
    pqxx::work transaction(connection_);
    pqxx::stream_to stream = open_stream(transaction, table);
    for (const std::vector<std::string> &row : rows)
        stream << std::tie(row[0], row[1], row[2], row[3], row[4]);
    stream.complete();
    transaction.commit();
}

void Database::load(const Shape &shape, bool plain_too) {
    run("DROP TABLE IF EXISTS r, s, plain_r, plain_s");
    const auto bound = [&](std::int64_t step) {
        return shape.timestamps ? timestamp_of(step) : std::to_string(step);
    };
    for (const int side : {0, 1}) {
        const std::string name = side == 0 ? "r" : "s";
        run("CREATE UNLOGGED TABLE " + name + " (k " + (shape.text_facts ? "text" : "int") +
            ", t " + (shape.timestamps ? "tstzrange" : "int8range") +
            ", lineage lineage, p float8)");
        pqxx::work transaction(connection_);
        pqxx::stream_to stream = open_stream(transaction, name);
        for (const Tuple &row : generate(shape, side)) {
            const std::string p = std::to_string(std::lround(row.p * 1000)) + "e-3";
            stream << std::make_tuple(fact_text(shape, row.fact),
                                      "[" + bound(row.start) + "," + bound(row.end) + ")",
                                      name + std::to_string(row.id) + ":" + p, p);
        }
        stream.complete();
        transaction.commit();

        const auto step = [&](const std::string &value) {
            return shape.timestamps ? "((extract(epoch FROM " + value + ") - 1e9) / 600)::int8"
                                    : value;
        };
        if (plain_too)
            run("CREATE UNLOGGED TABLE plain_" + name + " AS SELECT k" +
                (shape.text_facts ? " COLLATE \"C\"" : "") + " AS k, " + step("lower(t)") +
                " AS ts, " + step("upper(t)") +
                " AS te, substr(lineage_formula(lineage), 2)::int AS id, p FROM " + name);
    }
    settle(plain_too ? "r, s, plain_r, plain_s" : "r, s");
}

std::string Database::set_aside() {
    const std::string schema = "aside" + std::to_string(schemas_++);
    run("CREATE SCHEMA " + schema + "; ALTER TABLE r SET SCHEMA " + schema +
        "; ALTER TABLE s SET SCHEMA " + schema);
    return "SET LOCAL search_path = " + schema + ", public;";
}

void Database::drop_set_aside() {
    while (schemas_ > 0)
        run("DROP SCHEMA aside" + std::to_string(--schemas_) + " CASCADE");
}

void Database::settle(const std::string &tables) {
    run("VACUUM (FREEZE, ANALYZE) " + tables);
    run("SELECT pg_prewarm(name) FROM unnest('{" + tables + "}'::regclass[]) name");
    run("CHECKPOINT");
}

std::optional<pqxx::result> Database::run_within(const std::string &settings,
                                                 const std::string &sql, double limit,
                                                 double &seconds) {
    run("BEGIN;" + settings +
        "; SET LOCAL statement_timeout = " + std::to_string(std::lround(limit * 1000)));
    const Stopwatch watch;
    std::optional<pqxx::result> result = run_unless_cancelled(sql);
    seconds = watch.seconds();
    // A timeout at the very end of the query can hit the next statement instead.
    while (!run_unless_cancelled("ROLLBACK")) {
    }
    return result;
}

std::optional<pqxx::result> Database::run_unless_cancelled(const std::string &sql) {
    try {
        return run(sql);
    } catch (const pqxx::sql_error &error) {
        if (error.sqlstate() != "57014")
            throw;
        return std::nullopt;
    }
}

Seconds Database::time(const Query &query, int runs, double limit) {
    Seconds best;
    for (double seconds = 0; runs > 0 && run_within(query.settings, query.timed, limit, seconds);
         runs--)
        keep_best(best, seconds);
    return best;
}

std::vector<Seconds> Database::time_in_turns(const std::vector<Query> &queries, int runs) {
    std::vector<Seconds> best(queries.size());
    for (; runs > 0; runs--) {
        for (std::size_t i = 0; i < queries.size(); i++)
            keep_best(best[i], time(queries[i], 1));
    }
    return best;
}

void Database::check_parallel(const Query &query) {
    double seconds = 0;
    const std::optional<pqxx::result> plan = run_within(
        query.settings, "EXPLAIN (ANALYZE, TIMING OFF, FORMAT YAML) " + query.timed, 0, seconds);
    const auto text = plan.value()[0][0].as<std::string>();
    if (text.find("partitioned radix") == std::string::npos ||
        text.find("Workers Launched: 1") == std::string::npos)
        throw std::runtime_error("the plan is not parallel:\n" + text);
}

std::optional<Answer> Database::answer(const Query &query, double limit) {
    double seconds = 0;
    const std::optional<pqxx::result> result =
        run_within(query.settings, query.checked, limit, seconds);
    if (!result)
        return std::nullopt;
    const auto part = [&](int column) {
        return (*result)[0][column].is_null() ? std::nullopt
                                              : std::optional((*result)[0][column].as<double>());
    };
    return Answer{part(0), part(1), part(2), part(3)};
}

double Database::peak_memory(const Query &query) {
    Database fresh;
    const int process = fresh.run("SELECT pg_backend_pid()")[0][0].as<int>();
    const double before = private_megabytes(process);
    double peak = before;
    const std::future<Seconds> running =
        std::async(std::launch::async, [&] { return fresh.time(query, 1); });
    while (running.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
        peak = std::max(peak, private_megabytes(process));
    return peak - before;
}

}  // namespace bench
