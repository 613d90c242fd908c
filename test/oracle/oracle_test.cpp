// Random nested queries on a real server against the brute-force model, on every kind of plan.
// TPSET_SEED picks other queries and TPSET_CASES more of them.
#include <gtest/gtest.h>

#include <cstdlib>
#include <pqxx/pqxx>
#include <regex>

#include "generator.h"

namespace oracle {
namespace {

struct Path {
    const char *name;
    Storage storage;
    const char *settings;
    const char *evidence;  // a pattern in the plan of a fair share of the queries
    bool deferred = false;
    unsigned cost = 1;  // a path that is slow to start gets fewer queries
};

constexpr const char *kEagerWorkers =
    "SET LOCAL max_parallel_workers_per_gather = 2;"
    "SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0;"
    "SET LOCAL min_parallel_table_scan_size = 0; SET LOCAL seq_page_cost = 0";

const Path kPaths[] = {
    {"tuned", {}, "", "Sort Method: radix"},
    {"spilling", {300}, "SET LOCAL work_mem = '64kB'", "external radix merge"},
    {"stock", {}, "SET LOCAL tpset.enable_tuned_sort = off", "Sort Method: quicksort"},
    {"indexed",
     {1, true},
     "SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off",
     "Index"},
    {"parallel", {60}, kEagerWorkers, "Parallel Custom Scan .TPSort", false, 4},
    {"partitioned", {1, false, true}, "", "\n(Result[^>]*->  )?Append"},
    {"deferred", {}, "", "Function Scan", true},
};

unsigned from_environment(const char *name, unsigned otherwise) {
    const char *value = std::getenv(name);
    return value == nullptr ? otherwise : std::stoul(value);
}

std::string describe(const Row &row) {
    std::string text;
    for (const int value : row.fact)
        text += std::to_string(value) + " ";
    return text + "cells " + std::to_string(row.time.first) + ".." + std::to_string(row.time.last) +
           " " + row.lineage.text;
}

std::string select_list(Generator &generator, const std::vector<std::string> &names) {
    std::string list = "lineage, p";
    for (const char *side : {"lower", "upper"})
        list +=
            ", " + generator.time.number_of(side + std::string("(t)")) + ", " + side + "_inc(t)";
    for (const std::string &name : names)
        list += ", coalesce(array_position(ARRAY[" + generator.value(0) + ", " +
                generator.value(1) + ", " + generator.value(2) + "], " + name + ") - 1, -1)";
    return list;
}

std::multimap<std::string, double> read_rows(const pqxx::result &result, const TimeType &time) {
    std::multimap<std::string, double> rows;
    for (const auto &fields : result) {
        const auto bound = [&](int at) {
            return Bound{fields[at].is_null() ? std::nullopt : std::optional(fields[at].as<int>()),
                         fields[at + 1].as<bool>()};
        };
        const char *lineage = fields[0].c_str();
        Row row = {{}, time.cells(bound(2), bound(4)), read_formula(lineage)};
        for (int column = 6; column < static_cast<int>(fields.size()); column++)
            row.fact.push_back(fields[column].as<int>());
        rows.emplace(describe(row), fields[1].as<double>());
    }
    return rows;
}

// Returns whether the plan showed the path's evidence.
bool check_case(pqxx::connection &connection, const Path &path, unsigned seed) {
    Generator generator(seed, path.storage);
    const int arity = generator.below(4);
    const Generated made = generator.call(arity, generator.below(3));
    const std::vector<std::string> names = generator.fresh_names(arity);
    const int filtered = generator.below(3) == 0 && arity > 0 ? generator.below(arity) : -1;
    const int wanted = generator.below(4) - 1;

    std::string from = generator.from(made, names);
    if (path.deferred)
        from = "ROWS FROM (" + from + ") WITH ORDINALITY";
    if (filtered >= 0)
        from += " WHERE " + names[filtered] +
                (wanted == kNull ? " IS NULL" : " = " + generator.value(wanted));
    const std::string query = "SELECT " + select_list(generator, names) + " FROM " + from;
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + generator.setup + "SELECT * FROM " + from);

    pqxx::work transaction(connection);
    std::multimap<std::string, double> actual;
    std::string plan;
    try {
        transaction.exec(generator.setup + path.settings);
        actual = read_rows(transaction.exec(query), generator.time);
        EXPECT_EQ(transaction.exec("SELECT count(*) FROM " + from)[0][0].as<std::size_t>(),
                  actual.size());
        for (const auto &line : transaction.exec("EXPLAIN (ANALYZE, VERBOSE) " + query))
            plan += "\n" + line[0].as<std::string>();
    } catch (const pqxx::sql_error &error) {
        ADD_FAILURE() << error.what();
        return false;
    }

    for (const Model::Expected &expected :
         Model(generator.ps, generator.time).answer(*made.query)) {
        if (filtered >= 0 && expected.row.fact[filtered] != wanted)
            continue;
        const std::string row = describe(expected.row);
        for (int copy = 0; copy < expected.row.copies; copy++) {
            const auto found = actual.extract(row);
            if (found.empty()) {
                ADD_FAILURE() << "missing: " << row;
                break;
            }
            EXPECT_NEAR(found.mapped(), expected.p, 1e-12 * expected.p) << row;
        }
    }
    for (const auto &[row, p] : actual)
        ADD_FAILURE() << "extra: " << row;
    return std::regex_search(plan, std::regex(path.evidence));
}

class Oracle : public testing::TestWithParam<int> {};

TEST_P(Oracle, AgreesWithPossibleWorlds) {
    const Path &path = kPaths[GetParam()];
    pqxx::connection connection;
    pqxx::nontransaction(connection)
        .exec(
            "SET client_min_messages = warning; SET jit = off; CREATE EXTENSION IF NOT EXISTS "
            "tpset");

    const unsigned cases = from_environment("TPSET_CASES", 400) / path.cost;
    const unsigned first = from_environment("TPSET_SEED", 1) * 1000000 + GetParam() * 100000;
    unsigned on_path = 0;
    for (unsigned seed = first; seed < first + cases && !HasFailure(); seed++)
        on_path += check_case(connection, path, seed) ? 1 : 0;
    EXPECT_TRUE(HasFailure() || on_path >= cases / 10)
        << "only " << on_path << " plans had: " << path.evidence;
}

INSTANTIATE_TEST_SUITE_P(Paths, Oracle, testing::Range(0, static_cast<int>(std::size(kPaths))),
                         [](const auto &test) { return kPaths[test.param].name; });

}  // namespace
}  // namespace oracle
