// Large inputs: time for each row, memory, parallel workers and indexes.
#include "experiments.h"
#include "in_memory.h"

namespace bench {
namespace {

std::string nanoseconds_text(double seconds) {
    return fixed_text(seconds * 1e9, 0) + " ns";
}

void sizes(Bench &bench) {
    Table table = {{"Rows in each table", "Union", "For each row",
                    "The first size, timed beside it", "Ratio", "Memory", "Union, 4MB",
                    "Memory, 4MB", "Intersect", "tpset core, in memory", "OIP, in memory"}};
    // The first size takes turns with each size, since they are measured minutes apart.
    const Shape first = {bench.scaled(1000000)};
    bench.database.load(first, false);
    const Query reference =
        with_settings(with_tpset(Operation::Union, first), bench.database.set_aside());
    for (const std::size_t rows :
         {bench.scaled(1000000), bench.scaled(10000000), bench.scaled(50000000)}) {
        const Shape shape = {rows};
        bench.database.load(shape, false);
        const int runs = rows > 10000000 ? 2 : bench.runs();
        const Query large = with_tpset(Operation::Union, shape);
        const Query small = with_settings(large, work_mem("4MB"));
        const double memory[] = {Database::peak_memory(large), Database::peak_memory(small)};
        const Query intersection = with_tpset(Operation::Intersect, shape);
        const Answer expected = bench.database.answer(intersection).value();
        const std::vector<Seconds> best = bench.database.time_in_turns(
            {large, reference, small, reference, intersection, reference}, runs);
        const double per_row = *best[0] / static_cast<double>(2 * rows);
        const double first_per_row =
            *std::min({best[1], best[3], best[5]}) / static_cast<double>(2 * first.rows);
        table.push_back({count_text(rows), seconds_text(best[0]), nanoseconds_text(per_row),
                         nanoseconds_text(first_per_row), ratio_text(per_row, first_per_row),
                         fixed_text(memory[0], 0) + " MB", seconds_text(best[2]),
                         fixed_text(memory[1], 0) + " MB", seconds_text(best[4])});

        bench.database.run("DROP TABLE r, s");
        const Relation r = generate(shape, 0);
        const Relation s = generate(shape, 1);
        for (const auto contender : {core_intersection, overlap_interval_partition_join}) {
            const Timed timed = contender(r, s);
            check_same("a contender in memory", expected, timed.answer);
            table.back().push_back(seconds_text(std::min(timed.seconds, contender(r, s).seconds)));
        }
    }
    bench.database.drop_set_aside();
    bench.report.table("scale", table);
}

void planner(Bench &bench) {
    const Shape shape = {bench.scaled(10000000), 30000};
    Database &database = bench.database;
    database.load(shape, false);
    const Query all = with_tpset(Operation::Union, shape);
    const Answer expected = database.answer(all).value();

    Table table = {{"", "Time", "Compared with", "Its time", "Ratio"}};
    const auto add = [&](const std::string &name, Seconds seconds, const std::string &other,
                         Seconds its) {
        table.push_back(
            {name, seconds_text(seconds), other, seconds_text(its), ratio_text(its, seconds)});
    };
    const std::vector<Seconds> best =
        database.time_in_turns({all,
                                bench.with_worker(all, expected),
                                {"SELECT count(*) FROM tp_union(NULL::r, NULL::s)", ""}},
                               bench.runs());
    const Seconds alone = best[0];
    add("Leader and one worker", best[1], "one process", alone);
    add("`count(*)` only", best[2], "all columns", alone);

    database.run("CREATE INDEX ON r (k, t); CREATE INDEX ON s (k, t)");
    add("One fact, by index",
        database.time(over_call("tp_union(NULL::r, NULL::s) WHERE k = 7"), 50),
        "scanning that fact in both tables",
        database.time(over_call("(TABLE r UNION ALL TABLE s) scan WHERE k = 7"), 50));
    add("`LIMIT 10`, by index",
        database.time({"SELECT * FROM tp_union(NULL::r, NULL::s) LIMIT 10", ""}, 50), "all rows",
        alone);
    bench.report.table("planner", table);
}

}  // namespace

void scale(Bench &bench) {
    sizes(bench);
    planner(bench);
}

}  // namespace bench
