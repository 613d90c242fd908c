// The short ways to a probability, against the plain path.
#include <cmath>

#include "sweep_rig.h"

namespace tpset::test {
namespace {

using sweep::Operation;
using Table = std::vector<Stretch>;

enum class Reads { Lineage, Probability, Neither };

constexpr Operation kOperations[] = {Operation::Union,    Operation::Intersect,
                                     Operation::Except,   Operation::Distinct,
                                     Operation::SemiJoin, Operation::AntiJoin};

std::string event(int number, double p) {
    return "e" + std::to_string(number) + ":" + number_text(p);
}

// Some draws give rows that hardly share an event, and some give rows that share nearly all.
class Draw {
  public:
    explicit Draw(unsigned seed) : random_(seed), events_(4 << below(7)), last_(6 + below(25)) {}

    int below(int limit) { return static_cast<int>(random_() % limit); }

    Table table(bool has_facts) {
        Table rows;
        for (int count = below(30); count > 0; count--) {
            const bool goes_on = !rows.empty() && below(6) == 0;
            const int start = goes_on ? rows.back().end : below(last_);
            rows.push_back({below(12) == 0 ? StretchSource::kNullKey : 1,
                            has_facts && below(4) == 0 ? "x" : "", start, start + 1 + below(last_),
                            goes_on ? rows.back().lineage : stored(formula(2))});
        }
        return rows;
    }

  private:
    std::string formula(int depth) {
        const double ps[] = {0.5, 0.3, 0.9, 1e-300, 0.01, 1 - 1e-15, 0.7, 1e-20, 0.2, 0, 0.1, 1};
        const int kind = depth == 0 ? 99 : below(60);
        if (kind < 2)
            return kind == 0 ? "true" : "false";
        if (kind < 12)
            return (kind < 4 ? "!(" : "(") + formula(depth - 1) + (kind % 2 == 0 ? "&" : "|") +
                   formula(depth - 1) + ")";
        const int number = below(events_);
        return event(number, ps[number % std::size(ps)]);
    }

    std::mt19937 random_;
    int events_;
    int last_;
};

Weighed run(Operation operation, Reads reads, std::size_t least_to_summarize, const Table &r,
            const Table &s, std::uint64_t *summarized = nullptr) {
    Rig rig(operation);
    rig.setup.may_hide_lineage = reads != Reads::Lineage;
    rig.setup.may_evaluate = reads == Reads::Probability;
    rig.setup.least_to_summarize = least_to_summarize;
    const Table rows = rig.run(r, operation == Operation::Distinct ? Table() : s);
    if (summarized != nullptr)
        *summarized += rig.statistics.summarized;
    return weighed(rows);
}

TEST(Summarizer, GivesTheRowsOfThePlainSweep) {
    std::uint64_t summarized = 0;
    const unsigned rounds =
        std::getenv("TPSET_CASES") ? std::stoul(std::getenv("TPSET_CASES")) : 600;
    for (unsigned seed = 0; seed < rounds && !HasFailure(); seed++) {
        SCOPED_TRACE(seed);
        Draw draw(seed);
        const Operation operation = kOperations[seed % std::size(kOperations)];
        Table r = draw.table(sweep::is_join(operation));
        Table s = draw.table(false);
        const std::size_t least = 1 + draw.below(9);
        const Weighed plain = run(operation, Reads::Lineage, least, r, s);
        for (const Reads reads : {Reads::Probability, Reads::Neither}) {
            Weighed rows = run(operation, reads, least, r, s, &summarized);
            ASSERT_EQ(rows.size(), plain.size());
            for (std::size_t i = 0; i < rows.size(); i++) {
                const double p = std::get<double>(plain[i]);
                const double found = std::exchange(std::get<double>(rows[i]), p);
                EXPECT_TRUE(reads == Reads::Neither || std::fabs(found - p) <= 1e-12 * p + 1e-320)
                    << found << " for " << p;
            }
            EXPECT_EQ(rows, plain);
        }

        // Not even the last bit depends on the order of rows that start together.
        const Weighed forwards = run(operation, Reads::Probability, least, r, s);
        std::reverse(r.begin(), r.end());
        std::reverse(s.begin(), s.end());
        EXPECT_EQ(run(operation, Reads::Probability, least, r, s), forwards);
    }
    EXPECT_GT(summarized, 10 * rounds);
}

// As a join of parts and their supplies gives them: each part's event is in four rows.
TEST(Summarizer, SumsRowsThatShareAnEvent) {
    constexpr int kRows = 400;
    Table r;
    for (int i = 0; i < kRows; i++)
        r.push_back({1, "", i, 1000, stored(event(i, 0.1) + "&" + event(kRows + i / 4, 0.01))});
    Rig rig(Operation::Distinct);
    rig.setup.may_hide_lineage = rig.setup.may_evaluate = true;
    const Table rows = rig.run(r, {});
    ASSERT_EQ(rows.size(), r.size());
    const auto chance_of_none = [](int supplies) {
        return 1 - 0.01 * (1 - std::pow(0.9, supplies));
    };
    for (int n = 1; n <= kRows; n++) {
        const int full_parts = n / 4;
        EXPECT_NEAR(probability::exact(rows[n - 1].lineage, kMemory),
                    1 - std::pow(chance_of_none(4), full_parts) * chance_of_none(n % 4), 1e-13);
    }
    EXPECT_TRUE(lineage::is_event(rows.back().lineage));
}

TEST(Summarizer, RaisesTheErrorsOfThePlainSweep) {
    Table s;
    for (int i = 0; i < 20; i++)
        s.push_back({1, "", i, 50, stored(event(i, 0.5))});
    s.push_back({1, "", 30, 31, stored("bare")});
    const auto except = [&](const Stretch &row) {
        return run(Operation::Except, Reads::Probability, 4, {row}, s);
    };
    EXPECT_NEAR(std::get<double>(except({1, "", 40, 41, stored("true")}).at(0)), 0x1p-20, 1e-19);
    EXPECT_NE(error_of([&] {
                  except({1, "", 30, 41, stored("true")});
              }).message.find("bare"),
              std::string::npos);
    EXPECT_EQ(error_of([&] {
                  except({1, "", 40, 41, stored("e3:0.1")});
              }).message,
              "event \"e3\" has two different probabilities");
}

TEST(CoverChance, IsThatOfTheFormula) {
    std::uint64_t served = 0;
    for (unsigned seed = 0; seed < 300 && !HasFailure(); seed++) {
        SCOPED_TRACE(seed);
        Draw draw(seed);
        Table s;
        for (int i = 0; i < 24; i++) {
            const int start = i / 2 - draw.below(3);
            const int number = draw.below(50) == 0 ? 0 : i;
            const double ps[] = {0.5, 0.3, 1e-30, 0.9, 1, 0.7, 0};
            s.push_back({1, "", start, start + 2 + draw.below(draw.below(9) == 0 ? 20 : 4),
                         stored(draw.below(20) == 0 ? "true" : event(number, ps[number % 7]))});
        }
        s.push_back(s[draw.below(24)]);
        const Table r = {{1, "", draw.below(3), 8 + draw.below(6), stored("r:0.8")}};
        const Weighed plain = run(Operation::Throughout, Reads::Lineage, 0, r, s);
        const Weighed rows = run(Operation::Throughout, Reads::Probability, 0, r, s, &served);
        ASSERT_EQ(rows.size(), plain.size());
        for (std::size_t i = 0; i < rows.size(); i++) {
            const double p = std::get<double>(plain[i]);
            EXPECT_NEAR(std::get<double>(rows[i]), p, 1e-13 * p);
        }
    }
    EXPECT_GT(served, 100U);
}

}  // namespace
}  // namespace tpset::test
