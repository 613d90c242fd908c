// Small random tables, and beside each the cells of time and the worlds in which its rows hold.
// Those are worked out here, not by the extension.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "dice.h"

namespace worlds {

// A column's name gives its type: x and y are integers, n is a number, s a text and f a flag.
using Shape = std::string;

struct Table {
    const char *name;
    Shape shape;
    bool timed;
    bool uncertain;
    bool has_p;
};

inline const std::vector<Table> kTables = {
    {"a", "xy", true, true, true},    {"b", "xsn", true, true, false},
    {"c", "xyn", true, false, false}, {"d", "ysf", true, false, false},
    {"e", "xs", false, false, false}, {"g", "yf", false, true, false},
};

// No bound lies within a cell, so one instant stands for all of it.
constexpr int kCells = 5;

using Worlds = std::uint64_t;  // a bit for each; in world w, event e holds if w has bit e

class Universe {
  public:
    explicit Universe(Dice &dice) : dice_(dice), time_(dice.pick(kTimeTypes)) {
        for (int left = dice.one_in(8) ? 5 : 3; left > 0; left--)
            chances_.push_back(dice.one_in(12) ? dice.below(2) : (1 + dice.below(7)) / 8.0);
        for (const Table &table : kTables)
            add_table(table);
        add_worlds();
        if (dice.one_in(2))
            user_script += "ANALYZE a, b, c, d, e, g;\n";
    }

    std::string user_script;    // the tables as a user has them
    std::string oracle_script;  // a_rows and so on
    std::string worlds_script;

    const char *range_type() const { return time_.range; }
    int world_count() const { return 1 << chances_.size(); }

    std::string instant(int cell) const {
        return concat({"'", time_.instants[cell], "'::", time_.point});
    }

    double weight(int world) const {
        double product = 1;
        for (std::size_t event = 0; event < chances_.size(); event++)
            product *= world >> event & 1 ? chances_[event] : 1 - chances_[event];
        return product;
    }

  private:
    struct TimeType {
        const char *range;
        const char *point;
        bool discrete;  // if not, the odd cells are single points
        const char *instants[kCells];
    };

    static inline const std::vector<TimeType> kTimeTypes = {
        {"int4range", "int4", true, {"-1", "0", "1", "2", "3"}},
        {"int8range", "int8", true, {"0", "10", "20", "30", "5000000000"}},
        {"daterange",
         "date",
         true,
         {"1999-12-30", "1999-12-31", "2000-01-01", "2000-02-01", "2024-01-01"}},
        {"numrange", "numeric", false, {"-1", "0.5", "1", "2.25", "3"}},
        {"tstzrange",
         "timestamptz",
         false,
         {"1990-01-01", "1999-12-31 23:59", "2000-01-01", "2024-06-01 12:00", "2030-01-01"}},
    };

    struct Formula {
        std::string text;
        Worlds worlds;
    };

    std::string value(char column) {
        if (dice_.one_in(6))
            return "NULL";
        switch (column) {
            case 'n':
                return dice_.pick({"0.5", "1", "1.00", "2.50", "-1.5"});
            case 's':
                return dice_.pick({"'a'", "'b'", "'1'", "''"});
            case 'f':
                return dice_.pick({"true", "false"});
            default:
                return dice_.pick({"0", "1", "1", "2", "2", "3", "-1"});
        }
    }

    std::string range(int first, int last) const {
        if (last < first)
            return "empty";
        const auto at = [&](int cell) { return concat({"\"", time_.instants[cell], "\""}); };
        const std::string lower = first == 0                         ? "("
                                  : time_.discrete || first % 2 == 1 ? "[" + at(first)
                                                                     : "(" + at(first - 1);
        const std::string upper = last == kCells - 1                ? ")"
                                  : time_.discrete || last % 2 == 0 ? at(last + 1) + ")"
                                                                    : at(last) + "]";
        return lower + "," + upper;
    }

    Formula event(int number, bool bare) const {
        Worlds worlds = 0;
        for (int world = 0; world < world_count(); world++)
            worlds |= static_cast<Worlds>(world >> number & 1) << world;
        return {"e" + std::to_string(number) + (bare ? "" : ":" + std::to_string(chances_[number])),
                worlds};
    }

    Formula formula(int depth) {
        const int kind = dice_.below(depth == 0 ? 10 : 16);
        if (kind < 9)
            return event(dice_.below(chances_.size()), false);
        if (kind == 9)
            return dice_.one_in(4) ? Formula{"false", 0} : Formula{"true", ~Worlds{0}};
        const Formula a = formula(depth - 1);
        if (kind < 12)
            return {"!(" + a.text + ")", ~a.worlds};
        const Formula b = formula(depth - 1);
        return kind < 14 ? Formula{"(" + a.text + " & " + b.text + ")", a.worlds & b.worlds}
                         : Formula{"(" + a.text + " | " + b.text + ")", a.worlds | b.worlds};
    }

    void add_row(const Table &table, std::vector<std::string> &facts,
                 std::vector<std::string> &rows) {
        if (facts.empty() || !dice_.one_in(4)) {
            facts.clear();
            for (const char column : table.shape)
                facts.push_back(value(column));
        }
        std::vector<std::string> fields = facts;
        int cells = -1;
        if (table.timed) {
            const int first = dice_.below(kCells - dice_.below(2));
            const int last = dice_.one_in(20) ? first - 1 : first + dice_.below(kCells - first);
            fields.push_back("'" + range(first, last) + "'");
            cells = (1 << (last + 1)) - (1 << first);
        }
        Worlds worlds = ~Worlds{0};
        if (table.uncertain) {
            const int number = dice_.below(chances_.size());
            const Formula lineage =
                table.has_p && dice_.one_in(2) ? event(number, true) : formula(2);
            fields.push_back("'" + lineage.text + "'");
            if (table.has_p)
                fields.push_back(std::to_string(chances_[number]));
            worlds = lineage.worlds;
        }
        user_script += concat({"INSERT INTO ", table.name, " VALUES (", joined(fields), ");\n"});
        rows.push_back(concat({"(", joined(fields), ", ", std::to_string(cells), ", ",
                               std::to_string(static_cast<std::int64_t>(worlds)), ")"}));
    }

    void add_table(const Table &table) {
        const std::string name = table.name;
        std::vector<std::string> columns;
        for (const char column : table.shape)
            columns.push_back(column + std::string(column == 'n'   ? " numeric"
                                                   : column == 's' ? " text"
                                                   : column == 'f' ? " bool"
                                                   : name == "d"   ? " int8"
                                                                   : " int4"));
        if (table.timed)
            columns.push_back(concat({"t ", time_.range}));
        if (table.uncertain)
            columns.emplace_back("lineage lineage");
        if (table.has_p)
            columns.emplace_back("p float8");
        user_script += "CREATE TABLE " + name + " (" + joined(columns) + ");\n";
        oracle_script +=
            "CREATE TABLE " + name + "_rows (LIKE " + name + ", cells int4, worlds int8);\n";

        std::vector<std::string> facts;
        std::vector<std::string> rows;
        for (int left = dice_.one_in(25) ? 0 : 2 + dice_.below(table.timed ? 6 : 2); left > 0;
             left--)
            add_row(table, facts, rows);
        if (!rows.empty())
            oracle_script += "INSERT INTO " + name + "_rows VALUES " + joined(rows) + ";\n";
        oracle_script += "ANALYZE " + name + "_rows;\n";
        if (table.timed && dice_.one_in(4))
            user_script += "CREATE INDEX ON " + name + " (" + table.shape[0] + ", t);\n";
    }

    // The worlds that have any weight, each with its events at 0 or 1.
    void add_worlds() {
        std::vector<std::string> rows;
        for (int world = 0; world < world_count(); world++) {
            std::vector<std::string> events;
            events.reserve(chances_.size());
            for (std::size_t event = 0; event < chances_.size(); event++)
                events.push_back(
                    concat({"\"e", std::to_string(event), "\": ", world >> event & 1 ? "1" : "0"}));
            if (weight(world) > 0)
                rows.push_back(concat({"(", std::to_string(Worlds{1} << world), "::int8, '{",
                                       joined(events), "}'::jsonb)"}));
        }
        worlds_script = "CREATE TABLE worlds (world, events) AS VALUES " + joined(rows) +
                        ";\nANALYZE worlds;\n";
    }

    Dice &dice_;
    TimeType time_;
    std::vector<double> chances_;
};

}  // namespace worlds
