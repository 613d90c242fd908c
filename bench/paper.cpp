// The paper's experiments.
#include <algorithm>
#include <functional>

#include "experiments.h"
#include "in_memory.h"

namespace bench {
namespace {

Shape meteo_like(std::size_t rows) {
    return {rows, 80, {50, 50}, 0, false, true};
}

Shape webkit_like(std::size_t rows) {
    return {rows, static_cast<int>(rows / 3), {10000, 10000}, 0, true, false};
}

Shape spaced(std::size_t rows, int max_length, int max_distance, int rows_per_distance = 1) {
    return {rows, 1, {max_length, max_length}, max_distance, false, false, rows_per_distance};
}

// One line for each contender, over a series of shapes.
class Race {
  public:
    Race(Bench &bench, std::vector<std::string> columns)
        : bench_(bench), columns_(std::move(columns)) {}

    // A contender that has run out of time sits out the larger sizes.
    void add(const Shape &shape, bool only_intersection, bool larger_than_last) {
        bench_.database.load(shape, true);
        bench_.database.run(overlap_index(shape));
        skips_ = larger_than_last;
        for (const Operation operation : kOperations) {
            if (only_intersection && operation != Operation::Intersect)
                continue;
            const Answer expected = bench_.database.answer(with_tpset(operation, shape)).value();
            const auto in_server = [&](const std::string &name, const Query &query, int runs) {
                record(operation, name,
                       [&] { return bench_.race(name, query, expected, runs, bench_.limit()); });
            };
            in_server("tpset", with_tpset(operation, shape), bench_.runs());
            in_server("Window sweep", with_settings(window_sweep(operation), work_mem("4MB")), 1);
            in_server("NORM", norm(operation), 1);
            if (operation != Operation::Except)
                in_server("TPDB", tpdb(operation), 1);
            if (operation == Operation::Intersect) {
                const bool small_facts = shape.rows / shape.facts < 100;
                in_server("Overlap join", small_facts ? overlap_hash_join() : overlap_join(), 1);
                in_memory(shape, expected);
            }
        }
    }

    void report(const std::string &name, const std::string &title) const {
        Table table = {{""}};
        table[0].insert(table[0].end(), columns_.begin(), columns_.end());
        for (const auto &[operation, lines] : lines_) {
            for (const Series &line : lines) {
                table.push_back({meaning_of(operation).name + (": " + line.name)});
                for (const Seconds &value : line.values)
                    table.back().push_back(seconds_text(value, bench_.limit()));
            }
        }
        bench_.report.table(name, table);
        if (!title.empty())
            bench_.report.plot(name, title, columns_, lines_.at(Operation::Intersect));
    }

  private:
    void record(Operation operation, const std::string &name,
                const std::function<Seconds()> &measure) {
        std::vector<Series> &lines = lines_[operation];
        auto line = std::find_if(lines.begin(), lines.end(),
                                 [&](const Series &known) { return known.name == name; });
        if (line == lines.end())
            line = lines.insert(line, {name, {}});
        const bool out = skips_ && !line->values.empty() && !line->values.back();
        line->values.push_back(out ? std::nullopt : measure());
    }

    void in_memory(const Shape &shape, const Answer &expected) {
        const Relation r = generate(shape, 0);
        const Relation s = generate(shape, 1);
        const auto run = [&](const std::string &name, const std::function<Timed()> &contender) {
            record(Operation::Intersect, name + ", in memory", [&] {
                const Timed first = contender();
                check_same(name, expected, first.answer);
                return first.seconds && *first.seconds < 1
                           ? std::min(first.seconds, contender().seconds)
                           : first.seconds;
            });
        };
        run("tpset core", [&] { return core_intersection(r, s); });
        run("Timeline Index", [&] { return timeline_index_join(r, s, bench_.limit()); });
        run("OIP", [&] { return overlap_interval_partition_join(r, s); });
    }

    Bench &bench_;
    std::vector<std::string> columns_;
    std::map<Operation, std::vector<Series>> lines_;
    bool skips_ = false;
};

}  // namespace

void rivals(Bench &bench) {
    const std::size_t sizes[] = {bench.scaled(2000), bench.scaled(20000), bench.scaled(60000),
                                 bench.scaled(200000)};
    std::vector<std::string> columns;
    std::transform(std::begin(sizes), std::end(sizes), std::back_inserter(columns), count_text);
    Race by_size(bench, columns);
    for (const std::size_t rows : sizes)
        by_size.add({rows}, false, true);
    by_size.report("sizes", "Intersection of one fact, by rows in each table");

    Race by_facts(bench, {"1", "5", "10", "100", count_text(bench.scaled(30000))});
    for (const int facts : {1, 5, 10, 100, static_cast<int>(bench.scaled(30000))})
        by_facts.add({bench.scaled(60000), facts}, true, false);
    by_facts.report("facts", "Intersection of " + count_text(bench.scaled(60000)) +
                                 " rows in each table, by facts");

    Race by_kind(bench, {"Like Meteo", "Like Webkit"});
    by_kind.add(meteo_like(bench.scaled(200000)), false, false);
    by_kind.add(webkit_like(bench.scaled(200000)), false, false);
    by_kind.report("kinds", "");
}

void robustness(Bench &bench) {
    const std::size_t rows = bench.scaled(1000000);
    const Shape shapes[] = {spaced(rows, 3, 100),
                            spaced(rows, 3, 25),
                            spaced(rows, 3, 7),
                            {rows, 1, {100, 3}},
                            {rows, 1, {50, 10}},
                            {rows},
                            spaced(rows, 40, 3),
                            spaced(rows, 40, 3, 3),
                            {rows, 10},
                            {rows, 100},
                            {rows, static_cast<int>(bench.scaled(30000))},
                            meteo_like(rows),
                            webkit_like(rows)};

    Table table = {{"Facts", "Longest row in r, s", "Longest distance", "Overlapping factor",
                    "Union", "Except", "Intersect"}};
    std::vector<Query> queries;
    for (const Shape &shape : shapes) {
        bench.database.load(shape, false);
        const auto count = [&](Operation operation) {
            return *bench.database.answer(with_tpset(operation, shape))->rows;
        };
        table.push_back(
            {shape.timestamps   ? "80, like Meteo, `tstzrange`"
             : shape.text_facts ? "text, like Webkit"
                                : count_text(shape.facts),
             std::to_string(shape.max_length[0]) + ", " + std::to_string(shape.max_length[1]),
             std::to_string(shape.max_distance) +
                 (shape.rows_per_distance > 1
                      ? ", once in " + std::to_string(shape.rows_per_distance) + " rows"
                      : ""),
             fixed_text(count(Operation::Intersect) / count(Operation::Union), 2)});
        const std::string place = bench.database.set_aside();
        for (const Operation operation : kOperations)
            queries.push_back(with_settings(with_tpset(operation, shape), place));
    }

    const std::vector<Seconds> best = bench.database.time_in_turns(queries, bench.runs());
    bench.database.drop_set_aside();
    std::vector<Seconds> times[std::size(kOperations)];
    for (std::size_t i = 0; i < best.size(); i++) {
        times[i % std::size(kOperations)].push_back(best[i]);
        table[1 + i / std::size(kOperations)].push_back(seconds_text(best[i]));
    }

    for (const bool all : {false, true}) {
        table.push_back({all ? "Slowest ÷ fastest, all" : "Slowest ÷ fastest, without the last two",
                         "", "", ""});
        for (const std::vector<Seconds> &column : times) {
            const auto [fastest, slowest] =
                std::minmax_element(column.begin(), column.end() - (all ? 0 : 2));
            table.back().push_back(ratio_text(*slowest, *fastest));
        }
    }
    bench.report.table("robustness", table);
}

}  // namespace bench
