// A query's result: its rows, their lineage by the definitions, and their probability by brute
// force.
#pragma once

#include "across_time.h"
#include "types.h"

namespace oracle {

class Model {
  public:
    Model(std::vector<double> event_probabilities, TimeType time)
        : ps_(std::move(event_probabilities)), time_(std::move(time)) {
        for (unsigned world = 0; world < 1U << kEvents; world++) {
            if (weight(world) > 0)
                worlds_.push_back(world);
        }
    }

    struct Expected {
        Row row;
        double p;
    };

    std::vector<Expected> answer(const Query &query) const { return rows_of(*resolved(query)); }

  private:
    using Lineages = std::map<Fact, Formula>;

    // The same query, with a table of its rows for each operation that looks across time.
    std::shared_ptr<Query> resolved(Query query) const {
        query.r = query.r ? resolved(*query.r) : nullptr;
        query.s = query.s ? resolved(*query.s) : nullptr;
        if (!looks_across_time(query.op))
            return std::make_shared<Query>(query);

        std::vector<Row> s;
        for (const Expected &other : query.s ? rows_of(*query.s) : std::vector<Expected>())
            s.push_back(other.row);
        auto table = std::make_shared<Query>();
        table->arity = query.arity;
        for (const Expected &own : rows_of(*query.r)) {
            const Row row = query.s ? whole_row(query, own.row, s, worlds_) : own.row;
            if (possible(row.lineage))
                table->rows.push_back(row);
        }
        if (query.op == Op::Episodes)
            table->rows = episodes(table->rows, query.gap, [&](int last, int first) {
                return time_.distance(last, first);
            });
        return table;
    }

    std::vector<Expected> rows_of(const Query &query) const {
        if (query.op != Op::Table)
            return windows_of(query);
        std::vector<Expected> all;
        for (const Row &row : query.rows) {
            double p = 0;
            for (const unsigned world : worlds_)
                p += holds(row.lineage, world) ? weight(world) : 0;
            if (row.time.first <= row.time.last)
                all.push_back({row, p});
        }
        return all;
    }

    // Rows end where the lineage changes. Their probabilities come from the worlds alone.
    std::vector<Expected> windows_of(const Query &query) const {
        std::map<Fact, std::vector<Expected>> by_fact;
        for (int cell = 0; cell < time_.cell_count(); cell++) {
            std::map<Fact, double> ps;
            for (const unsigned world : worlds_) {
                for (const Fact &fact : snapshot(query, cell, world))
                    ps[fact] += weight(world);
            }
            const Lineages lineages = lineages_at(query, cell);
            for (const auto &[fact, p] : ps) {
                std::vector<Expected> &rows = by_fact[fact];
                if (!rows.empty() && rows.back().row.time.last == cell - 1 &&
                    rows.back().row.lineage == lineages.at(fact))
                    rows.back().row.time.last = cell;
                else
                    rows.push_back({{fact, {cell, cell}, lineages.at(fact)}, p});
            }
        }
        std::vector<Expected> all;
        for (const auto &[fact, rows] : by_fact)
            all.insert(all.end(), rows.begin(), rows.end());
        return all;
    }

    double weight(unsigned world) const {
        double product = 1;
        for (int i = 0; i < kEvents; i++)
            product *= (world >> i & 1) != 0 ? ps_[i] : 1 - ps_[i];
        return product;
    }

    bool possible(const Formula &formula) const {
        return std::any_of(worlds_.begin(), worlds_.end(),
                           [&](unsigned world) { return holds(formula, world); });
    }

    // The definitions' lineage of every fact. An operation leaves impossible ones out.
    Lineages lineages_at(const Query &query, int cell) const {
        const Lineages r = query.r ? lineages_at(*query.r, cell) : Lineages();
        const Lineages s = query.s ? lineages_at(*query.s, cell) : Lineages();
        Lineages out;
        const auto add = [&](const Fact &fact, const Formula &lineage) {
            Formula &known = out.emplace(fact, constant(false)).first->second;
            known = known | lineage;
        };

        for (const Row &row : query.rows) {
            if (row.time.contain(cell))
                add(row.fact, row.lineage);
        }
        const Op op = query.op;
        for (const auto &[a, own] : r) {
            Formula partners = constant(false);
            for (const auto &[b, theirs] : s) {
                if (op >= Op::Semi ? !query.condition(a, b) : a != b)
                    continue;
                partners = partners | theirs;
                if (op >= Op::Inner)
                    add(a + b, own & theirs);
            }
            if (op == Op::Project)
                add({a.begin(), a.end() - 1}, own);
            else if (op == Op::Union || (op == Op::Slice && query.slice.contain(cell)))
                add(a, own);
            else if (op == Op::Intersect || op == Op::Semi)
                add(a, own & partners);
            else if (op == Op::Except || op == Op::Anti)
                add(a, own & !partners);
            else if (op == Op::Left || op == Op::Full)
                add(a + Fact(query.s->arity, kNull), own & !partners);
        }
        for (const auto &[b, own] : s) {
            if (op == Op::Union)
                add(b, own);
            if (op != Op::Right && op != Op::Full)
                continue;
            Formula partners = constant(false);
            for (const auto &[a, theirs] : r)
                partners = query.condition(a, b) ? partners | theirs : partners;
            add(Fact(query.r->arity, kNull) + b, own & !partners);
        }

        for (auto entry = out.begin(); op != Op::Table && entry != out.end();)
            entry = possible(entry->second) ? std::next(entry) : out.erase(entry);
        return out;
    }

    std::vector<double> ps_;
    TimeType time_;
    std::vector<unsigned> worlds_;  // the possible ones
};

}  // namespace oracle
