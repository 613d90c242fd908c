// Hard lineages, and how time grows with a lineage's size.
#include "lineages.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>
#include <random>
#include <regex>

namespace bench {
namespace {

using Term = std::vector<int>;
using Dnf = std::vector<Term>;

// The baseline: Shannon expansion on the most frequent event, with independent parts split off.
class Shannon {
  public:
    Shannon(int events, double p, double limit) : events_(events), p_(p), limit_(limit) {}

    // The chance that no term holds; NaN once the time is up.
    double none(const Dnf &terms) {
        if (terms.size() < 2)
            return terms.empty() ? 1 : 1 - std::pow(p_, terms[0].size());
        if (timed_out_ || (timed_out_ = ++calls_ % 4096 == 0 && watch_.seconds() > limit_))
            return NAN;

        std::vector<int> leaders(events_);
        std::vector<int> uses(events_);
        std::iota(leaders.begin(), leaders.end(), 0);
        const auto leader = [&](int event) {
            while (leaders[event] != event)
                event = leaders[event] = leaders[leaders[event]];
            return event;
        };
        for (const Term &term : terms) {
            for (const int event : term) {
                uses[event]++;
                leaders[leader(event)] = leader(term[0]);
            }
        }
        Dnf parts[2];
        for (const Term &term : terms)
            parts[leader(term[0]) == leader(terms[0][0]) ? 0 : 1].push_back(term);
        if (!parts[1].empty())
            return none(parts[0]) * none(parts[1]);
        return expand(terms,
                      static_cast<int>(std::max_element(uses.begin(), uses.end()) - uses.begin()));
    }

  private:
    double expand(const Dnf &terms, int event) {
        Dnf if_true;
        Dnf if_false;
        bool satisfied = false;
        for (Term term : terms) {
            const auto found = std::find(term.begin(), term.end(), event);
            if (found == term.end())
                if_false.push_back(term);
            else
                term.erase(found);
            satisfied |= term.empty();
            if_true.push_back(std::move(term));
        }
        return (satisfied ? 0 : p_ * none(if_true)) + (1 - p_) * none(if_false);
    }

    int events_;
    double p_;
    double limit_;
    Stopwatch watch_;
    unsigned calls_ = 0;
    bool timed_out_ = false;
};

// From TPSET_DATA if it is set, else three random matchings.
Dnf bipartite(int size) {
    Dnf edges;
    if (data_folder()) {
        std::ifstream file(*data_folder() / ("bipartite" + std::to_string(size) + ".txt"));
        for (int i = 0, j = 0; file >> i >> j;)
            edges.push_back({i, j});
        return edges;
    }
    std::mt19937 random(1);
    std::vector<int> right(size);
    std::iota(right.begin(), right.end(), size);
    for (int round = 0; round < 3; round++) {
        std::shuffle(right.begin(), right.end(), random);
        for (int i = 0; i < size; i++)
            edges.push_back({i, right[i]});
    }
    return edges;
}

Seconds time_of(Bench &bench, const std::string &expression, int runs) {
    return bench.database.time({"SELECT " + expression + " FROM stored", ""}, runs);
}

double value_of(Bench &bench, const std::string &expression) {
    return bench.database.run("SELECT " + expression + " FROM stored")[0][0].as<double>();
}

std::string chain(std::size_t events) {
    return "SELECT lineage_or(lineage('v' || i, 0.01) & lineage('v' || i + 1, 0.01)) FROM "
           "generate_series(1, " +
           std::to_string(events - 1) + ") i";
}

void hard(Bench &bench) {
    const double limit = bench.quick ? 1 : 20;
    Table table = {{"Lineage", "Probability", "`probability`", "`lineage_influence`",
                    "Shannon expansion", "Ratio"}};
    const auto add = [&](const std::string &name) {
        const Seconds own = time_of(bench, "probability(l)", bench.runs());
        table.push_back({name, fixed_text(value_of(bench, "probability(l)"), 10), seconds_text(own),
                         seconds_text(time_of(bench, "(SELECT count(*) FROM lineage_influence(l))",
                                              bench.runs())),
                         "–", "–"});
        return own;
    };
    for (const int size : {10, 20, 30, 40}) {
        const Dnf edges = bipartite(size);
        store_lineage(bench, bipartite_lineage(size));
        const Seconds own = add("bipartite" + std::to_string(size));

        const Stopwatch watch;
        const double none = Shannon(2 * size + 1, 0.3, limit).none(edges);
        const Seconds baseline = std::isnan(none) ? std::nullopt : Seconds(watch.seconds());
        if (baseline)
            check_same("Shannon expansion", {{}, value_of(bench, "probability(l)"), {}, {}},
                       {{}, 1 - none, {}, {}});
        table.back()[4] = seconds_text(baseline, limit);
        table.back()[5] = (baseline ? "" : "> ") + ratio_text(baseline.value_or(limit), own);
    }
    for (const std::size_t events : {1000, 10000, 100000}) {
        store_lineage(bench, chain(bench.scaled(events)));
        add("chain of " + count_text(bench.scaled(events)));
    }
    bench.report.table("hard lineages", table);
}

void everyday(Bench &bench) {
    Table table = {{"Lineage", "No repeat", "One repeat", "Ratio"}};
    for (const std::string formula :
         {"(a | b) & !X", "(a | b) & !(X & c)", "(a | b | c) & !(X & d & e)"}) {
        Seconds times[2];
        for (const int repeat : {0, 1}) {
            std::string expression;
            for (const char symbol : formula) {
                const char name = symbol != 'X' ? symbol : repeat == 1 ? 'a' : 'x';
                expression += std::isalpha(name) == 0
                                  ? std::string(1, name)
                                  : "lineage('" + std::string(1, name) + "' || i, 0.3)";
            }
            // An SQL operator's precedence does not depend on its sign.
            expression.insert(expression.find('!'), "(").append(")");
            store_lineage(bench, "SELECT " + expression + " FROM generate_series(1, " +
                                     std::to_string(bench.scaled(2000000)) + ") i");
            times[repeat] = time_of(bench, "sum(probability(l))", bench.runs());
        }
        std::string shown;
        for (const char symbol : formula)
            shown += symbol == '|'   ? "∨"
                     : symbol == '&' ? "∧"
                     : symbol == '!' ? "¬"
                     : symbol == 'X' ? "a"
                                     : std::string(1, symbol);
        table.push_back({shown, seconds_text(times[0]), seconds_text(times[1]),
                         ratio_text(times[1], times[0])});
    }
    bench.report.table("everyday lineages", table);
}

void approximate(Bench &bench) {
    const auto event = [](int salt) {
        return "lineage('v' || (hashint4(i * 3 + " + std::to_string(salt) +
               ") & 65535) % 1000, 0.08)";
    };
    store_lineage(bench, "SELECT lineage_or(" + event(0) + " & " + event(1) +
                             " & CASE WHEN i % 50 = 0 THEN !" + event(2) + " ELSE " + event(2) +
                             " END) FROM generate_series(1, 1500) i");
    Table table = {{"Call", "Result", "Time"}};
    for (const std::string call :
         {"probability_bounds(l, 0.01)", "probability_bounds(l, 0.0001)",
          "probability_approx(l, 0.01, 0.01)", "probability_approx(l, 0.001, 0.01)"}) {
        const std::string result = call.find("bounds") != std::string::npos
                                       ? fixed_text(value_of(bench, "(" + call + ").low"), 5) +
                                             " to " +
                                             fixed_text(value_of(bench, "(" + call + ").high"), 5)
                                       : fixed_text(value_of(bench, call), 5);
        table.push_back({"`" + call + "`", result, seconds_text(time_of(bench, call, 1))});
    }
    bench.report.table("approximations", table);
}

}  // namespace

void store_lineage(Bench &bench, const std::string &query) {
    bench.database.run(
        "DROP TABLE IF EXISTS stored; CREATE UNLOGGED TABLE stored (l lineage);"
        "ALTER TABLE stored ALTER l SET STORAGE external; INSERT INTO stored " +
        query);
    bench.database.settle("stored");
}

std::string bipartite_lineage(int size) {
    std::string text = "false";
    for (const Term &edge : bipartite(size))
        text += " | v" + std::to_string(edge[0]) + ":0.3 & v" + std::to_string(edge[1]) + ":0.3";
    return "VALUES ('" + text + "')";
}

void lineages(Bench &bench) {
    hard(bench);
    everyday(bench);
    approximate(bench);
}

void growth(Bench &bench) {
    struct Job {
        const char *name;
        std::size_t size;
        const char *setup;  // N stands for the size, here and in the query
        const char *query;
    };
    const char *wide = "SELECT lineage_or(lineage('e' || i, 1e-7)) FROM generate_series(1, N) i";
    const char *deep =
        "SELECT (string_agg('e' || i || ':0.5' || CASE i % 2 WHEN 0 THEN '&(' ELSE '|(' END, '')"
        " || 'e1' || repeat(')', N))::lineage FROM generate_series(1, N) i";
    const char *events =
        "SELECT lineage('e' || i, 1e-7) FROM generate_series(1, N) i ORDER BY random()";
    const Job jobs[] = {
        {"`lineage_or` over rows", 1000000, events,
         "SELECT pg_column_size(lineage_or(l)) FROM stored"},
        {"Text out and in, by events", 1000000, wide,
         "SELECT pg_column_size(l::text::lineage) FROM stored"},
        {"`probability` of an OR, by events", 1000000, wide, "SELECT probability(l) FROM stored"},
        {"The same with a repeat", 1000000, wide, "SELECT probability(l & '!e1') FROM stored"},
        {"Text out and in, and `probability`, by depth", 1000, deep,
         "SELECT probability(l::text::lineage) FROM stored"},
        {"`tp_distinct` of equal ranges", 10000, events,
         "SELECT sum(p) FROM tp_distinct('SELECT int4range(0, 9), l FROM stored') AS (t int4range, "
         "p float8)"},
        {"`tp_distinct` of staggered ranges, reading only `p`", 1000, events,
         "SELECT sum(p) FROM tp_distinct('SELECT int8range(i, i + N), l FROM (SELECT l, "
         "row_number() OVER () AS i FROM stored) x')"
         " AS (t int8range, p float8)"},
    };

    Table table = {{"Job", "Size", "Time", "Memory", "Time at 10×", "Memory at 10×"}};
    for (const Job &job : jobs) {
        table.push_back({job.name, count_text(bench.scaled(job.size))});
        for (const std::size_t size : {bench.scaled(job.size), 10 * bench.scaled(job.size)}) {
            const auto sized = [&](const std::string &sql) {
                return std::regex_replace(sql, std::regex("\\bN\\b"), std::to_string(size));
            };
            store_lineage(bench, sized(job.setup));
            const Query query = {sized(job.query), ""};
            table.back().push_back(seconds_text(bench.database.time(query, 2)));
            table.back().push_back(fixed_text(Database::peak_memory(query), 0) + " MB");
        }
    }
    bench.report.table("growth", table);
}

}  // namespace bench
