// The rows of the operations that look across time. Whether a row holds in a world follows from
// the definitions alone; its formula, which decides what merges further up, must agree with that.
#pragma once

#include <stdexcept>

#include "query.h"

namespace oracle {

// `rows` are the possible ones. distance(last, first) is that from the end of one cell to the
// start of a later one.
template <typename Distance>
std::vector<Row> episodes(std::vector<Row> rows, int gap, Distance distance) {
    const auto are_near = [&](const Row &a, const Row &b) {
        return b.time.first <= a.time.last + 1 || distance(a.time.last, b.time.first) <= gap;
    };
    for (std::size_t i = 0; i < rows.size(); i++) {
        Row &a = rows[i];
        a.copies = 1;
        for (std::size_t j = i + 1; j < rows.size(); j++) {
            const Row b = rows[j];
            if (a.fact != b.fact || !are_near(a, b) || !are_near(b, a))
                continue;
            a.time = {std::min(a.time.first, b.time.first), std::max(a.time.last, b.time.last)};
            a.lineage = a.lineage | b.lineage;
            rows.erase(rows.begin() + static_cast<long>(j));
            j = i;
        }
    }
    return rows;
}

// The partners that span the row, or one in each window.
inline Formula coverage(Cells time, const std::vector<Row> &partners) {
    Formula spanning = constant(false);
    std::vector<std::set<const Row *>> windows(time.last - time.first + 1);
    for (const Row &partner : partners) {
        if (partner.time.contain(time.first) && partner.time.contain(time.last)) {
            spanning = spanning | partner.lineage;
            continue;
        }
        for (int cell = time.first; cell <= time.last; cell++) {
            if (partner.time.contain(cell))
                windows[cell - time.first].insert(&partner);
        }
    }
    windows.erase(std::unique(windows.begin(), windows.end()), windows.end());

    // A window is left out if it only adds rows to the last that counted, or the next only drops
    // some.
    Formula all = constant(true);
    bool has_lost = true;
    for (std::size_t i = 0; i < windows.size(); i++) {
        const auto has_all_of = [&](std::size_t a, std::size_t b) {
            return std::includes(windows[a].begin(), windows[a].end(), windows[b].begin(),
                                 windows[b].end());
        };
        has_lost |= i > 0 && !has_all_of(i, i - 1);
        if (!has_lost || (i + 1 < windows.size() && has_all_of(i, i + 1)))
            continue;
        Formula any = constant(false);
        for (const Row *partner : windows[i])
            any = any | partner->lineage;
        all = all & any;
        has_lost = false;
    }
    return spanning | all;
}

// `query.s` must have no operation that looks across time, and `s` are its rows.
inline Row whole_row(const Query &query, Row row, const std::vector<Row> &s,
                     const std::vector<unsigned> &possible_worlds) {
    std::vector<Row> partners;
    Formula any = constant(false);
    for (const Row &other : s) {
        if (query.condition(row.fact, other.fact) && other.time.first <= row.time.last &&
            row.time.first <= other.time.last) {
            partners.push_back(other);
            any = any | other.lineage;
        }
    }
    const Formula test = query.op == Op::Sometime ? any
                         : query.op == Op::Never  ? !any
                                                  : coverage(row.time, partners);

    for (const unsigned world : possible_worlds) {
        int matched = 0;
        for (int cell = row.time.first; cell <= row.time.last; cell++) {
            const std::set<Fact> facts = snapshot(*query.s, cell, world);
            matched += std::any_of(facts.begin(), facts.end(),
                                   [&](const Fact &b) { return query.condition(row.fact, b); });
        }
        const bool passes = query.op == Op::Sometime ? matched > 0
                            : query.op == Op::Never  ? matched == 0
                                                     : matched > row.time.last - row.time.first;
        if (passes != holds(test, world))
            throw std::logic_error("the oracle's formula is wrong: " + test.text);
    }
    row.lineage = row.lineage & test;
    return row;
}

}  // namespace oracle
