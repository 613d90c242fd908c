// The sweep by itself. The oracle in test/oracle checks it at large, joins included.
#include "core/sweep/sweep.h"
#include "../memory_rows.h"
#include "support.h"

namespace tpset::test {
namespace {

using sweep::Operation;

struct Given {
    char fact;
    int start;
    int end;
    std::string lineage;
};

struct Outcome {
    std::string rows;
    sweep::Statistics statistics;
};

Outcome run(Operation operation, const std::vector<Given> &r, const std::vector<Given> &s) {
    MemoryFiles files;
    sort::Sorter sorters[] = {{files, kMemory}, {files, kMemory}};
    for (const sweep::Side side : sweep::kSides) {
        for (const Given &row : side == sweep::kLeft ? r : s)
            add_row(sorters[side], {static_cast<std::uint64_t>(row.fact),
                                    "",
                                    {row.start, Edge::Before},
                                    {row.end, Edge::Before},
                                    stored(row.lineage)});
        sorters[side].finish();
    }

    DecodedDomain domain;
    Outcome outcome;
    const auto sweep = sweep::Sweep::make(
        {operation, {&sorters[0], &sorters[1]}, &domain, &outcome.statistics, kMemory});
    for (sweep::Result row = {}; sweep->next(row);)
        outcome.rows += std::string(1, static_cast<char>(row.group->code)) + "[" +
                        std::to_string(row.lower.point) + "," + std::to_string(row.upper.point) +
                        ") " + printed(row.lineage) + "; ";
    return outcome;
}

// The paper's pseudocode goes wrong on these four.
TEST(Sweep, GoesOnWhileARowIsValid) {
    const std::vector<Given> r = {{'x', 1, 10, "r1"}};
    const std::vector<Given> s = {{'x', 2, 3, "s1"}, {'x', 5, 6, "s2"}};
    EXPECT_EQ(run(Operation::Intersect, r, s).rows, "x[2,3) r1 & s1; x[5,6) r1 & s2; ");
    EXPECT_EQ(run(Operation::Except, r, s).rows,
              "x[1,2) r1; x[2,3) r1 & !s1; x[3,5) r1; x[5,6) r1 & !s2; x[6,10) r1; ");
}

TEST(Sweep, KeepsFactsApart) {
    EXPECT_EQ(run(Operation::Union, {{'x', 1, 10, "r1"}}, {{'y', 5, 6, "s1"}}).rows,
              "x[1,10) r1; y[5,6) s1; ");
    EXPECT_EQ(
        run(Operation::Intersect, {{'x', 5, 6, "r1"}, {'y', 7, 8, "r2"}}, {{'y', 1, 9, "s1"}}).rows,
        "y[7,8) r2 & s1; ");
}

TEST(Sweep, StopsWhenNothingMoreCanCome) {
    std::vector<Given> many;
    many.reserve(1000);
    for (int i = 0; i < 1000; i++)
        many.push_back({i < 500 ? 'x' : 'y', i, i + 1, "s" + std::to_string(i)});
    EXPECT_EQ(run(Operation::Except, {{'x', 0, 2, "r"}}, many).statistics.windows, 2U);
    EXPECT_EQ(run(Operation::Intersect, many, {{'x', 0, 2, "r"}}).statistics.windows, 2U);
}

RC_GTEST_PROP(Sweep, UnionIsTheOrAtEveryPoint, ()) {
    constexpr int kLast = 12;
    std::vector<Given> sides[2];
    std::vector<std::string> at(kLast + 1, "false");
    for (int n = *rc::gen::inRange(0, 14); n > 0; n--) {
        const int start = *rc::gen::resize(100, rc::gen::inRange(0, kLast));
        const Given row = {
            'x', start, *rc::gen::resize(100, rc::gen::inRange(start + 1, kLast + 1)),
            *rc::gen::element<std::string>("a", "b", "c", "d", "a | b", "a & e", "true")};
        sides[n % 2].push_back(row);
        for (int point = row.start; point < row.end; point++)
            at[point] = printed(stored(at[point] + "|" + row.lineage));
    }

    std::string expected;
    for (int start = 0, end = 0; start < kLast; start = end) {
        while (end < kLast && at[end] == at[start])
            end++;
        if (at[start] != "false")
            expected +=
                "x[" + std::to_string(start) + "," + std::to_string(end) + ") " + at[start] + "; ";
    }
    RC_ASSERT(run(Operation::Union, sides[0], sides[1]).rows == expected);
}

}  // namespace
}  // namespace tpset::test
