// Aggregates that could read all valid rows again for each window, each against a query that asks
// about as much and does not.
#include "experiments.h"

namespace bench {
namespace {

const std::string kPlainPath = "SET LOCAL tpset.enable_running_state = off;";

// The table `name` (g, v, price, t), with about `valid` rows at once. With `uncertain` it has a
// lineage too. g has ten values, v a thousand, and price is cents / 100.
void make_rows(Database &database, const std::string &name, std::size_t rows, int valid,
               bool uncertain) {
    const auto random = [](int seed, std::size_t limit) {
        return "((hashint8extended(i, " + std::to_string(seed) + ") & 4611686018427387903) % " +
               std::to_string(limit) + ")::int";
    };
    database.run("CREATE UNLOGGED TABLE " + name +
                 " AS SELECT cents % 10 AS g, cents / 100 AS v, cents, (cents / 100.0)::numeric(8, "
                 "2) AS price, int8range(ts, ts + 1 + " +
                 random(1, 20 * valid) + ") AS t" +
                 (uncertain ? ", lineage('e' || i, (10 + i % 80) / 100.0) AS lineage" : "") +
                 " FROM (SELECT i, " + random(2, 100000) + " AS cents, " + random(3, 10 * rows) +
                 " AS ts FROM generate_series(1::int8, " + std::to_string(rows) + ") i) random");
    database.settle(name);
}

// Reads the probabilities, but no lineage.
Query chances(const std::string &query) {
    const std::string from = " FROM tp_query('" + query + "') AS (t int8range, p float8)";
    return {"SELECT count(t), sum(p)" + from,
            "SELECT count(*), sum(p), sum(upper(t) - lower(t)), NULL" + from};
}

struct Call {
    std::string text;
    std::string type;
};

// The answer's second part is a checksum of the values.
Query values(const Call &call, const std::string &table) {
    const std::string from = " FROM tp_query('SELECT " + call.text + " FROM " + table +
                             "') AS (value " + call.type + ", t int8range)";
    return {
        "SELECT count(value), count(t)" + from,
        "SELECT count(*), sum(abs(hashtext(value::text)::int8)), sum(upper(t) - lower(t)), NULL" +
            from};
}

class Comparisons {
  public:
    explicit Comparisons(Bench &bench) : bench_(bench) {}

    void add(const std::string &name, const Query &query, const std::string &other_name,
             const Query &other) {
        const std::vector<Seconds> times =
            bench_.database.time_in_turns({query, other}, bench_.runs());
        table.push_back({"`" + name + "`", seconds_text(times[0]), "`" + other_name + "`",
                         seconds_text(times[1]), ratio_text(times[0], times[1])});
    }

    void check(const std::string &name, const Query &query, const Query &same) {
        check_same(name, bench_.database.answer(same).value(),
                   bench_.database.answer(query).value());
    }

    Table table = {{"", "Time", "Compared with", "Its time", "Ratio"}};

  private:
    Bench &bench_;
};

void values_in_order(Bench &bench) {
    const Call distinct = {"count(DISTINCT v)", "int8"};
    const Call average = {"avg(v)", "numeric"};
    const std::pair<Call, Call> pairs[] = {
        {{"count(DISTINCT v::numeric)", "int8"}, distinct},
        {{"count(DISTINCT ARRAY[v])", "int8"}, distinct},
        {{"array_agg(DISTINCT g)", "int[]"}, distinct},
        {{"array_agg(DISTINCT v)", "int[]"}, distinct},
        {{"percentile_cont(0.5) WITHIN GROUP (ORDER BY v)", "float8"}, average},
        {{"percentile_disc(0.9) WITHIN GROUP (ORDER BY price)", "numeric"}, average},
        {{"mode() WITHIN GROUP (ORDER BY v)", "int"}, average}};
    make_rows(bench.database, "spans", bench.scaled(200000), 400, false);
    make_rows(bench.database, "sample", 500, 100, false);
    Comparisons comparisons(bench);
    for (const auto &[call, other] : pairs) {
        comparisons.check(call.text, values(call, "sample"),
                          with_settings(values(call, "sample"), kPlainPath));
        comparisons.add(call.text, values(call, "spans"), other.text, values(other, "spans"));
    }
    bench.database.run("DROP TABLE spans, sample");
    bench.report.table("values in order", comparisons.table);
}

void any_row_beyond(Bench &bench) {
    make_rows(bench.database, "spans", bench.scaled(200000), 400, true);
    const Query filter = chances("SELECT FROM spans WHERE v > 100");
    Comparisons comparisons(bench);
    for (const std::string condition : {"max(v) > 100", "max(price) >= 101", "bool_or(v > 100)",
                                        "min(-v) < -100", "count(*) FILTER (WHERE v > 100) > 0"}) {
        const Query having = chances("SELECT FROM spans HAVING " + condition);
        comparisons.check(condition, having, filter);
        comparisons.add("HAVING " + condition, having, "WHERE v > 100", filter);
    }
    bench.database.run("DROP TABLE spans");
    bench.report.table("any row beyond", comparisons.table);
}

void numeric_thresholds(Bench &bench) {
    make_rows(bench.database, "spans", bench.scaled(10000), 10, true);
    const auto having = [](const std::string &condition) {
        return chances("SELECT FROM spans HAVING " + condition);
    };
    const std::string integers = "sum(cents) > 250000";
    Comparisons comparisons(bench);
    comparisons.check("the sum", having("sum(price) > 2500"), having(integers));
    comparisons.check("the average", having("avg(price) > 500"), having("sum(cents - 50000) > 0"));
    for (const std::string condition : {"sum(price) > 2500", "avg(price) > 500"})
        comparisons.add("HAVING " + condition, having(condition), "HAVING " + integers,
                        having(integers));
    bench.database.run("DROP TABLE spans");
    bench.report.table("numeric thresholds", comparisons.table);
}

const Experiment kExperiments[] = {
    {"values-in-order", "performance/aggregates.md", values_in_order},
    {"any-row-beyond", "performance/aggregates.md", any_row_beyond},
    {"numeric-thresholds", "performance/aggregates.md", numeric_thresholds}};

}  // namespace
}  // namespace bench
