#include "core/probability/truth_table.h"

#include "support.h"

namespace tpset::test {
namespace {

// Large, and with a part that repeats.
Tree shared_formula(std::mt19937 &random, int events) {
    const Tree part = random_dnf(random, events, 30, 6, 0.4);
    return {'|', 0, {{'&', 0, {{'e', 0}, part}}, {'&', 0, {{'e', 1}, {'!', 0, {part}}}}}};
}

TEST(TruthTable, AgreesWithTheWorlds) {
    std::mt19937 random(1);
    for (const int events : {7, 9, 10, 12}) {
        std::vector<double> ps(events);
        for (double &p : ps)
            p = static_cast<double>(1 + random() % 999) / 1000;
        const Tree formula = shared_formula(random, events);
        EXPECT_NEAR(probability::by_truth_table(stored(formula.text(ps))).value(),
                    static_cast<double>(weigh(formula, ps)), 1e-13);
    }
}

TEST(TruthTable, LeavesManyEventsToTheSolver) {
    std::mt19937 random(1);
    EXPECT_FALSE(
        probability::by_truth_table(stored(shared_formula(random, 17).text(std::vector(17, 0.5)))));
}

}  // namespace
}  // namespace tpset::test
