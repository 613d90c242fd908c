// Shared parts, counts, joins and rare events: against all worlds, closed forms, and the rows'
// own recurrences. A small memory limit shows that the work is nearly linear, with no clock.
#include <functional>
#include <numeric>

#include "core/probability/estimate.h"
#include "core/probability/frontier.h"
#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "dags.h"

namespace tpset::test {
namespace {

using probability::exact;
using probability::Problem;
using probability::Purpose;

std::string event(const std::string &table, std::size_t row, double p) {
    return table + std::to_string(row) + ":" + number_text(p);
}

TEST(Shapes, HaveTheProbabilitiesOfTheirWorlds) {
    for (unsigned seed = 0; seed < 600; seed++) {
        SCOPED_TRACE(seed);
        std::mt19937 random(seed);
        const Dag dag(random, 8, 2 + static_cast<int>(seed % 20), seed % 4 != 0);
        const std::string formula = dag.formula(dag.last());
        const long double expected = dag.weigh(dag.last(), dag.last());
        ASSERT_TRUE(near(exact(formula, kMemory), expected));
        ASSERT_EQ(probability::possible(formula, kMemory), expected > 0);
        const double log = probability::logarithm(formula, kMemory);
        ASSERT_TRUE(expected == 0 ? log == -INFINITY : std::fabs(log - std::log(expected)) < 1e-10);
        const probability::Enclosure bounds = probability::bounds(formula, 0.01, kMemory);
        ASSERT_TRUE(bounds.low <= expected * (1 + 1e-17L) &&
                    expected <= bounds.high * (1 + 1e-17L));
        ASSERT_NEAR(probability::sample(formula, 0.1, 1e-9, seed), static_cast<double>(expected),
                    0.1);

        const std::size_t question = random() % dag.last();
        if (expected > 0) {
            ASSERT_TRUE(near(probability::given(dag.formula(question), formula, kMemory),
                             dag.weigh(question, dag.last()) / expected));
        }
    }
}

TEST(Shapes, HaveTheInfluencesOfTheirWorlds) {
    for (unsigned seed = 0; seed < 150; seed++) {
        std::mt19937 random(seed);
        const Dag dag(random, 6, 2 + static_cast<int>(seed % 14), true);
        const std::string formula = dag.formula(dag.last());
        for (const probability::Influence &one : probability::influences(formula, kMemory)) {
            Dag with = dag;
            Dag without = dag;
            with.ps[one.event.name[1] - '0'] = 1;
            without.ps[one.event.name[1] - '0'] = 0;
            const long double expected =
                with.weigh(dag.last(), dag.last()) - without.weigh(dag.last(), dag.last());
            ASSERT_NEAR(one.influence, static_cast<double>(expected), 1e-12) << "seed " << seed;
        }
    }
}

// The solver would give most of these to other methods.
TEST(Frontier, TakesAnyCircuit) {
    for (unsigned seed = 0; seed < 400; seed++) {
        std::mt19937 random(seed);
        const Dag dag(random, 8, 20, seed % 2 == 0);
        const std::string formula = dag.formula(dag.last());
        Problem problem({formula}, Purpose::Probability, kMemory);
        const probability::Literal root = problem.roots[0];
        if (!problem.circuit.is_gate(node_of(root)))
            continue;
        probability::Precision precision = probability::Precision::relative();
        const auto value = advance_frontier(problem.circuit, problem.circuit.cone(node_of(root)),
                                            kMemory / 2, precision, problem.tape);
        const probability::WideChance chance = value.value_or(probability::Value{}).chance;
        ASSERT_TRUE(near(static_cast<double>(is_negated(root) ? chance.q : chance.p),
                         dag.weigh(dag.last(), dag.last())))
            << "seed " << seed;
    }
}

long double log_binomial(int n, int k, long double p) {
    return std::lgamma(n + 1.0L) - std::lgamma(k + 1.0L) - std::lgamma(n - k + 1.0L) +
           k * std::log(p) + (n - k) * std::log1p(-p);
}

TEST(Counts, AreBinomialFarIntoTheTails) {
    constexpr int kRows = 2500;
    std::string rows;
    std::string caused;
    for (int i = 0; i < kRows; i++) {
        rows += ", " + event("a", i, 0.25);
        caused += ", cause:0.5 & " + event("a", i, 0.25) + " | !cause & " + event("b", i, 0.5);
    }
    const auto exactly = [](int k, const std::string &terms) {
        return stored("at_least(" + std::to_string(k) + terms + ") & !at_least(" +
                      std::to_string(k + 1) + terms + ")");
    };
    for (const int k : {0, 1, 2, 300, 625, 1250, 1500, 2000, kRows - 1}) {
        const long double log = log_binomial(kRows, k, 0.25);
        EXPECT_TRUE(near(exact(exactly(k, rows), 16 << 20), std::exp(log))) << k;
        EXPECT_TRUE(near(probability::logarithm(exactly(k, rows), 16 << 20), log)) << k;
        EXPECT_TRUE(probability::possible(exactly(k, rows), 16 << 20)) << k;
    }
    for (const int k : {625, 1250}) {
        EXPECT_TRUE(near(
            exact(exactly(k, caused), 16 << 20),
            (std::exp(log_binomial(kRows, k, 0.25)) + std::exp(log_binomial(kRows, k, 0.5))) / 2));
    }
}

// A random hierarchical query, as a tree of its variables with tables hung on it, over random
// tables. Its safe plan gives the probability.
class Hierarchy {
  public:
    explicit Hierarchy(unsigned seed) : random_(seed), query_(variable(1 + seed % 4)) {}

    struct Answer {
        std::vector<std::string> terms;
        long double p;
    };

    Answer answer() { return answer(query_); }

  private:
    struct Variable {
        std::size_t tables;
        std::size_t values;
        std::vector<Variable> below;
    };

    Variable variable(unsigned depth) {
        Variable made = {0, 2 + random_() % 7, {}};
        for (auto n = depth == 0 ? 0 : 1 + random_() % 2; n > 0 && variables_++ < 5; n--)
            made.below.push_back(variable(depth - 1));
        made.tables = random_() % 2 + (made.below.empty() ? 1 : 0);
        return made;
    }

    Answer answer(const Variable &variable) {
        Answer any = {{}, 0};
        for (auto value = 1 + random_() % variable.values; value > 0; value--) {
            Answer all = {{"true"}, 1};
            for (std::size_t table = 0; table < variable.tables; table++) {
                const double p =
                    random_() % 40 == 0 ? 1 : static_cast<double>(1 + random_() % 100) / 400;
                join(all, {{event("r", random_(), p)}, p});
            }
            for (const Variable &next : variable.below)
                join(all, answer(next));
            any.terms.insert(any.terms.end(), all.terms.begin(), all.terms.end());
            any.p += (1 - any.p) * all.p;
        }
        return any;
    }

    static void join(Answer &left, const Answer &right) {
        std::vector<std::string> pairs;
        for (const std::string &a : left.terms) {
            for (const std::string &b : right.terms)
                pairs.emplace_back(a).append("&").append(b);
        }
        left = {pairs, left.p * right.p};
    }

    std::mt19937 random_;
    int variables_ = 0;
    Variable query_;
};

// Whether no node is an input of two gates.
bool is_tree(Problem &problem) {
    const probability::Cone cone = problem.circuit.cone(node_of(problem.roots[0]));
    std::size_t wires = 0;
    for (const probability::Node node : cone)
        wires += problem.circuit.inputs(node).size();
    return wires == cone.size() - 1;
}

TEST(Joins, OfHierarchicalQueriesFactorIntoTrees) {
    int large = 0;
    for (unsigned seed = 0; seed < 120; seed++) {
        const Hierarchy::Answer answer = Hierarchy(seed).answer();
        std::string text = "false";
        for (const std::string &term : answer.terms)
            text.append("|").append(term);
        const std::string formula = stored(text);
        Problem problem({formula}, Purpose::Probability, kMemory,
                        probability::CircuitForm::Factored);
        EXPECT_TRUE(near(exact(formula, 65536 + 1024 * problem.events.size()), answer.p))
            << "seed " << seed;
        if (answer.terms.size() > 3 * problem.events.size()) {
            large++;
            EXPECT_TRUE(is_tree(problem)) << "seed " << seed;
        }
    }
    EXPECT_GT(large, 10);
}

// The OR over all rows i, j, ... of the tables with i < j < ..., under shuffled names.
void check_inequality(const std::vector<std::string> &tables, std::size_t rows) {
    std::mt19937 random(rows);
    std::vector<std::size_t> names(rows);
    std::iota(names.begin(), names.end(), 0);
    std::shuffle(names.begin(), names.end(), random);
    const auto p = [&](std::size_t row) {
        return static_cast<double>(1 + row % 3) / 2 / static_cast<double>(rows);
    };

    std::string text = "false";
    const std::function<void(std::size_t, std::size_t, const std::string &)> add =
        [&](std::size_t table, std::size_t first, const std::string &term) {
            if (table == tables.size())
                text += term;
            for (std::size_t row = first; table < tables.size() && row < rows; row++)
                add(table + 1, row + 1, term + "&" + event(tables[table], names[row], p(row)));
        };
    add(0, 0, "|true");

    // By how many of the tables have found their row so far.
    std::vector<long double> found(tables.size() + 1);
    found[0] = 1;
    for (std::size_t row = 0; row < rows; row++) {
        for (std::size_t n = tables.size(); n-- > 0;) {
            found[n + 1] += found[n] * p(row);
            found[n] *= 1 - static_cast<long double>(p(row));
        }
    }
    EXPECT_TRUE(near(exact(stored(text), 4 << 20), found.back()))
        << tables.size() << " of " << rows;
}

TEST(Joins, OnInequalitiesFactorIntoChains) {
    for (const std::size_t rows : {3, 9, 14, 25, 40}) {
        check_inequality({"a", "a"}, 3 * rows);
        check_inequality({"a", "b"}, 3 * rows);
        check_inequality({"a", "a", "a"}, rows);
        check_inequality({"a", "b", "c"}, rows);
    }
}

TEST(Joins, OnDifferentRowsFactorIntoTwoChains) {
    constexpr int kRows = 100;
    constexpr long double kP = 0.015625;
    std::string text = "false";
    for (int i = 0; i < kRows * kRows; i++) {
        if (i / kRows != i % kRows)
            text += "|" + event("a", i / kRows, kP) + "&" + event("b", i % kRows, kP);
    }
    const long double some = 1 - std::pow(1 - kP, kRows);
    const long double only_one = kP * std::pow(1 - kP, kRows - 1);
    EXPECT_TRUE(near(exact(stored(text), 4 << 20), some * some - kRows * only_one * only_one));
}

// Dense enough to have twins and staircases by chance.
TEST(Joins, KeepTheirMeaningWhenFactored) {
    int factored = 0;
    for (unsigned seed = 0; seed < 200; seed += 7) {
        std::mt19937 random(seed);
        const Tree dnf =
            random_dnf(random, 8 + static_cast<int>(seed % 3), 20 + 2 * static_cast<int>(seed),
                       2 + static_cast<int>(seed % 2), seed % 3 == 0 ? 0.05 : 0);
        const std::vector<double> ps(8 + seed % 3, 0.2);
        const std::string formula = stored(dnf.text(ps));
        factored +=
            Problem({formula}, Purpose::Probability, kMemory, probability::CircuitForm::Factored)
                    .factored
                ? 1
                : 0;
        ASSERT_TRUE(near(exact(formula, kMemory), weigh(dnf, ps))) << "seed " << seed;
    }
    EXPECT_GT(factored, 5);
}

TEST(Estimate, KeepsItsGuaranteeOverManySeeds) {
    int runs = 0;
    int misses = 0;
    int sampled = 0;
    for (unsigned seed = 0; seed < 150; seed++) {
        std::mt19937 random(seed);
        Dag dag(random, 8, 12, seed % 3 == 0);
        for (double &p : dag.ps)
            p = random() % 2 == 0 ? 0.3 : seed % 2 == 0 ? 0.05 : 1e-30;
        const long double expected = dag.weigh(dag.last(), dag.last());
        const std::string formula = dag.formula(dag.last());
        Problem problem({formula}, Purpose::Probability, kMemory);
        // Searching in vain takes a second.
        if (!problem.circuit.is_gate(node_of(problem.roots[0])) ||
            expected < (seed % 2 == 0 ? 1e-3 : 0.01))
            continue;
        for (int run = 0; run < 10; run++, runs++) {
            const double p =
                estimate_by_proofs(problem.circuit, problem.roots[0], 0.1, 0.1, run).value_or(0);
            misses += std::fabs(p / expected - 1) > 0.1 ? 1 : 0;
            sampled += near(p, expected) ? 0 : 1;
        }
    }
    EXPECT_LE(misses, runs / 10);
    EXPECT_GT(sampled, 300);
}

TEST(Estimate, CoversRareAndTangledFormulas) {
    for (const double scale : {0.2, 1e-3, 1e-100}) {
        std::mt19937 random(1);
        const Tree tree = {
            '&',
            0,
            {random_dnf(random, 14, 40, 3, 0), {'!', 0, {random_dnf(random, 14, 9, 2, 0)}}}};
        std::vector<double> ps(14, scale);
        ps[0] = ps[5] = ps[9] = 0.6;
        const long double expected = weigh(tree, ps);
        const std::string formula = stored(tree.text(ps));
        Problem problem({formula}, Purpose::Probability, kMemory);
        int misses = 0;
        long double sum = 0;
        for (int seed = 0; seed < 100; seed++) {
            const double p =
                estimate_by_proofs(problem.circuit, problem.roots[0], 0.1, 0.1, seed).value_or(0);
            misses += std::fabs(p / expected - 1) > 0.1 ? 1 : 0;
            sum += p / expected;
        }
        EXPECT_LE(misses, 10) << scale;
        EXPECT_NEAR(static_cast<double>(sum), 100, 1.5) << scale;
    }
}

}  // namespace
}  // namespace tpset::test
