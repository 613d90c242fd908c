#include "in_memory.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "../test/memory_rows.h"
#include "core/probability/probability.h"
#include "core/sweep/sweep.h"

namespace bench {
namespace {

using tpset::ByteBuffer;
using tpset::Edge;

constexpr std::size_t kUnlimited = std::size_t{1} << 40;

tpset::Bytes event_of(char table, const Tuple &row, ByteBuffer &out) {
    char name[64];
    name[0] = table;
    const char *end = std::to_chars(name + 1, name + sizeof name, row.id).ptr;
    out.clear();
    tpset::lineage::append_token(
        {tpset::lineage::Tag::Event, {name, static_cast<std::size_t>(end - name)}, row.p}, out);
    return out.view();
}

class Totals {
  public:
    void add(std::int64_t duration, tpset::Bytes lineage) {
        rows_++;
        duration_ += static_cast<double>(duration);
        probability_ += tpset::probability::exact(lineage, kUnlimited);
    }

    void add_pair(const Tuple &r, const Tuple &s) {
        tpset::lineage::conjoin(event_of('r', r, left_), event_of('s', s, right_), both_);
        add(std::min(r.end, s.end) - std::max(r.start, s.start), both_.view());
    }

    Answer answer() const { return {rows_, probability_, duration_, std::nullopt}; }

  private:
    double rows_ = 0;
    double probability_ = 0;
    double duration_ = 0;
    ByteBuffer left_;
    ByteBuffer right_;
    ByteBuffer both_;
};

// A row's start or end. At one time, ends come first.
struct Change {
    std::int64_t order;
    std::uint32_t row;

    bool starts() const { return order % 2 != 0; }
};

std::vector<Change> timeline_of(const Relation &rows) {
    std::vector<Change> changes;
    changes.reserve(2 * rows.size());
    for (std::uint32_t i = 0; i < rows.size(); i++) {
        changes.push_back({2 * rows[i].start + 1, i});
        changes.push_back({2 * rows[i].end, i});
    }
    std::sort(changes.begin(), changes.end(), [](Change a, Change b) { return a.order < b.order; });
    return changes;
}

// The rows of one fact, by the first granule that they touch and then by the last.
struct Partitions {
    Partitions(const Tuple *first, const Tuple *last, std::int64_t granule_length,
               std::size_t granules)
        : rows(last - first), starts(granules + 1) {
        for (const Tuple *row = first; row != last; row++) {
            starts[row->start / granule_length]++;
            longest =
                std::max(longest, (row->end - 1) / granule_length - row->start / granule_length);
        }
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (const Tuple *row = first; row != last; row++)
            rows[--starts[row->start / granule_length]] = *row;
        for (std::size_t granule = 0; granule < granules; granule++)
            std::sort(rows.data() + starts[granule], rows.data() + starts[granule + 1],
                      [](const Tuple &a, const Tuple &b) { return a.end > b.end; });
    }

    Relation rows;
    std::vector<std::size_t> starts;
    std::int64_t longest = 0;  // in granules beyond the first
};

void join_fact(const Tuple *const r[2], const Tuple *const s[2], std::size_t rows_per_granule,
               Totals &totals) {
    std::int64_t extent = 1;
    for (const Tuple *const *side : {r, s})
        extent = std::accumulate(side[0], side[1], extent, [](std::int64_t most, const Tuple &row) {
            return std::max(most, row.end);
        });
    const auto granules = static_cast<std::int64_t>((r[1] - r[0]) / rows_per_granule + 1);
    const std::int64_t length = extent / granules + 1;
    const Partitions outer(r[0], r[1], length, granules);
    const Partitions inner(s[0], s[1], length, granules);

    for (const Tuple &a : outer.rows) {
        const std::int64_t first = a.start / length;
        for (std::int64_t granule = std::max<std::int64_t>(first - inner.longest, 0);
             granule <= (a.end - 1) / length; granule++) {
            for (std::size_t i = inner.starts[granule];
                 i < inner.starts[granule + 1] && inner.rows[i].end > first * length; i++) {
                if (const Tuple &b = inner.rows[i]; a.start < b.end && b.start < a.end)
                    totals.add_pair(a, b);
            }
        }
    }
}

// The rows grouped by fact, and where each fact's begin.
std::pair<Relation, std::vector<std::size_t>> by_fact(const Relation &rows, std::size_t facts) {
    std::vector<std::size_t> starts(facts + 1);
    for (const Tuple &row : rows)
        starts[row.fact]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Relation grouped(rows.size());
    for (const Tuple &row : rows)
        grouped[--starts[row.fact]] = row;
    return {std::move(grouped), std::move(starts)};
}

}  // namespace

Timed core_intersection(const Relation &r, const Relation &s) {
    const Stopwatch watch;
    tpset::test::MemoryFiles files;
    tpset::sort::Sorter sorters[] = {{files, kUnlimited}, {files, kUnlimited}};
    ByteBuffer event;
    for (const int side : {0, 1}) {
        for (const Tuple &row : side == 0 ? r : s)
            tpset::test::add_row(sorters[side], {static_cast<std::uint64_t>(row.fact),
                                                 "",
                                                 {row.start, Edge::Before},
                                                 {row.end, Edge::Before},
                                                 event_of(side == 0 ? 'r' : 's', row, event)});
        sorters[side].finish();
    }

    tpset::test::DecodedDomain domain;
    tpset::sweep::Statistics statistics;
    const auto sweep = tpset::sweep::Sweep::make(
        {Operation::Intersect, {&sorters[0], &sorters[1]}, &domain, &statistics, kUnlimited});
    Totals totals;
    for (tpset::sweep::Result row = {}; sweep->next(row);)
        totals.add(row.upper.point - row.lower.point, row.lineage);
    return {watch.seconds(), totals.answer()};
}

// Merges the two timelines. Facts are compared only once both rows of a pair have been fetched.
Timed timeline_index_join(const Relation &r, const Relation &s, double limit) {
    const Stopwatch watch;
    const std::vector<Change> timelines[] = {timeline_of(r), timeline_of(s)};
    std::vector<std::uint32_t> valid[2];
    std::vector<std::uint32_t> places[] = {std::vector<std::uint32_t>(r.size()),
                                           std::vector<std::uint32_t>(s.size())};
    Totals totals;
    for (std::size_t next[] = {0, 0};
         next[0] < timelines[0].size() && next[1] < timelines[1].size();) {
        if ((next[0] + next[1]) % 1024 == 0 && watch.seconds() > limit)
            return {};
        const int side = timelines[0][next[0]].order <= timelines[1][next[1]].order ? 0 : 1;
        const Change change = timelines[side][next[side]++];
        if (!change.starts()) {
            places[side][valid[side].back()] = places[side][change.row];
            valid[side][places[side][change.row]] = valid[side].back();
            valid[side].pop_back();
            continue;
        }
        places[side][change.row] = valid[side].size();
        valid[side].push_back(change.row);
        for (const std::uint32_t other : valid[1 - side]) {
            const Tuple &a = r[side == 0 ? change.row : other];
            const Tuple &b = s[side == 0 ? other : change.row];
            if (a.fact == b.fact)
                totals.add_pair(a, b);
        }
    }
    return {watch.seconds(), totals.answer()};
}

Timed overlap_interval_partition_join(const Relation &r, const Relation &s) {
    std::size_t facts = 0;
    for (const Relation *rows : {&r, &s}) {
        for (const Tuple &row : *rows)
            facts = std::max<std::size_t>(facts, row.fact + 1);
    }

    Timed best;
    for (const std::size_t rows_per_granule : {4, 32}) {
        const Stopwatch watch;
        const auto [left, left_starts] = by_fact(r, facts);
        const auto [right, right_starts] = by_fact(s, facts);
        Totals totals;
        for (std::size_t fact = 0; fact < facts; fact++) {
            const Tuple *const a[] = {left.data() + left_starts[fact],
                                      left.data() + left_starts[fact + 1]};
            const Tuple *const b[] = {right.data() + right_starts[fact],
                                      right.data() + right_starts[fact + 1]};
            join_fact(a, b, rows_per_granule, totals);
        }
        if (const double seconds = watch.seconds(); !best.seconds || seconds < *best.seconds)
            best = {seconds, totals.answer()};
    }
    return best;
}

}  // namespace bench
