// What a query means, by brute force: the ordinary relational operation at every time point in
// every possible world. No sort, no sweep, and nothing of the product's code.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <tuple>

#include "formula.h"

namespace oracle {

constexpr int kEvents = 6;
constexpr int kNull = -1;

// Values are numbers in ascending order, or kNull.
using Fact = std::vector<int>;

// Time is a few cells, each a point or the gap between two. The first and last are unbounded.
struct Cells {
    int first;
    int last;

    bool contain(int cell) const { return first <= cell && cell <= last; }
};

struct Row {
    Fact fact;
    Cells time;
    Formula lineage;
};

enum class Op {
    Table,
    Project,
    Slice,
    Union,
    Intersect,
    Except,
    Semi,
    Anti,
    Inner,
    Left,
    Right,
    Full
};

struct Query {
    Op op = Op::Table;
    std::size_t arity = 0;
    std::shared_ptr<Query> r;
    std::shared_ptr<Query> s;
    std::vector<Row> rows;
    Cells slice = {};
    std::function<bool(const Fact &, const Fact &)> condition;
};

inline Fact operator+(Fact a, const Fact &b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

// The facts of one world at one time.
inline std::set<Fact> snapshot(const Query &query, int cell, unsigned world) {
    const std::set<Fact> r = query.r ? snapshot(*query.r, cell, world) : std::set<Fact>();
    const std::set<Fact> s = query.s ? snapshot(*query.s, cell, world) : std::set<Fact>();
    std::set<Fact> out;
    const auto keep = [&](bool wanted, const Fact &fact) {
        if (wanted)
            out.insert(fact);
    };

    for (const Row &row : query.rows)
        keep(row.time.contain(cell) && holds(row.lineage, world), row.fact);
    const Op op = query.op;
    for (const Fact &a : r) {
        bool matched = false;
        for (const Fact &b : s) {
            const bool match = op >= Op::Semi ? query.condition(a, b) : a == b;
            matched |= match;
            keep(match && op >= Op::Inner, a + b);
        }
        if (op == Op::Project)
            out.emplace(a.begin(), a.end() - 1);
        keep(op == Op::Union || (op == Op::Slice && query.slice.contain(cell)), a);
        keep(matched ? op == Op::Intersect || op == Op::Semi : op == Op::Except || op == Op::Anti,
             a);
        if (!matched && (op == Op::Left || op == Op::Full))
            out.insert(a + Fact(query.s->arity, kNull));
    }
    for (const Fact &b : s) {
        keep(op == Op::Union, b);
        if (op == Op::Right || op == Op::Full)
            keep(std::none_of(r.begin(), r.end(),
                              [&](const Fact &a) { return query.condition(a, b); }),
                 Fact(query.r->arity, kNull) + b);
    }
    return out;
}

class Model {
  public:
    Model(std::vector<double> event_probabilities, int cell_count)
        : ps_(std::move(event_probabilities)), cell_count_(cell_count) {}

    struct Expected {
        Row row;
        double p;
    };

    // Rows end where the lineage changes. Their probabilities come from the worlds alone.
    std::vector<Expected> answer(const Query &query) const {
        std::map<Fact, std::vector<Expected>> by_fact;
        for (int cell = 0; cell < cell_count_; cell++) {
            std::map<Fact, double> ps;
            for (unsigned world = 0; world < 1U << kEvents; world++) {
                for (const Fact &fact :
                     weight(world) > 0 ? snapshot(query, cell, world) : std::set<Fact>())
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

  private:
    using Lineages = std::map<Fact, Formula>;

    double weight(unsigned world) const {
        double product = 1;
        for (int i = 0; i < kEvents; i++)
            product *= (world >> i & 1) != 0 ? ps_[i] : 1 - ps_[i];
        return product;
    }

    bool possible(const Formula &formula) const {
        for (unsigned world = 0; world < 1U << kEvents; world++) {
            if (weight(world) > 0 && holds(formula, world))
                return true;
        }
        return false;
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
    int cell_count_;
};

}  // namespace oracle
