// Against enumeration of all worlds on small formulas, and against BuDDy's BDDs on larger ones.
#include <bdd.h>

#include <map>

#include "core/probability/probability.h"
#include "core/probability/problem.h"
#include "core/probability/term_bounds.h"
#include "support.h"

namespace tpset::test {
namespace {

constexpr int kEvents = 10;

bool close(long double actual, long double expected) {
    return std::fabs(actual - expected) <= 1e-11 * std::fabs(expected);
}

double exact(const std::string &text, std::size_t memory = kMemory) {
    return probability::exact(stored(text), memory);
}

bdd diagram_of(const Tree &tree) {
    if (tree.kind == 'e')
        return bdd_ithvar(tree.event);
    if (tree.kind == '!')
        return !diagram_of(tree.operands[0]);
    bdd all = tree.kind == '&' ? bddtrue : bddfalse;
    for (const Tree &operand : tree.operands)
        all = tree.kind == '&' ? all & diagram_of(operand) : all | diagram_of(operand);
    return all;
}

double weigh(const bdd &node, const std::vector<double> &ps, std::map<int, double> &known) {
    if (node.id() == bddtrue.id() || node.id() == bddfalse.id())
        return node.id() == bddtrue.id() ? 1 : 0;
    if (known.count(node.id()) == 0) {
        const double p = ps[bdd_var(node)];
        known[node.id()] =
            p * weigh(bdd_high(node), ps, known) + (1 - p) * weigh(bdd_low(node), ps, known);
    }
    return known[node.id()];
}

double by_diagram(const Tree &tree, const std::vector<double> &ps) {
    if (bdd_isrunning() == 0) {
        bdd_init(1000000, 100000);
        bdd_setvarnum(400);
        bdd_gbc_hook(nullptr);
    }
    std::map<int, double> known;
    return weigh(diagram_of(tree), ps, known);
}

std::vector<double> random_probabilities(std::mt19937 &random, int events, double most) {
    std::vector<double> ps(events);
    for (double &p : ps)
        p = most * static_cast<double>(1 + random() % 1000) / 1000;
    return ps;
}

// Every r with every s: far too wide to eliminate, but easy to expand.
Tree all_pairs(int size) {
    Tree all = {'|'};
    for (int i = 0; i < size * size; i++)
        all.operands.push_back({'&', 0, {{'e', i / size}, {'e', size + i % size}}});
    return all;
}

RC_GTEST_PROP(Probability, IsThatOfTheWorlds, ()) {
    const Tree tree = *trees(kEvents, 4);
    const std::vector<double> ps = pick_probabilities(kEvents);
    const long double expected = test::weigh(tree, ps);
    const std::string formula = stored(tree.text(ps));
    RC_ASSERT(close(probability::exact(formula, kMemory), expected));
    RC_ASSERT(probability::possible(formula, kMemory) == (expected > 0));
}

RC_GTEST_PROP(Probability, AtAGlanceIsRightOrZero, ()) {
    const Tree tree = *trees(3, 2);
    const std::vector<double> ps = pick_probabilities(3);
    const double p = probability::at_a_glance(stored(tree.text(ps)));
    RC_ASSERT(p == 0 || close(p, test::weigh(tree, ps)));
}

TEST(Probability, AGlanceServesOneOperationOnTwoTables) {
    const auto glance = [](const char *text) { return probability::at_a_glance(stored(text)); };
    EXPECT_EQ(glance("true"), 1);
    EXPECT_EQ(glance("a:0.25"), 0.25);
    EXPECT_EQ(glance("a:0.5 & b:0.5"), 0.25);
    EXPECT_EQ(glance("a:0.5 | b:0.25"), 0.625);
    EXPECT_EQ(glance("a:0.5 & !b:0.25"), 0.375);
    EXPECT_EQ(glance("a:0.5 | !a:0.5"), 0);
    EXPECT_TRUE(probability::possible(stored("a:1e-200 & b:1e-200"), kMemory));
}

RC_GTEST_PROP(Probability, GivenIsARatioOfWorlds, ()) {
    const Tree question = *trees(kEvents, 3);
    const Tree evidence = *trees(kEvents, 3);
    const std::vector<double> ps = pick_probabilities(kEvents);
    const auto given = [&] {
        return probability::given(stored(question.text(ps)), stored(evidence.text(ps)), kMemory);
    };
    const long double whole = test::weigh(evidence, ps);
    if (whole == 0)
        RC_ASSERT(error_of(given).condition == Condition::DivisionByZero);
    else
        RC_ASSERT(close(given(), test::weigh({'&', 0, {question, evidence}}, ps) / whole));
}

RC_GTEST_PROP(Probability, InfluenceIsADifferenceOfWorlds, ()) {
    const Tree tree = *trees(8, 4);
    const std::vector<double> ps = pick_probabilities(8);
    const std::string formula = stored(tree.text(ps));
    for (const probability::Influence &one : probability::influences(formula, kMemory)) {
        std::vector<double> with = ps;
        std::vector<double> without = ps;
        with[one.event.name[1] - '0'] = 1;
        without[one.event.name[1] - '0'] = 0;
        RC_ASSERT(std::fabs(one.influence -
                            (test::weigh(tree, with) - test::weigh(tree, without))) < 1e-12);
    }
}

TEST(Probability, KeepsItsRelativeAccuracy) {
    EXPECT_DOUBLE_EQ(exact("a:1e-20 | b:1e-20"), 2e-20);
    std::string any = "false";
    std::string chain = "false";
    for (int i = 0; i < 100; i++) {
        any += "|e" + std::to_string(i) + ":0.5";
        chain += "|e" + std::to_string(i) + ":1e-30 & e" + std::to_string(i + 1) + ":1e-30";
    }
    EXPECT_EQ(exact("!(" + any + ")"), std::ldexp(1, -100));
    EXPECT_TRUE(close(exact(chain), 1e-58));
}

TEST(Probability, TooSmallIsNotImpossible) {
    const std::string tiny = stored("a:1e-200 & b:1e-200 & (a | c:0.5)");
    EXPECT_EQ(probability::exact(tiny, kMemory), 0);
    EXPECT_TRUE(probability::possible(tiny, kMemory));
}

TEST(Probability, GivenManyObservations) {
    std::string evidence = "(x:0.5 | y:0.5)";
    for (int i = 0; i < 3000; i++)
        evidence += "& e" + std::to_string(i) + ":0.5";
    EXPECT_DOUBLE_EQ(probability::given(stored("x & e7"), stored(evidence), kMemory), 2.0 / 3);
}

TEST(Probability, AgreesWithDiagramsOnLargerFormulas) {
    for (unsigned seed = 0; seed < 40; seed++) {
        std::mt19937 random(seed);
        const int events = seed % 2 == 0 ? 28 : 150;
        const int reach = seed % 2 == 0 ? 0 : 5;
        const Tree a = random_dnf(random, events, events, 3, 0.3, reach);
        const Tree b = random_dnf(random, events, events / 2, 2, 0, reach);
        const Tree tree = seed % 4 < 2 ? a : Tree{'&', 0, {a, {'!', 0, {b}}}};
        const std::vector<double> ps = random_probabilities(random, events, 0.3);
        EXPECT_TRUE(close(exact(tree.text(ps)), by_diagram(tree, ps))) << "seed " << seed;
    }
}

TEST(Probability, ExpandsWhatItCannotEliminate) {
    std::mt19937 random(1);
    const Tree tree = all_pairs(45);
    const std::vector<double> ps = random_probabilities(random, 90, 0.05);
    const std::string formula = stored(tree.text(ps));
    EXPECT_TRUE(close(probability::exact(formula, 16 << 20), by_diagram(tree, ps)));

    const probability::Influence first = probability::influences(formula, 16 << 20).front();
    ASSERT_EQ(first.event.name, "e0");
    std::vector<double> with = ps;
    std::vector<double> without = ps;
    with[0] = 1;
    without[0] = 0;
    EXPECT_NEAR(first.influence, by_diagram(tree, with) - by_diagram(tree, without), 1e-12);
}

TEST(Probability, DecidesPossibilityWhereItCannotCount) {
    std::mt19937 random(2);
    const std::vector<double> ps(1000, 0.1);
    const std::string a = random_dnf(random, 1000, 1500, 3, 0).text(ps);
    const std::string b = random_dnf(random, 1000, 1500, 3, 0).text(ps);
    EXPECT_TRUE(probability::possible(stored(a + "& !" + b), kMemory));
    EXPECT_FALSE(probability::possible(stored(a + "& !(" + a + "|" + b + ")"), kMemory));
}

// The intervals at every threshold, also the ones too crude for probability::bounds() to stop at.
TEST(Bounds, HoldAtEveryThreshold) {
    for (unsigned seed = 0; seed < 300; seed++) {
        std::mt19937 random(seed);
        const int width = 2 + static_cast<int>(seed % 4);
        const Tree dnf =
            random_dnf(random, 24, 4 + static_cast<int>(random() % 20), width, seed % 3 * 0.25);
        const std::vector<double> ps = random_probabilities(random, 24, seed % 2 == 0 ? 0.99 : 0.3);
        const double none = 1 - by_diagram(dnf, ps);

        probability::Budget budget(SIZE_MAX);
        probability::Circuit circuit(budget);
        std::vector<probability::Literal> events;
        events.reserve(ps.size());
        for (const double p : ps)
            events.push_back(circuit.variable({{p, 1 - p}, 0}));
        Vector<probability::Term> terms;
        for (const Tree &term : dnf.operands) {
            std::map<int, probability::Literal> literals;
            bool contradictory = false;
            for (const Tree &literal : term.operands) {
                const int event = literal.kind == '!' ? literal.operands[0].event : literal.event;
                const probability::Literal signed_event =
                    negate_if(literal.kind == '!', events[event]);
                contradictory |=
                    literals.emplace(event, signed_event).first->second != signed_event;
            }
            if (contradictory)
                continue;
            terms.emplace_back();
            for (const auto &[event, literal] : literals)
                terms.back().push_back(literal);
        }
        for (const double threshold : {1.0, 0.1, 0.01, 0.001}) {
            const probability::Enclosure found = bound_none_of(circuit, terms, threshold, budget);
            EXPECT_LE(found.low, none + 1e-12) << "seed " << seed;
            EXPECT_GE(found.high, none - 1e-12) << "seed " << seed;
        }
    }
}

// Small enough for a diagram, but too wide for the exact method's first tries.
TEST(Bounds, HoldForNestedFormulas) {
    int inexact = 0;
    for (unsigned seed = 0; seed < 12; seed++) {
        std::mt19937 random(seed);
        const Tree a = random_dnf(random, 22, 90, 3, 0);
        const Tree b = random_dnf(random, 22, 70, 4, 0.1);
        const Tree tree = {'&', 0, {a, seed % 2 == 0 ? b : Tree{'!', 0, {b}}}};
        const std::vector<double> ps = random_probabilities(random, 22, 0.15);
        const double expected = by_diagram(tree, ps);
        const probability::Enclosure found =
            probability::bounds(stored(tree.text(ps)), 0.02, kMemory);
        EXPECT_TRUE(found.low <= expected && expected <= found.high) << "seed " << seed;
        EXPECT_LE(found.high - found.low, 0.02);
        inexact += found.high - found.low > 1e-9 ? 1 : 0;
    }
    EXPECT_GT(inexact, 6);
}

TEST(Hard, BoundsAndSamplesGoWhereTheExactMethodCannot) {
    std::mt19937 random(3);
    const std::vector<double> ps = random_probabilities(random, 1000, 0.12);
    const std::string a = random_dnf(random, 1000, 1500, 3, 0).text(ps);
    const std::string b = random_dnf(random, 1000, 1200, 5, 0.05).text(ps);
    const std::string formula = stored(a + "& !" + b);

    const Error error = error_of([&] { probability::exact(formula, 16 << 20); });
    EXPECT_EQ(error.condition, Condition::ConfigurationLimitExceeded);
    EXPECT_NE(error.hint.find("probability_bounds(), probability_estimate()"), std::string::npos);

    const probability::Enclosure found = probability::bounds(formula, 0.005, kMemory);
    EXPECT_LE(found.high - found.low, 0.005);
    EXPECT_TRUE(found.low > 0.05 && found.high < 0.95);
    EXPECT_NEAR(probability::sample(formula, 0.01, 0.001, 0), (found.low + found.high) / 2, 0.0125);
}

TEST(Sampling, KeepsItsGuaranteeOverManySeeds) {
    constexpr int kSeeds = 2000;
    const Tree tree = {
        '&', 0, {{'|', 0, {{'e', 0}, {'e', 1}}}, {'!', 0, {{'&', 0, {{'e', 0}, {'e', 2}}}}}}};
    const std::vector<double> ps = {0.3, 0.6, 0.7};
    const std::string formula = stored(tree.text(ps));
    const auto expected = static_cast<double>(test::weigh(tree, ps));

    int misses = 0;
    double sum = 0;
    for (int seed = 0; seed < kSeeds; seed++) {
        const double estimate = probability::sample(formula, 0.03, 0.1, seed);
        misses += std::fabs(estimate - expected) > 0.03 ? 1 : 0;
        sum += estimate;
    }
    EXPECT_LE(misses, kSeeds / 10);
    EXPECT_NEAR(sum / kSeeds, expected, 0.0015);  // five standard errors
    EXPECT_EQ(probability::sample(formula, 0.03, 0.1, 7),
              probability::sample(formula, 0.03, 0.1, 7));
    EXPECT_NE(probability::sample(formula, 0.001, 0.1, 7),
              probability::sample(formula, 0.001, 0.1, 8));
}

}  // namespace
}  // namespace tpset::test
