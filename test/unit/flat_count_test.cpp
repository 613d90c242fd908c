// The short ways to a count of events and to its probability, against the parser and the worlds.
#include "core/probability/flat_count.h"

#include "core/lineage/combine.h"
#include "core/probability/probability.h"
#include "support.h"

namespace tpset::test {
namespace {

constexpr int kEvents = 8;

int pick(int least, int most) {
    return *rc::gen::resize(100, rc::gen::inRange(least, most + 1));
}

// Mostly without repeats.
std::vector<int> pick_events() {
    std::vector<int> events;
    for (int event = kEvents - 1; event > 0; event--)
        events.insert(events.end(), pick(0, 20) == 0 ? 2 : std::min(pick(0, 3), 1), event);
    return events;
}

RC_GTEST_PROP(FlatCount, HasTheFormAndTheChanceOfItsDefinition, ()) {
    const std::vector<double> ps = pick_probabilities(kEvents);
    const std::vector<int> events = pick_events();
    const int own = pick(0, 4) == 0 ? pick(1, kEvents - 1) : 0;
    RC_PRE(!events.empty());
    const int too_many = pick(1, static_cast<int>(events.size()));
    const int least = pick(1, too_many);

    const std::string own_text = Tree{'e', own}.text(ps);
    std::string list;
    std::vector<std::string> operands;
    for (const int event : events) {
        list += ", " + Tree{'e', event}.text(ps);
        operands.push_back(stored(Tree{'e', event}.text(ps)));
    }
    const std::vector<lineage::View> views(operands.begin(), operands.end());
    ByteBuffer count, enough, formula;
    lineage::at_least(least, views.data(), views.size(), count);
    lineage::conjoin(stored(own_text), count.view(), enough);
    lineage::at_least(too_many, views.data(), views.size(), count);
    lineage::subtract(enough.view(), count.view(), formula);
    RC_ASSERT(formula.view() == stored(own_text + " & at_least(" + std::to_string(least) + list +
                                       ") & !at_least(" + std::to_string(too_many) + list + ")"));

    long double p = 0;
    for (unsigned world = 0; world < 1U << kEvents; world++) {
        long double weight = 1;
        for (int i = 0; i < kEvents; i++)
            weight *= (world >> i & 1) != 0 ? ps[i] : 1 - static_cast<long double>(ps[i]);
        const auto holds = [&](int event) { return (world >> event & 1) != 0; };
        const auto number = std::count_if(events.begin(), events.end(), holds);
        p += holds(own) && least <= number && number < too_many ? weight : 0;
    }
    RC_ASSERT(probability::possible(formula.view(), kMemory) == (p > 0));
    if (const auto chance = probability::chance_if_flat_count<double>(formula.view())) {
        RC_ASSERT(std::abs(chance->p - p) <= 1e-12 * p);
        RC_ASSERT(std::abs(chance->p + chance->q - 1) < 1e-12);
    }
}

TEST(FlatCount, TakesOnlyCountsOfTheSameOtherEvents) {
    const auto is_taken = [](const std::string &text) {
        return probability::chance_if_flat_count<double>(stored(text)).has_value();
    };
    const std::string events = ", a:0.5, b:0.5, c:0.5, d:0.5)";
    EXPECT_TRUE(is_taken("at_least(2" + events));
    EXPECT_TRUE(is_taken("x:0.5 & at_least(2" + events + " & !at_least(3" + events));
    EXPECT_FALSE(is_taken("a:0.5 & at_least(2" + events));
    EXPECT_FALSE(is_taken("x:0.5 & y:0.5 & at_least(2" + events));
    EXPECT_FALSE(is_taken("x:0.5 | at_least(2" + events));
    EXPECT_FALSE(is_taken("at_least(2, e:0.5" + events + " & !at_least(3" + events));
}

}  // namespace
}  // namespace tpset::test
