// Queries that differ from the headline's in one respect, each timed in turns with its base.
#include "duckdb.h"
#include "experiments.h"

namespace bench {
namespace {

constexpr int kRuns = 3;
constexpr const char *kPage = "performance/everyday.md";

// Reads the fact too, which for some types has a price.
Query over_rows(const std::string &from) {
    Query query = over_call(from);
    query.timed = "SELECT count(k), count(t), sum(p), sum(pg_column_size(lineage)) FROM " + from;
    return query;
}

Query union_of(const std::string &suffix, const std::string &order = "") {
    const std::string call = "tp_union(NULL::r" + suffix + ", NULL::s" + suffix + ")";
    return over_rows(order.empty() ? call
                                   : "(SELECT * FROM " + call + " ORDER BY " + order + ") o");
}

// Makes r2 and s2 from r and s. `rest` follows the FROM.
void vary(Database &database, const std::string &columns, const std::string &rest = "") {
    database.run("DROP TABLE IF EXISTS r2, s2");
    for (const std::string name : {"r", "s"})
        database.run("CREATE UNLOGGED TABLE " + name + "2 AS SELECT " + columns +
                     ", lineage, p FROM " + name + " " + rest);
    database.settle("r2, s2");
}

class Races {
  public:
    Races(Bench &bench, const Shape &shape) : bench_(bench) {
        bench.database.load(shape, false);
        expected_ = bench.database.answer(union_of("")).value();
    }

    const Answer &expected() const { return expected_; }

    // `query` must have the answer of the union of r and s.
    void add(const std::string &name, const Query &query, const Query &base = union_of("")) {
        check_same(name, expected_, bench_.database.answer(query).value());
        const std::vector<Seconds> times =
            bench_.database.time_in_turns({query, base}, bench_.quick ? 1 : kRuns);
        rows_.push_back(
            {name, seconds_text(times[0]), seconds_text(times[1]), ratio_text(times[0], times[1])});
    }

    void add_varied(const std::string &name, const std::string &columns,
                    const std::string &rest = "") {
        vary(bench_.database, columns, rest);
        add(name, union_of("2"));
    }

    void report(const std::string &name, const std::string &base) {
        rows_.insert(rows_.begin(), {"", "Time", base, "Ratio"});
        bench_.report.table(name, std::exchange(rows_, {}));
    }

  private:
    Bench &bench_;
    Answer expected_;
    Table rows_;
};

Shape many_facts(const Bench &bench) {
    return {bench.scaled(1000000), static_cast<int>(bench.scaled(320000))};
}

// As in fact_text().
constexpr const char *kFileName = "('Source/module' || k % 97 || '/file' || k || '.cpp')";

// One that is not by code point, if the system has one.
std::string libc_collation(Database &database) {
    return database
        .run(R"(SELECT collname FROM pg_collation
                WHERE collprovider = 'c' AND collencoding IN (-1, pg_char_to_encoding('UTF8'))
                ORDER BY collname = 'en_US.utf8' DESC, collname ~ 'utf8' DESC, collname DESC)")[0]
                                                                                               [0]
        .as<std::string>();
}

void types_and_order(Bench &bench) {
    Database &database = bench.database;
    database.run(
        "CREATE EXTENSION IF NOT EXISTS citext; CREATE COLLATION IF NOT EXISTS ignoring_case"
        " (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
    Races races(bench, many_facts(bench));
    const std::string file = kFileName;
    for (const auto &[name, fact] : std::initializer_list<std::pair<const char *, std::string>>{
             {"`numeric(12, 2)`", "(k / 4.0)::numeric(12, 2)"},
             {"`float8`", "k / 3::float8"},
             {"`char(12)`", "k::char(12)"},
             {"`inet`", "inet '10.0.0.0' + k"},
             {"`int[]`", "ARRAY[k % 97, k]"},
             {"`jsonb`", "jsonb_build_object('id', k)"},
             {"`citext`", file + "::citext"},
             {"`text`, nondeterministic ICU collation", file + " COLLATE ignoring_case"}})
        races.add_varied(name, fact + " AS k, t");
    races.add_varied("`numrange` time", "k, numrange(lower(t), upper(t)) AS t");
    races.report("types", "Base");

    races.add("`int`", union_of("", "k, t"));
    vary(database, file + " AS k, t");
    const std::string libc = libc_collation(database);
    const Query in_icu = union_of("2", R"(k COLLATE "en-x-icu", t)");
    races.add("`text`, libc `" + libc + "`", union_of("2", "k COLLATE \"" + libc + "\", t"),
              union_of("2"));
    races.add("`text`, ICU `en`", in_icu, union_of("2"));
    races.add("`text`, ICU `en`, `work_mem` 4MB", with_settings(in_icu, work_mem("4MB")),
              with_settings(union_of("2"), work_mem("4MB")));
    races.report("order", "Without `ORDER BY`");
    database.run("DROP TABLE r2, s2");
}

void shapes(Bench &bench) {
    constexpr int kFacts = 1000;
    Database &database = bench.database;
    Races races(bench, {bench.scaled(250000), static_cast<int>(bench.scaled(kFacts))});

    // Facts that become one are moved apart in time.
    const std::string apart = "int8range(lower(t) + k * 10000, upper(t) + k * 10000) AS t";
    races.add_varied("Sorted input", "k, t", "ORDER BY k, t");
    races.add_varied("Half of the facts NULL", "CASE k % 2 WHEN 0 THEN k::text END AS k, " + apart);
    races.add_varied("One fact with half of the rows", "k * (k % 2) AS k, " + apart);
    races.add_varied("Three spellings of each `numeric`", "round(k, lower(t)::int % 3) AS k, t");
    races.add_varied("`numrange` bounds of 21 digits",
                     "k, numrange(lower(t) + 1 / 3.0, upper(t) + 1 / 3.0) AS t");
    races.add_varied("Six fact columns, 250 bytes",
                     "k, k::text AS a, repeat(md5(k::text), 7) AS b, k * 1.5 AS c, k % 2 = 0 AS d,"
                     " k::float8 AS e, t");

    for (const std::string name : {"r", "s"}) {
        database.run("DROP TABLE " + name + "2; CREATE UNLOGGED TABLE " + name +
                     "2 AS SELECT k, lower(t) AS ts, upper(t) AS te, lineage_formula(lineage) AS "
                     "event, p FROM " +
                     name + "; CREATE VIEW " + name +
                     "3 AS SELECT k, int8range(ts, te) AS t, lineage(event, p), p FROM " + name +
                     "2");
        database.run("CREATE TABLE " + name + "4 (LIKE " + name + ") PARTITION BY LIST (k)");
        std::string partitions;
        for (std::size_t k = 0; k < bench.scaled(kFacts); k++)
            partitions += "CREATE UNLOGGED TABLE " + name + "4_" + std::to_string(k) +
                          " PARTITION OF " + name + "4 FOR VALUES IN (" + std::to_string(k) + ");";
        database.run(partitions + "INSERT INTO " + name + "4 TABLE " + name);
    }
    database.settle("r2, s2");
    database.run("VACUUM (FREEZE, ANALYZE) r4, s4");
    races.add("Views that build the time and the lineage", union_of("3"));
    races.add("1,000 partitions, with the planning", union_of("4"));
    races.report("shapes", "Base");
    for (const char *statement : {"DROP TABLE r2, s2 CASCADE", "DROP TABLE r4", "DROP TABLE s4"})
        database.run(statement);
}

// Every row has a fact of its own, so nothing that is kept for each fact could stay small.
void memory(Bench &bench) {
    bench.database.load({bench.scaled(1000000), static_cast<int>(bench.scaled(1000000))}, false);
    vary(bench.database, std::string(kFileName) + "::citext AS k, t");
    Table table = {{"", "Memory"}};
    for (const std::string order : {"", "k, t"}) {
        const Query query = with_settings(union_of("2", order), work_mem("4MB"));
        table.push_back({order.empty() ? "Union" : "With `ORDER BY`",
                         fixed_text(Database::peak_memory(query), 0) + " MB"});
    }
    bench.report.table("memory", table);
    bench.database.run("DROP TABLE r2, s2");
}

void everyday(Bench &bench) {
    types_and_order(bench);
    shapes(bench);
    memory(bench);
}

void workers(Bench &bench) {
    Table table = {
        {"", "1 process", "2 processes", "Speed-up", "DuckDB, 2 threads", "2 processes ÷ DuckDB"}};
    Shape shapes[] = {{bench.scaled(1000000), 10}, many_facts(bench), many_facts(bench)};
    shapes[2].text_facts = true;
    for (const Shape &shape : shapes) {
        const Operation operation = shape.text_facts ? Operation::Intersect : Operation::Union;
        bench.database.load(shape, false);
        const Query alone = with_tpset(operation, shape);
        const Answer expected = bench.database.answer(alone).value();
        const std::vector<Seconds> times =
            bench.database.time_in_turns({alone, bench.with_worker(alone, expected)}, bench.runs());
        Seconds duck;
        if (shape.text_facts) {
            for (const auto &[its_operation, timed] :
                 run_duckdb(shape, bench.runs(), {operation})) {
                check_same("DuckDB", expected, timed.answer);
                duck = timed.seconds;
            }
        }
        table.push_back({meaning_of(operation).name + (", " + count_text(shape.facts)) +
                             (shape.text_facts ? " text facts" : " integer facts"),
                         seconds_text(times[0]), seconds_text(times[1]),
                         ratio_text(times[0], times[1]), seconds_text(duck),
                         ratio_text(times[1], duck)});
    }
    bench.report.table("workers", table);
}

const Experiment kExperiments[] = {{"everyday", kPage, everyday}, {"workers", kPage, workers}};

}  // namespace
}  // namespace bench
