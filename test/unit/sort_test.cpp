#include <algorithm>
#include <numeric>
#include <tuple>

#include "../memory_rows.h"
#include "core/sort/alphabet.h"
#include "core/sort/exchange.h"
#include "core/sort/hash_memo.h"
#include "core/sort/merge_sort.h"
#include "support.h"

namespace tpset::test {
namespace {

// The sort key, then a payload that tells rows apart.
using Tuple = std::tuple<std::uint64_t, std::string, std::int64_t, int, std::string>;

// Each field has few values or many, close together or far apart, so that every round is reached.
std::vector<Tuple> random_rows(unsigned seed, std::size_t count) {
    std::mt19937_64 random(seed);
    const auto field = [&] {
        const std::uint64_t masks[] = {0, 3, 0xFFFF, UINT64_MAX, 0x8000000000000101, 0xFF000000FF};
        return masks[random() % std::size(masks)];
    };
    const std::uint64_t codes = field();
    const std::uint64_t starts = field();
    const std::uint64_t keys = random() % 2 == 0 ? 1 : 3;

    std::vector<Tuple> rows;
    for (std::size_t i = 0; i < count; i++) {
        const std::size_t padding = random() % 500 == 0 ? 100000 : random() % 20;
        rows.emplace_back(~(random() & codes), std::string(random() % keys * 9, 'k'),
                          random() & starts, random() % 3,
                          std::to_string(i) + std::string(padding, '.'));
    }
    return rows;
}

template <typename Sink>
void add(Sink &sink, const Tuple &row) {
    const auto &[code, key, start, edge, payload] = row;
    add_row(sink, {code, key, {start, static_cast<Edge>(edge)}, kEnd, payload});
}

void drain(sort::Sorter &sorter, std::vector<Tuple> &out) {
    for (Rows rows; !(rows = sorter.next_rows()).empty();) {
        for (const Row *row : rows)
            out.emplace_back(+row->code, row->key(), +row->lower_point, +row->lower_edge,
                             row->lineage());
    }
}

bool is_sorted_copy(std::vector<Tuple> actual, std::vector<Tuple> given) {
    const auto key_of = [](const Tuple &row) {
        return std::tie(std::get<0>(row), std::get<1>(row), std::get<2>(row), std::get<3>(row));
    };
    const bool ordered =
        std::is_sorted(actual.begin(), actual.end(),
                       [&](const Tuple &a, const Tuple &b) { return key_of(a) < key_of(b); });
    std::sort(actual.begin(), actual.end());
    std::sort(given.begin(), given.end());
    return ordered && actual == given;
}

RC_GTEST_PROP(Sorter, SortsInAnyMemory, (unsigned seed)) {
    const std::vector<Tuple> rows = random_rows(seed, *rc::gen::element(0, 1, 13, 100, 3000));
    MemoryFiles files;
    sort::Sorter sorter(files, *rc::gen::element<std::size_t>(16 << 10, 64 << 10, 64 << 20));
    for (const Tuple &row : rows)
        add(sorter, row);
    sorter.finish();
    for (int pass = 0; pass < 2; pass++, sorter.rewind()) {
        std::vector<Tuple> sorted;
        drain(sorter, sorted);
        RC_ASSERT(is_sorted_copy(sorted, rows));
    }
    RC_ASSERT(files.contents.size() <= 1U);
}

RC_GTEST_PROP(Exchange, BringsEachPartitionTogether, (unsigned seed)) {
    const std::vector<Tuple> rows = random_rows(seed, *rc::gen::element(0, 1, 2000));
    MemoryFiles files;
    sort::Dealer dealers[] = {{files, files.create(), 16 << 10}, {files, files.create(), 1 << 20}};
    for (std::size_t i = 0; i < rows.size(); i++)
        add(dealers[i % 2], rows[i]);
    sort::Collector collector(files);
    for (const sort::FileId file : {0, 1})
        collector.adopt(file, dealers[file].finish());

    sort::Sorter sorters[] = {{files, 16 << 10}, {files, 1 << 20}};
    std::vector<Tuple> sorted;
    for (std::size_t partition = 0; partition < sort::kPartitions; partition++) {
        sort::Sorter &sorter = sorters[(seed >> partition % 32) % 2];
        sorter.clear();
        collector.collect(partition, sorter);
        sorter.finish();
        drain(sorter, sorted);
    }
    RC_ASSERT(is_sorted_copy(sorted, rows));
    RC_ASSERT(files.contents.size() <= 4U);
}

std::string folded(Bytes text) {
    std::string lower(text);
    for (char &c : lower)
        c = static_cast<char>(std::tolower(c));
    return lower;
}

// Keys ignore case, and a point's value is its number as text. Guesses are right, or backwards.
struct Caseless final : sort::Comparer, sort::Collation {
    int compare(Bytes a, Bytes b) override { return folded(a).compare(folded(b)); }
    std::size_t character_size(Bytes /*text*/) override { return 2; }
    int compare_keys(Bytes a, Bytes b) override {
        comparisons++;
        return compare(a, b);
    }
    int compare_points(Bytes a, Bytes b) override {
        return std::stoi(std::string(a)) - std::stoi(std::string(b));
    }
    void survey_key(Bytes key) override { alphabet.survey(key); }
    void guess_key(Bytes key, ByteBuffer &guess) override {
        alphabet.append_guess(key, guess);
        if (misleads)
            std::reverse(guess.data(), guess.data() + guess.size());
    }

    sort::Alphabet alphabet{*this};
    bool misleads = false;
    std::size_t comparisons = 0;
};

// Three of every four points share an odd rank.
void add_ranked(sort::Sorter &sorter, std::uint64_t code, Bytes key, int start) {
    const std::string value = std::to_string(start);
    const sort::CarriedPoints points = {value, {}};
    std::string carried(points.size(), ' ');
    points.write(carried.data());
    const Cut lower = {start / 4 * 2 + (start % 4 != 0 ? 1 : 0), Edge::Before};
    add_row(sorter, {code, key, lower, kEnd, "e" + carried});
}

RC_GTEST_PROP(Sorter, AsksWhatBytesCannotTell, (unsigned seed, bool ascending, bool misleads)) {
    std::mt19937 random(seed);
    const std::size_t keys = *rc::gen::element(1, 5, 400);
    const std::uint64_t code_bits = *rc::gen::element<std::uint64_t>(0, 3, UINT64_MAX);
    const int starts = *rc::gen::element(4, 1000);
    Caseless comparer;
    comparer.misleads = misleads;
    MemoryFiles files;
    sort::Sorter sorter(files, *rc::gen::element<std::size_t>(16 << 10, 96 << 10, 4 << 20),
                        {&comparer, false, ascending, true});

    std::vector<std::tuple<std::uint64_t, std::string, int>> expected;
    for (int i = *rc::gen::element(0, 9, 600); i > 0; i--) {
        const std::string key = (random() % 2 == 0 ? "Ké" : "ké") + std::to_string(random() % keys);
        const std::uint64_t code = hash_of(folded(key)) & code_bits;
        const auto start = static_cast<int>(random() % starts);
        add_ranked(sorter, code, key, start);
        expected.emplace_back(ascending ? 0 : code, folded(key), start);
    }
    std::sort(expected.begin(), expected.end());
    sorter.finish();

    for (int pass = 0; pass < 2; pass++, sorter.rewind()) {
        decltype(expected) actual;
        for (Rows rows; !(rows = sorter.next_rows()).empty();) {
            for (const Row *row : rows) {
                RC_ASSERT(row->lineage() == "e");
                actual.emplace_back(+row->code, folded(row->key()),
                                    std::stoi(std::string(ranked::value_of(row->lower_point))));
            }
        }
        RC_ASSERT(actual == expected);
    }
}

TEST(Sorter, ComparesEachKeyOnceIfTheGuessIsRight) {
    constexpr std::size_t kKeys = 2000;
    Caseless comparer;
    MemoryFiles files;
    sort::Sorter sorter(files, 4 << 20, {&comparer, true, true, false});
    for (std::size_t i = 0; i < 3 * kKeys; i++) {
        const std::string key = (i % 2 == 0 ? "File" : "file") + std::to_string(i % kKeys);
        add_row(sorter, {hash_of(key), key, kBeginning, kEnd, "e"});
    }
    sorter.finish();
    EXPECT_EQ(comparer.comparisons, kKeys - 1);
}

TEST(MergeSort, LosesNothingToAnOrderThatContradictsItself) {
    std::mt19937 random(1);
    std::vector<int> items(1001);
    std::iota(items.begin(), items.end(), 0);
    const std::vector<int> given = items;
    std::vector<int> scratch(items.size() / 2);
    sort::merge_sort(items.data(), items.size(), scratch.data(),
                     [&](int /*a*/, int /*b*/) { return random() % 2 == 0; });
    std::sort(items.begin(), items.end());
    EXPECT_EQ(items, given);
}

TEST(HashMemo, ComputesAgainOnlyWhatItHadNoRoomFor) {
    for (const std::size_t memory : {2 << 10, 1 << 20}) {
        sort::HashMemo memo(memory);
        int computed = 0;
        for (std::uint64_t i = 0; i < 3000; i++) {
            // Ten keys share each tag.
            const std::uint64_t hash = memo.recall(std::to_string(i % 1000), i % 100, [&] {
                computed++;
                return i % 1000;
            });
            ASSERT_EQ(hash, i % 1000);
        }
        EXPECT_EQ(computed, memory > 100000 ? 1000 : 3000);
    }
}

TEST(Sorter, KeepsToItsMemory) {
    for (const std::size_t memory : {64 << 10, 4 << 20, 9 << 20, 34 << 20}) {
        MemoryFiles files;
        sort::Sorter sorter(files, memory);
        for (std::int64_t i = 0; files.created == 0; i++)
            add_row(sorter, {0, "", {-i, Edge::Before}, kEnd, "lineage"});
        sorter.finish();
        EXPECT_LE(sorter.peak_memory(), memory);
        EXPECT_GE(sorter.peak_memory(), memory / 4 * 3);
    }
}

}  // namespace
}  // namespace tpset::test
