#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>

#include "../memory_rows.h"
#include "core/aggregate/exact_sum.h"
#include "core/aggregate/tally.h"
#include "core/aggregate/tournament.h"
#include "core/base/error.h"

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

// The hardware rounds the sum of two doubles correctly, whatever else has come and gone.
TEST(ExactSum, RoundsOnce) {
    std::mt19937_64 random(1);
    const auto any_double = [&](int exponent) {
        const auto significand = static_cast<double>(static_cast<std::int64_t>(random()) >> 11);
        return std::ldexp(significand, exponent + static_cast<int>(random() % 110));
    };
    aggregate::ExactSum sum;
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
    aggregate::ExactSum sum;
    sum.add(1.5e308, 1);
    sum.add(1.5e308, 1);
    EXPECT_THROW(sum.value(), Error);
    sum.add(-1.5e308, 1);
    EXPECT_EQ(sum.value(), 1.5e308);
}

}  // namespace
}  // namespace tpset::test
