#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>

#include "../memory_rows.h"
#include "core/aggregate/combinations.h"
#include "core/aggregate/fixed_point.h"
#include "core/aggregate/sorted_tally.h"
#include "core/aggregate/subset_sums.h"
#include "core/aggregate/tally.h"
#include "core/aggregate/tournament.h"
#include "core/base/error.h"
#include "core/base/exact_sum.h"
#include "core/lineage/combine.h"
#include "core/probability/probability.h"
#include "support.h"

namespace tpset::test {
namespace {

using aggregate::Slot;

// Unlike a sorter's, these files are written all over.
class RandomAccessFiles final : public sort::Files {
  public:
    sort::FileId create() override { return 0; }
    void close(sort::FileId /*file*/) override {}
    void write(sort::FileId /*file*/, std::uint64_t offset, Bytes bytes) override {
        contents.resize(std::max(contents.size(), offset + bytes.size()));
        contents.replace(offset, bytes.size(), bytes);
    }
    void read(sort::FileId /*file*/, std::uint64_t offset, char *into, std::size_t size) override {
        ASSERT_EQ(contents.copy(into, size, offset), size);
    }

    std::string contents;
};

// Each payload is a number, and the tournament follows the greatest.
struct Greatest final : aggregate::ValidRows::Mover {
    void move(Slot from, Slot to, Bytes payload) override {
        tournament.clear(from);
        tournament.add(to, load<std::int64_t>(payload.data()));
    }

    aggregate::Tournament tournament;
};

TEST(ValidRows, LeaveInOrderWhereverTheyHaveWaited) {
    for (const std::int64_t longest : {3, 1000, 1000000000}) {
        DecodedDomain domain;
        RandomAccessFiles files;
        Greatest greatest;
        aggregate::ValidRows rows(domain, files, 400000, &greatest);
        std::multiset<std::pair<std::int64_t, std::int64_t>> by_end;
        std::multiset<std::int64_t> values;
        std::mt19937_64 random(longest);

        // Twice, the rows pile up and then all leave.
        for (int step = 0; step < 60000 || !values.empty(); step++) {
            if (step < 60000 && (values.empty() || random() % 8 < (step % 30000 < 12000 ? 7 : 1))) {
                const std::int64_t end =
                    step / 10000 + static_cast<std::int64_t>(random() % longest);
                const auto value = static_cast<std::int64_t>(random());
                std::string payload(sizeof value + random() % 40, '.');
                store(payload.data(), value);
                greatest.tournament.add(rows.add({end, Edge::Before}, payload), value);
                by_end.insert({end, value});
                values.insert(value);
                continue;
            }
            const auto value = load<std::int64_t>(rows.first_payload().data());
            ASSERT_EQ(greatest.tournament.winner(), *values.rbegin());
            ASSERT_EQ(rows.first_end().point, by_end.begin()->first);
            ASSERT_EQ(by_end.erase({rows.first_end().point, value}), 1U);
            values.erase(value);
            greatest.tournament.clear(rows.first_slot());
            rows.remove_first();

            if (step % 5000 == 0) {
                std::multiset<std::int64_t> read;
                aggregate::ValidRows::Reader reader(rows);
                for (Bytes payload; reader.next(payload);)
                    read.insert(load<std::int64_t>(payload.data()));
                ASSERT_EQ(read, values);
            }
        }
        EXPECT_TRUE(rows.empty());
        EXPECT_FALSE(files.contents.empty());
    }
}

TEST(Tally, KnowsFirstAndLastRowsInMemoryAndBeyond) {
    RandomAccessFiles files;
    aggregate::Tally tally(files, 0);
    std::map<std::string, int> counts;
    std::mt19937_64 random(1);
    for (int step = 0; step < 60000; step++) {
        const std::size_t number = random() % 10000;
        const std::string value = std::string(number % 70, 'v') + std::to_string(number);
        int &count = counts[value];
        if (count > 0 && random() % 3 > 0)
            ASSERT_EQ(tally.remove(value), --count == 0);
        else
            ASSERT_EQ(tally.add(value), count++ == 0);
    }
    EXPECT_FALSE(files.contents.empty());
}

// A value is a number, which any letters follow that only spell it.
struct ByNumber final : aggregate::SortedTally::Order {
    static int number(Bytes bytes) { return std::stoi(std::string(bytes)); }
    int compare(Bytes a, Bytes b) override { return number(a) - number(b); }
};

// The rows of each spelling of each value.
using Spellings = std::map<int, std::map<std::string, int>>;

void expect_same_values(aggregate::SortedTally &tally, const Spellings &values) {
    std::vector<std::string> rows;
    std::string mode;
    std::size_t most = 0;
    Bytes read;
    aggregate::SortedTally::Reader reader(tally);
    for (const auto &[value, spellings] : values) {
        const std::size_t before = rows.size();
        for (const auto &[spelling, count] : spellings)
            rows.insert(rows.end(), count, spelling);
        if (rows.size() - before > most)
            std::tie(most, mode) = std::pair(rows.size() - before, rows[before]);
        ASSERT_TRUE(reader.next(read));
        ASSERT_EQ(read, rows[before]);
    }
    ASSERT_FALSE(reader.next(read));
    ASSERT_EQ(tally.rows(), static_cast<std::int64_t>(rows.size()));
    for (std::size_t i = 0; i < rows.size(); i += 1 + rows.size() / 100)
        ASSERT_EQ(tally.at(static_cast<std::int64_t>(i)), rows[i]);
    std::int64_t before = 0;
    for (const auto &[value, spellings] : values)
        ASSERT_EQ(tally.values_before({value / 50, std::to_string(value)}), before++);
    ASSERT_EQ(tally.values(), before);
    ASSERT_TRUE(rows.empty() || tally.most_frequent() == mode);
}

TEST(SortedTally, KeepsValuesInOrderInMemoryAndBeyond) {
    RandomAccessFiles files;
    ByNumber order;
    aggregate::SortedTally tally(order, files, 0);
    Spellings values;
    std::vector<std::string> rows;
    std::mt19937_64 random(1);

    // Twice, the rows pile up and then all leave.
    for (int step = 0; step < 50000 || !rows.empty(); step++) {
        const bool adds =
            step < 50000 && (rows.empty() || random() % 8 < (step % 25000 < 12000 ? 7 : 0));
        if (adds)
            rows.push_back(std::to_string(random() % 9000) + std::string(random() % 3 * 20, 'x'));
        else
            std::swap(rows[random() % rows.size()], rows.back());
        const std::string row = rows.back();
        const int value = ByNumber::number(row);
        auto &spellings = values[value];
        const auto first = [&] { return spellings.empty() ? "" : spellings.begin()->first; };
        const std::string before = first();
        if ((spellings[row] += adds ? 1 : -1) == 0)
            spellings.erase(row);

        const auto change = adds ? tally.add({value / 50, row}) : tally.remove({value / 50, row});
        ASSERT_EQ(change.happened, first() != before);
        ASSERT_EQ(change.replaced, !change.happened ? "" : adds ? before : first());
        if (spellings.empty())
            values.erase(value);
        if (!adds)
            rows.pop_back();
        if (step % 3000 == 0 || rows.size() < 3)
            expect_same_values(tally, values);
    }
    EXPECT_FALSE(files.contents.empty());
}

TEST(FixedPoint, RoundsDownAndKnowsItsDigits) {
    using aggregate::FixedPoint;
    const auto at = [](const char *text, int scale) {
        return static_cast<std::int64_t>(FixedPoint(Bytes(text)).at_scale(scale));
    };
    EXPECT_EQ(at("10.50", 3), 10500);
    EXPECT_EQ(at("-10.51", 1), -106);
    EXPECT_EQ(at("-0.00000000000000000000001", 0), -1);
    EXPECT_EQ(at("0.00000000000000000000001", 18), 0);

    const aggregate::Digits digits = FixedPoint(Bytes("-120.0300")).digits();
    EXPECT_EQ(std::tuple(digits.whole, digits.scale, digits.written), std::tuple(3, 2, 4));
    EXPECT_TRUE(FixedPoint(Bytes("9223372036854775807")).is_in_range());
    for (const char *text : {"9223372036854775807.1", "NaN", "-Infinity", "100000000000000000000"})
        EXPECT_FALSE(FixedPoint(Bytes(text)).is_in_range()) << text;

    const auto printed = [](__int128 units, int scale, int written) {
        ByteBuffer out;
        aggregate::print_fixed_point(units, scale, written, out);
        return std::string(out.view());
    };
    EXPECT_EQ(printed(-5, 2, 4), "-0.0500");
    EXPECT_EQ(printed(1200, 2, 0), "12");
    EXPECT_EQ(printed(1230, 3, 1), "1.23");
    EXPECT_EQ(printed(0, 2, 1), "0.0");
}

TEST(SubsetSums, AgreeWithAllWorlds) {
    std::mt19937_64 random(1);
    const auto around_zero = [&](int range) {
        return static_cast<int>(random() % range) - range / 3;
    };
    aggregate::SubsetSums sums;
    for (int round = 0; round < 300; round++) {
        const int range = round % 2 == 0 ? 7 : 1000;
        std::vector<aggregate::SubsetSums::Entry> events(round % 10);
        for (auto &event : events)
            event = {{around_zero(range)}, static_cast<double>(random() % 11) / 10};
        const int k = around_zero(2 * range);
        const bool none_counts = round % 3 == 0;

        double chance = 0;
        for (unsigned world = 0; world < 1U << events.size(); world++) {
            __int128 sum = 0;
            double weight = 1;
            for (std::size_t i = 0; i < events.size(); i++) {
                const bool holds = (world >> i & 1) != 0;
                sum += holds ? events[i].amount.number : 0;
                weight *= holds ? events[i].probability : 1 - events[i].probability;
            }
            chance += (world == 0 ? none_counts : sum >= k) ? weight : 0;
        }
        ASSERT_NEAR(sums.chance_to_reach(span_of(events), k, none_counts), chance, 1e-13);
    }
}

// The hardware rounds the sum of two doubles correctly, whatever else has come and gone.
TEST(ExactSum, RoundsOnce) {
    std::mt19937_64 random(1);
    const auto any_double = [&](int exponent) {
        const auto significand = static_cast<double>(static_cast<std::int64_t>(random()) >> 11);
        return std::ldexp(significand, exponent + static_cast<int>(random() % 110));
    };
    ExactSum sum;
    for (int round = 0; round < 50000; round++) {
        const int exponent = static_cast<int>(random() % 2000) - 1150;
        const double terms[] = {any_double(exponent), any_double(exponent), any_double(-500)};
        for (const double term : terms)
            sum.add(term, 1);
        sum.add(terms[2], -1);
        ASSERT_EQ(sum.value(), terms[0] + terms[1]);
        sum.add(terms[0], -1);
        ASSERT_EQ(sum.value(), terms[1]);
        sum.add(terms[1], -1);
    }
}

TEST(ExactSum, OverflowsOnlyIfTheResultDoes) {
    ExactSum sum;
    sum.add(1.5e308, 1);
    sum.add(1.5e308, 1);
    EXPECT_THROW(sum.value(), Error);
    sum.add(-1.5e308, 1);
    EXPECT_EQ(sum.value(), 1.5e308);
}

// Owns the rows that its combinations are of.
struct Combined {
    explicit Combined(const std::vector<std::string> &texts) {
        for (const std::string &text : texts)
            formulas.push_back(stored(text));
        views.assign(formulas.begin(), formulas.end());
        all.find(span_of(views));
    }

    // A bit for each row that holds.
    unsigned rows_of(aggregate::Combinations::Id id) const {
        unsigned rows = 0;
        for (std::size_t row = 0; row < views.size(); row++)
            rows |= unsigned{all.holds(id, row)} << row;
        return rows;
    }

    template <typename Test>
    std::vector<aggregate::Combinations::Id> where(Test test) const {
        std::vector<aggregate::Combinations::Id> ids;
        for (aggregate::Combinations::Id id = 0; id < all.size(); id++) {
            if (test(rows_of(id)))
                ids.push_back(id);
        }
        return ids;
    }

    template <typename Test>
    std::string lineage_where(Test test) {
        ByteBuffer out;
        all.write_lineage(span_of(where(test)), out);
        return std::string(out.view());
    }

    std::vector<std::string> formulas;
    std::vector<lineage::View> views;
    aggregate::Combinations all{"A hint.", kMemory};
};

RC_GTEST_PROP(Combinations, AreThoseOfThePossibleWorlds, ()) {
    constexpr int kEvents = 9;
    const std::vector<double> ps = pick_probabilities(kEvents);
    const auto rows = *rc::gen::container<std::vector<Tree>>(
        *rc::gen::resize(100, rc::gen::inRange(0, 10)), trees(kEvents, *rc::gen::element(0, 2)));
    const auto salt = *rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>());
    const auto is_chosen = [&](unsigned holding) { return hash_word(holding + salt) % 3 == 0; };
    std::vector<std::string> texts;
    texts.reserve(rows.size());
    for (const Tree &row : rows)
        texts.push_back(row.text(ps));
    Combined combined(texts);
    const std::string formula = combined.lineage_where(is_chosen);

    std::string names[kEvents];
    for (int i = 0; i < kEvents; i++)
        names[i] = "e" + std::to_string(i);
    std::set<unsigned> possible;
    long double chance = 0;
    for (unsigned world = 0; world < 1U << kEvents; world++) {
        long double weight = 1;
        std::vector<lineage::Token> events;
        for (int i = 0; i < kEvents; i++) {
            const bool holds = (world >> i & 1) != 0;
            weight *= holds ? ps[i] : 1 - static_cast<long double>(ps[i]);
            events.push_back({lineage::Tag::Event, names[i], holds ? 1.0 : 0.0});
        }
        if (weight == 0)
            continue;
        unsigned holding = 0;
        for (std::size_t row = 0; row < rows.size(); row++)
            holding |= unsigned{rows[row].holds(world)} << row;
        possible.insert(holding);
        chance += is_chosen(holding) ? weight : 0;
        ByteBuffer decided;
        lineage::reweigh(formula, span_of(events), decided);
        RC_ASSERT(probability::possible(decided.view(), kMemory) == is_chosen(holding));
    }
    RC_ASSERT(combined.all.size() == possible.size());
    RC_ASSERT(combined.where([&](unsigned holding) { return !possible.count(holding); }).empty());
    const double p = combined.all.probability(span_of(combined.where(is_chosen)));
    RC_ASSERT(p < 0 || std::abs(p - chance) < 1e-12);
}

TEST(Combinations, LineagesLeaveOutRowsThatMakeNoDifference) {
    Combined free({"c:0.5", "a:0.5", "sure:1", "b:0.5"});
    EXPECT_EQ(free.lineage_where([](unsigned rows) { return (rows & 3) != 0; }),
              stored("a:0.5 | c:0.5"));
    EXPECT_EQ(free.lineage_where([](unsigned rows) { return (rows & 9) == 8; }),
              stored("b:0.5 & !c:0.5"));
    Combined exclusive({"a:0.5", "b:0.5 & !a:0.5", "!a:0.5 & !b:0.5"});
    EXPECT_EQ(exclusive.all.size(), 3U);
    EXPECT_EQ(exclusive.lineage_where([](unsigned rows) { return rows == 1; }), stored("a:0.5"));
}

TEST(Combinations, CountOnlyDifferentUncertainLineages) {
    std::vector<std::string> rows = {"true", "sure:1", "never:0", "e0:0.5"};
    for (int i = 0; i < 16; i++)
        rows.push_back("e" + std::to_string(i) + ":0.5");
    Combined combined(rows);
    EXPECT_EQ(combined.all.size(), 65536U);
    const std::string parity =
        combined.lineage_where([](unsigned holding) { return __builtin_parity(holding >> 4); });
    EXPECT_LT(parity.size(), 2000U);
    EXPECT_EQ(probability::exact(parity, kMemory), 0.5);

    rows.emplace_back("bare");
    EXPECT_EQ(error_of([&] { Combined{rows}; }).condition, Condition::ProgramLimitExceeded);
}

}  // namespace
}  // namespace tpset::test
