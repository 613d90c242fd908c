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
    int copies = 1;
};

enum class Op {
    Table,
    Project,
    Slice,
    Episodes,
    Union,
    Intersect,
    Except,
    Semi,
    Anti,
    Sometime,
    Never,
    Throughout,
    Inner,
    Left,
    Right,
    Full
};

inline bool looks_across_time(Op op) {
    return op == Op::Episodes || (op >= Op::Sometime && op <= Op::Throughout);
}

struct Query {
    Op op = Op::Table;
    std::size_t arity = 0;
    std::shared_ptr<Query> r;
    std::shared_ptr<Query> s;
    std::vector<Row> rows;
    Cells slice = {};
    int gap = 0;  // in steps
    std::function<bool(const Fact &, const Fact &)> condition;
};

inline Fact operator+(Fact a, const Fact &b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

// The facts of one world at one time. No operation in the query may look across time.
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

}  // namespace oracle
