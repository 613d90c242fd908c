// Random queries over random tables, both as SQL and as the model's Query.
#pragma once

#include <random>

#include "model.h"

namespace oracle {

// How the tables are stored, which decides the plan.
struct Storage {
    int copies = 1;  // of every row; they fill memory
    bool indexed = false;
    bool partitioned = false;
};

struct Generated {
    std::shared_ptr<Query> query;
    std::string operand;
    std::vector<std::string> names;  // of the facts
    bool certain;                    // a table without lineage
};

class Generator {
  public:
    Generator(unsigned seed, Storage storage)
        : random_(seed), storage_(storage), facts(pick(fact_types())), time(pick(time_types())) {
        for (int i = 0; i < kEvents; i++)
            ps.push_back(pick<double>({0, 1, 0.5, 0.5, 0.3, 0.9, 0.125, 0.75}));
        if (!time.subtype.empty())
            setup = "CREATE TYPE " + time.name + " AS RANGE (subtype = " + time.subtype + ");\n";
    }

    int below(std::size_t limit) { return static_cast<int>(random_() % limit); }

    std::string value(int number) {
        return "(" + (number == kNull ? "NULL" : pick(facts.spellings[number])) +
               ")::" + facts.name;
    }

    // A call whose result needs a column list.
    Generated call(std::size_t arity, int depth) {
        const Op last = storage_.partitioned ? Op::Except : Op::Full;
        const auto op = static_cast<Op>(1 + below(static_cast<int>(last)));
        Generated made = {std::make_shared<Query>(), "", {}, false};
        made.query->op = op;
        made.query->arity = arity;
        if (op == Op::Project)
            project(made, depth);
        else if (op == Op::Slice)
            slice(made, depth);
        else if (op == Op::Episodes)
            episodes(made, depth);
        else
            combine(made, depth);
        return made;
    }

    // SELECT ... FROM `made`, with its columns named `names`, t, lineage and p.
    std::string from(const Generated &made, const std::vector<std::string> &names) const {
        std::string list;
        for (const std::string &name : names)
            list += name + " " + facts.name + ", ";
        return made.operand + " AS (" + list + "t " + time.name + ", lineage lineage, p float8)";
    }

    std::vector<std::string> fresh_names(std::size_t count) {
        std::vector<std::string> names;
        while (names.size() < count)
            names.push_back("f" + std::to_string(name_count_++));
        return names;
    }

  private:
    std::mt19937 random_;
    Storage storage_;
    int name_count_ = 0;
    std::vector<Generated> tables_;

  public:
    const FactType facts;
    const TimeType time;
    std::vector<double> ps;
    std::string setup;  // the statements that make the tables

  private:
    template <typename T>
    T pick(const std::vector<T> &options) {
        return options[below(options.size())];
    }

    std::string quoted(const std::string &text) {
        const std::string tag = "$q" + std::to_string(name_count_++) + "$";
        return tag + text + tag;
    }

    Formula formula(int depth) {
        const int kind = depth == 0 ? 9 : below(16);
        if (kind > 4)
            return event(below(kEvents));
        if (kind > 2)
            return kind == 3 ? constant(below(4) > 0) : !formula(depth - 1);
        const Formula left = formula(depth - 1);
        return junction(kind == 0 ? '&' : '|', left, formula(depth - 1));
    }

    std::string with_probabilities(const std::string &text) const {
        std::string full;
        for (const char c : text)
            full +=
                std::isdigit(c) != 0 ? c + (":" + std::to_string(ps[c - '0'])) : std::string(1, c);
        return full;
    }

    std::pair<Bound, Bound> bounds() {
        // A discrete bound after the last point would be a cell of its own.
        const int a = below(kPoints - 1);
        const int b = below(kPoints - 1);
        Bound lower = {std::min(a, b), below(3) > 0};
        Bound upper = {std::max(a, b), below(3) == 0};
        if (below(8) == 0)
            lower.point.reset();
        if (below(8) == 0)
            upper.point.reset();
        return {lower, upper};
    }

    std::string row_of(Query &table, bool certain) {
        const auto [lower, upper] = bounds();
        Row row = {
            {}, time.cells(lower, upper), certain ? constant(true) : formula(2), storage_.copies};
        std::string sql = "(";
        while (row.fact.size() < table.arity) {
            row.fact.push_back(below(4) - 1);
            sql += value(row.fact.back()) + ", ";
        }
        sql += time.range(lower, upper);
        if (row.lineage.kind == 'e' && below(2) == 0)
            sql += ", '" + row.lineage.text + "'::lineage, " +
                   std::to_string(ps[row.lineage.text[1] - '0']);
        else if (!certain)
            sql += ", '" + with_probabilities(row.lineage.text) + "'::lineage, 0.99";
        table.rows.push_back(row);
        return sql + ")";
    }

    Generated new_table(std::size_t arity) {
        const std::string name = "t" + std::to_string(tables_.size());
        Generated table = {std::make_shared<Query>(), name, fresh_names(arity), below(6) == 0};
        table.query->arity = arity;
        const bool certain = table.certain;

        std::string columns;
        std::string keys;
        for (const std::string &column : table.names) {
            columns += column + " " + (below(4) == 0 ? facts.other_name : facts.name) + ", ";
            keys += column + ", ";
        }
        const bool partitioned = storage_.partitioned && arity > 0;
        setup += "CREATE TABLE " + name + " (" + columns + "t " + time.name +
                 (certain ? ")" : ", lineage lineage, p float8)") +
                 (partitioned ? " PARTITION BY HASH (" + table.names[0] + ");\n" : ";\n");
        for (int part = 0; partitioned && part < 3; part++)
            setup += "CREATE TABLE " + name + "_" + std::to_string(part) + " PARTITION OF " + name +
                     " FOR VALUES WITH (MODULUS 3, REMAINDER " + std::to_string(part) + ");\n";
        if (storage_.indexed)
            setup += "CREATE INDEX ON " + name + " (" + keys + "t);\n";

        std::string rows;
        for (int count = below(9); count > 0; count--)
            rows += (rows.empty() ? "" : ",\n  ") + row_of(*table.query, certain);
        if (!rows.empty())
            setup += "INSERT INTO " + name + " SELECT v.* FROM (VALUES\n  " + rows +
                     ") v, generate_series(1, " + std::to_string(storage_.copies) +
                     ") ORDER BY random();\n";
        tables_.push_back(table);
        return table;
    }

    Generated table(std::size_t arity) {
        for (const Generated &known : tables_) {
            if (known.query->arity == arity && below(3) == 0)
                return known;
        }
        return new_table(arity);
    }

    Generated operand(std::size_t arity, int depth, bool may_have_row_type) {
        if (depth > 0 && below(3) > 0)
            return call(arity, depth - 1);
        Generated made = table(arity);
        const std::string name = made.operand;
        made.operand =
            pick<std::string>({"'" + name + "'", "'" + name + "'::regclass", "'TABLE " + name + "'",
                               may_have_row_type ? "NULL::" + name : "'public." + name + "'"});
        return made;
    }

    // A condition cannot tell two columns of one name apart.
    Generated with_distinct_names(Generated made) {
        if (std::set<std::string>(made.names.begin(), made.names.end()).size() <
            made.names.size()) {
            made.names = fresh_names(made.names.size());
            made.operand = quoted("SELECT * FROM " + from(made, made.names));
        }
        return made;
    }

    void project(Generated &made, int depth) {
        const Generated r =
            depth > 0 ? call(made.query->arity + 1, depth - 1) : table(made.query->arity + 1);
        std::vector<std::string> names = depth > 0 ? fresh_names(r.names.size()) : r.names;
        const std::string source = depth > 0 ? from(r, names) : r.operand;
        names.pop_back();
        std::string list;
        for (const std::string &name : names)
            list += name + ", ";
        made.query->r = r.query;
        made.names = names;
        made.operand =
            "tp_distinct(" +
            quoted("SELECT " + list + (r.certain ? "t" : "t, lineage, p") + " FROM " + source) +
            ")";
    }

    void slice(Generated &made, int depth) {
        const Generated r = operand(made.query->arity, depth, false);
        auto [lower, upper] = bounds();
        const bool at_point = lower.point && below(2) == 0;
        if (at_point)
            lower = upper = {lower.point, true};
        made.query->r = r.query;
        made.query->slice = time.cells(lower, upper);
        made.names = r.names;
        made.operand = "tp_timeslice(" + r.operand + ", " +
                       (at_point ? time.point(*lower.point) : time.range(lower, upper)) + ")";
    }

    void episodes(Generated &made, int depth) {
        const Generated r = operand(made.query->arity, depth, false);
        made.query->r = r.query;
        made.query->gap = below(3);
        made.names = r.names;
        made.operand = "tp_episodes(" + r.operand + ", " + std::to_string(made.query->gap) + " * " +
                       time.step + ")";
    }

    void combine(Generated &made, int depth) {
        const char *names[] = {"tp_union",     "tp_intersect", "tp_except",     "tp_semi_join",
                               "tp_anti_join", "tp_sometime",  "tp_never",      "tp_throughout",
                               "tp_join",      "tp_left_join", "tp_right_join", "tp_full_join"};
        Query &query = *made.query;
        const bool pairs = query.op >= Op::Inner;
        const bool join = query.op >= Op::Semi;
        const std::size_t left_arity = pairs ? below(query.arity + 1) : query.arity;
        Generated r = operand(left_arity, depth, pairs);
        Generated s = operand(pairs  ? query.arity - left_arity
                              : join ? below(3)
                                     : query.arity,
                              depth, true);
        std::string condition;
        if (join) {
            r = with_distinct_names(r);
            s = with_distinct_names(s);
            condition = ", " + quoted(make_condition(query, r.names, s.names));
        }
        query.r = r.query;
        query.s = s.query;
        made.names = r.names;
        if (pairs)
            made.names.insert(made.names.end(), s.names.begin(), s.names.end());
        made.operand = names[static_cast<int>(query.op) - static_cast<int>(Op::Union)] +
                       ("(" + r.operand) + ", " + s.operand + condition + ")";
    }

    // One or two comparisons. Without NOT, unknown can be taken as false.
    std::string make_condition(Query &query, const std::vector<std::string> &r,
                               const std::vector<std::string> &s) {
        query.condition = [](const Fact &, const Fact &) { return true; };
        std::string sql = "true";
        for (int count = r.empty() || s.empty() ? 0 : below(6) / 2 + below(2); count > 0; count--) {
            const int i = below(r.size());
            const int j = below(s.size());
            const std::string op =
                pick<std::string>({"=", "=", "=", "IS NOT DISTINCT FROM", "<", "<>"});
            const bool either = sql != "true" && below(4) == 0;
            sql = "(" + sql + (either ? ") OR r." : ") AND r.") + r[i] + " " + op + " s." + s[j];
            query.condition = [=, before = query.condition](const Fact &a, const Fact &b) {
                const bool known = a[i] != kNull && b[j] != kNull;
                const bool test = op == "="    ? known && a[i] == b[j]
                                  : op == "<"  ? known && a[i] < b[j]
                                  : op == "<>" ? known && a[i] != b[j]
                                               : a[i] == b[j];
                return either ? before(a, b) || test : before(a, b) && test;
            };
        }
        return sql;
    }
};

}  // namespace oracle
