#include <algorithm>
#include <tuple>

#include "../memory_rows.h"
#include "core/sort/exchange.h"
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
