// tp_query() against the calls that say the same, and on the histories of employees.
#include <fstream>

#include "experiments.h"

namespace bench {
namespace {

std::string tp_query(const std::string &sql, const std::string &facts) {
    return "tp_query($$" + sql + "$$) AS (" + facts + ", t int8range, lineage lineage, p float8)";
}

void against_calls(Bench &bench) {
    struct Pair {
        const char *sql;
        const char *facts;
        const char *call;
    };
    constexpr Pair kPairs[] = {
        {"SELECT k FROM r", "k int", "tp_distinct(NULL::r)"},
        {"TABLE r UNION TABLE s", "k int", "tp_union(NULL::r, NULL::s)"},
        {"TABLE r INTERSECT TABLE s", "k int", "tp_intersect(NULL::r, NULL::s)"},
        {"TABLE r EXCEPT TABLE s", "k int", "tp_except(NULL::r, NULL::s)"},
        {"SELECT * FROM r JOIN s ON r.k = s.k", "k int, l int",
         "tp_join('r', 's', 'r.k = s.k') AS (k int, l int, t int8range, lineage lineage, p "
         "float8)"},
        {"SELECT * FROM r LEFT JOIN s ON r.k = s.k", "k int, l int",
         "tp_left_join('r', 's', 'r.k = s.k') AS (k int, l int, t int8range, lineage lineage, p "
         "float8)"},
        {"SELECT k FROM r WHERE k IN (SELECT k FROM s)", "k int",
         "tp_semi_join(NULL::r, NULL::s, 'r.k = s.k')"},
        {"SELECT k FROM r WHERE NOT EXISTS (SELECT FROM s WHERE s.k = r.k)", "k int",
         "tp_anti_join(NULL::r, NULL::s, 'r.k = s.k')"},
    };

    bench.database.load({bench.scaled(500000), 1000}, false);
    Table table = {{"", "`tp_query`", "The call", "`tp_query` ÷ call"}};
    for (const Pair &pair : kPairs) {
        const Query query = over_call(tp_query(pair.sql, pair.facts));
        const Query call = over_call(pair.call);
        check_same(pair.sql, bench.database.answer(call).value(),
                   bench.database.answer(query).value());
        const std::vector<Seconds> times =
            bench.database.time_in_turns({query, call}, bench.runs());
        table.push_back({std::string("`") + pair.sql + "`", seconds_text(times[0]),
                         seconds_text(times[1]), ratio_text(times[0], times[1])});
    }
    bench.report.table("calls", table);
}

// Of a query with the column t. Its rows need not be merged.
Query over_days(const std::string &from, bool merged) {
    return {"SELECT count(q) FROM " + from + " q",
            std::string("SELECT ") + (merged ? "count(*)" : "NULL") +
                ", NULL, sum(upper(u) - lower(u)), NULL FROM (SELECT t * "
                "'[1985-01-01,2003-01-01)' AS u FROM " +
                from + " q) days"};
}

constexpr const char *kPaid = R"(
    SELECT emp, dept COLLATE "C", amount, greatest(w.ts, s.ts) AS ts, least(w.te, s.te) AS te
    FROM plain_works w JOIN plain_salary s USING (emp) WHERE w.ts < s.te AND s.ts < w.te)";

// Running sums of what starts and ends on each day.
std::string average_by_hand() {
    return std::string(R"((
        SELECT dept, total / n AS average, daterange(day, next) AS t
        FROM (SELECT dept, day, lead(day) OVER o AS next, sum(amount) OVER o AS total, sum(n) OVER o AS n
              FROM (SELECT dept, day, sum(n * amount) AS amount, sum(n)::int AS n
                    FROM ()") +
           kPaid + R"() paid, LATERAL (VALUES (ts, 1), (te, -1)) e (day, n) GROUP BY dept, day) days
              WINDOW o AS (PARTITION BY dept ORDER BY day ROWS UNBOUNDED PRECEDING)) sums
        WHERE n > 0))";
}

// From the top salary down, each row keeps the time that no higher one has covered.
std::string best_paid_by_hand() {
    return std::string(R"((
        SELECT dept, emp, unnest(range_agg(multirange(t) - higher)) AS t
        FROM (SELECT dept, emp, t, covered(multirange(t)) OVER o AS higher
              FROM (SELECT *, daterange(ts, te) AS t FROM ()") +
           kPaid + R"() paid WHERE ts < te OFFSET 0) paid
              WINDOW o AS (PARTITION BY dept ORDER BY amount DESC
                           RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) ranked
        WHERE NOT t <@ higher GROUP BY dept, emp))";
}

void employees(Bench &bench) {
    if (!data_folder())
        return bench.report.text("employees", "Skipped: `TPSET_DATA` is not set.\n");
    Database &database = bench.database;
    database.run("CREATE SCHEMA employees; SET search_path = employees, public");
    load_employees(database);
    database.run(
        "CREATE AGGREGATE covered(anymultirange) (SFUNC = multirange_union, STYPE = anymultirange, "
        "INITCOND = '{}')");
    const Query hash_join = over_days(
        "(SELECT emp, dept, amount, w.t * s.t AS t FROM works w JOIN salary s USING (emp) WHERE "
        "w.t "
        "&& s.t)",
        false);

    Table table = {
        {"", "Rows", "`tp_query`", "÷ hash join", "SQL by hand", "By hand ÷ `tp_query`"}};
    std::ifstream list(*data_folder() / "employees" / "queries.tsv");
    std::string name, rows, days, sql;
    std::getline(list, name);
    while (list >> name >> rows >> days && std::getline(list, sql)) {
        database.run("SELECT tp_create_view('question', $q$" + sql + "$q$)");
        const pqxx::result columns = database.run(
            "SELECT string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum) FROM "
            "pg_attribute WHERE attrelid = 'question'::regclass AND attnum > 0");
        database.run("DROP VIEW question");
        const Query query = over_days(
            "(SELECT * FROM tp_query($q$" + sql + "$q$) AS (" + columns[0][0].c_str() + "))", true);
        const Answer expected = {std::stod(rows), {}, std::stod(days), {}};
        check_same(name, expected, database.answer(query).value());

        std::vector<Query> contenders = {query, hash_join};
        if (name == "agg-1" || name == "agg-join") {
            contenders.push_back(
                over_days(name == "agg-1" ? average_by_hand() : best_paid_by_hand(), false));
            if (bench.quick)
                check_same(name + " by hand", expected, database.answer(contenders[2]).value());
            else
                bench.race_tuned(name + " by hand", contenders[2], expected);
        }
        std::vector<Seconds> times = database.time_in_turns(contenders, bench.runs());
        times.resize(3);
        table.push_back({name, rows, seconds_text(times[0]), ratio_text(times[0], times[1]),
                         seconds_text(times[2]), ratio_text(times[2], times[0])});
    }
    bench.report.table("employees", table);
    database.run("DROP SCHEMA employees CASCADE");
}

const Experiment kExperiments[] = {{"calls", "performance/sql.md", against_calls},
                                   {"employees", "performance/sql.md", employees}};

}  // namespace

void load_employees(Database &database) {
    const auto copy = [](const std::string &table, const std::string &file) {
        const std::string command = "gzip -dc \"$TPSET_DATA/employees/" + file +
                                    ".csv.gz\" | psql -qXc 'COPY employees." + table +
                                    " FROM STDIN CSV HEADER'";
        if (std::system(command.c_str()) != 0)
            throw std::runtime_error("cannot load " + file + ".csv.gz");
    };
    database.run("CREATE UNLOGGED TABLE employee (emp int PRIMARY KEY, born date, gender text)");
    copy("employee", "employee");
    for (const auto &[name, column, type] :
         {std::tuple<std::string, std::string, std::string>{"works", "dept", "text"},
          {"manages", "dept", "text"},
          {"title", "title", "text"},
          {"salary", "amount", "int"}}) {
        database.run("CREATE UNLOGGED TABLE plain_" + name + " (emp int, " + column + " " + type +
                     ", ts date, te date)");
        copy("plain_" + name, name);
        database.run("CREATE UNLOGGED TABLE " + name + " AS SELECT emp, " + column +
                     ", daterange(ts, nullif(te, '9999-01-01')) AS t FROM plain_" + name);
        database.settle(name + ", plain_" + name);
    }
    database.settle("employee");
}

}  // namespace bench
