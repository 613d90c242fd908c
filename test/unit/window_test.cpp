// Windows against their definition: at each instant and in each world, sort and count.
//
// A row's facts are three digits: its score, its name, and a partition that only some windows have.
#include "core/window/window.h"

#include <set>

#include "../memory_rows.h"
#include "core/lineage/combine.h"
#include "core/window/sorted_rows.h"
#include "sweep_rig.h"

namespace tpset::test {
namespace {

using window::Numbering;
using window::Rank;

constexpr int kEvents = 5;
constexpr int kInstants = 8;

class DigitOrder final : public window::Order {
  public:
    explicit DigitOrder(bool is_partitioned = false) : is_partitioned_(is_partitioned) {}

    int compare(Bytes a, Bytes b) override {
        return share_partition(a, b) ? a.compare(b) : a[2] - b[2];
    }
    std::uint64_t abbreviate(Bytes facts) override { return facts[is_partitioned_ ? 2 : 0] / 2; }
    bool are_peers(Bytes a, Bytes b) override { return a[0] == b[0] && share_partition(a, b); }
    bool share_partition(Bytes a, Bytes b) override { return !is_partitioned_ || a[2] == b[2]; }

  private:
    bool is_partitioned_;
};

// The scores of the rows before and after.
class Neighbours final : public window::Functions {
  public:
    void evaluate(window::Partition &rows) override {
        for (std::size_t i = 0; i < rows.size(); i++) {
            const char values[] = {i > 0 ? rows.facts(i - 1)[0] : '-',
                                   i + 1 < rows.size() ? rows.facts(i + 1)[0] : '-'};
            rows.set_values(i, {values, 2});
        }
    }
    std::size_t reach() const override { return 1; }
};

class ByName final : public window::Demand {
  public:
    std::uint64_t hash_of_fact(Bytes facts) override { return facts[1]; }
    bool is_void(Cut /*lower*/, Cut /*upper*/) override { return false; }
};

class ScatteredFiles final : public sort::Files {
  public:
    sort::FileId create() override {
        contents.emplace_back();
        return static_cast<sort::FileId>(contents.size() - 1);
    }
    void close(sort::FileId /*file*/) override {}
    void write(sort::FileId file, std::uint64_t offset, Bytes bytes) override {
        contents[file].resize(std::max(contents[file].size(), offset + bytes.size()));
        contents[file].replace(offset, bytes.size(), bytes);
    }
    void read(sort::FileId file, std::uint64_t offset, char *into, std::size_t size) override {
        ASSERT_EQ(contents[file].copy(into, size, offset), size);
    }

    std::vector<std::string> contents;
};

// The result's `fact` is the row's facts and then its values.
std::vector<Stretch> run(const std::vector<Stretch> &rows,
                         const std::vector<window::Window> &windows, bool is_uncertain,
                         window::Demand *demand = nullptr) {
    StretchSource source(rows);
    DecodedDomain domain;
    ScatteredFiles files;
    sweep::Statistics statistics;
    const window::Setup setup = {
        {&source, &domain, &files, &statistics, 0, true}, span_of(windows), demand, kMemory};
    const auto sweep =
        is_uncertain ? window::sweep_uncertain_rows(setup) : window::sweep_certain_rows(setup);
    std::vector<Stretch> pieces;
    for (window::Piece piece; sweep->next(piece);)
        pieces.push_back({static_cast<int>(piece.group->code),
                          std::string(piece.facts) + std::string(piece.values),
                          static_cast<int>(piece.lower.point), static_cast<int>(piece.upper.point),
                          std::string(piece.lineage)});
    return pieces;
}

std::int64_t place_of(const std::vector<std::string> &sorted, std::size_t row,
                      Numbering numbering) {
    std::set<char> scores;
    std::int64_t better = 0;
    for (std::size_t i = 0; i < row; i++) {
        better += sorted[i][0] != sorted[row][0];
        scores.insert(sorted[i][0]);
    }
    scores.insert(sorted[row][0]);
    return numbering == Numbering::RowNumber ? static_cast<std::int64_t>(row) + 1
           : numbering == Numbering::Rank    ? better + 1
                                             : static_cast<std::int64_t>(scores.size());
}

// Nothing if the row is left out.
std::optional<std::string> values_of(const std::vector<std::string> &rows, std::size_t row,
                                     const window::Window &window) {
    std::vector<std::string> sorted;
    for (const std::string &other : rows) {
        if (window.order->share_partition(other, rows[row]))
            sorted.push_back(other);
    }
    std::sort(sorted.begin(), sorted.end());
    const std::size_t i = std::find(sorted.begin(), sorted.end(), rows[row]) - sorted.begin() +
                          std::count(rows.begin(), rows.begin() + row, rows[row]);
    if (window.functions != nullptr)
        return std::string{i > 0 ? sorted[i - 1][0] : '-',
                           i + 1 < sorted.size() ? sorted[i + 1][0] : '-'};
    std::string values;
    for (const Rank &rank : window.ranks) {
        const std::int64_t place = place_of(sorted, i, rank.numbering);
        if (place < rank.places.first || place > rank.places.last)
            return std::nullopt;
        values.append(reinterpret_cast<const char *>(&place), rank.shown ? sizeof place : 0);
    }
    return values;
}

std::vector<std::string> by_definition(const std::vector<std::string> &rows,
                                       const std::vector<window::Window> &windows) {
    std::vector<std::string> results;
    for (std::size_t i = 0; i < rows.size(); i++) {
        std::optional<std::string> result = rows[i];
        for (const window::Window &window : windows) {
            const auto values = values_of(rows, i, window);
            result = result && values ? std::optional(*result + *values) : std::nullopt;
        }
        if (result)
            results.push_back(*result);
    }
    std::sort(results.begin(), results.end());
    return results;
}

// The rows whose lineage is true where just the events with a bit in `world` are.
std::vector<Stretch> in_world(const std::vector<Stretch> &rows, unsigned world) {
    static const std::string names[kEvents] = {"e0", "e1", "e2", "e3", "e4"};
    std::vector<lineage::Token> events;
    for (const std::string &name : names)
        events.push_back({lineage::Tag::Event, name, (world >> events.size() & 1) != 0 ? 1.0 : 0});
    std::vector<Stretch> holding;
    for (const Stretch &row : rows) {
        ByteBuffer decided;
        lineage::reweigh(row.lineage, span_of(events), decided);
        if (probability::possible(decided.view(), kMemory))
            holding.push_back(row);
    }
    return holding;
}

std::vector<std::string> facts_at(const std::vector<Stretch> &rows, int key, int instant) {
    std::vector<std::string> facts;
    for (const Stretch &row : rows) {
        if (row.key == key && row.holds_at(instant))
            facts.push_back(row.fact);
    }
    std::sort(facts.begin(), facts.end());
    return facts;
}

int pick(int least, int most) {
    return *rc::gen::resize(100, rc::gen::inRange(least, most + 1));
}

template <typename Lineage>
std::vector<Stretch> pick_rows(int most, int names, Lineage lineage) {
    std::vector<Stretch> rows(pick(0, most));
    for (Stretch &row : rows) {
        const int start = pick(0, kInstants - 1);
        row = {pick(0, 5) / 5,
               {static_cast<char>('0' + pick(0, 4)), static_cast<char>('0' + pick(0, names - 1)),
                static_cast<char>('0' + pick(0, 1))},
               start,
               pick(start + 1, kInstants),
               stored(lineage())};
    }
    return rows;
}

std::vector<Rank> pick_ranks(int most) {
    std::vector<Rank> ranks(pick(1, most));
    for (Rank &rank : ranks)
        rank = {static_cast<Numbering>(pick(0, 2)),
                pick(0, 1) == 1,
                {std::max(1, pick(-3, 3)), pick(0, 2) == 0 ? window::kNoLimit : pick(0, 6)}};
    return ranks;
}

void expect_definition(const std::vector<Stretch> &rows, const std::vector<Stretch> &pieces,
                       const std::vector<window::Window> &windows) {
    for (int key = 0; key < 2; key++) {
        for (int instant = 0; instant < kInstants; instant++)
            RC_ASSERT(facts_at(pieces, key, instant) ==
                      by_definition(facts_at(rows, key, instant), windows));
    }
}

RC_GTEST_PROP(Windows, OverCertainRows, ()) {
    const auto rows = pick_rows(140, 2, [] { return "true"; });
    const std::vector<Rank> ranks = pick_ranks(2);
    DigitOrder order;
    Neighbours neighbours;
    for (const window::Window &window :
         {window::Window{&order, span_of(ranks), nullptr}, window::Window{&order, {}, &neighbours}})
        expect_definition(rows, run(rows, {window}, false), {window});
}

RC_GTEST_PROP(Windows, OverUncertainRows, ()) {
    const std::vector<double> ps = pick_probabilities(kEvents);
    const auto rows = pick_rows(7, 2, [&] { return (*trees(kEvents, pick(0, 3) / 3)).text(ps); });
    const std::vector<Rank> ranks = pick_ranks(pick(1, 2));
    DigitOrder whole;
    DigitOrder partitioned(true);
    Neighbours neighbours;
    std::vector<window::Window> windows = {{&whole, span_of(ranks), nullptr},
                                           {&partitioned, {}, &neighbours}};
    if (const int choice = pick(0, 3); choice > 0)
        windows = {windows[choice == 1]};

    const std::vector<Stretch> pieces = run(rows, windows, true);
    for (const Stretch &piece : pieces)
        RC_ASSERT(probability::possible(piece.lineage, kMemory));
    for (unsigned world = 0; world < 1U << kEvents; world++) {
        bool is_possible = true;
        for (int i = 0; i < kEvents; i++)
            is_possible &= ps[i] != ((world >> i & 1) != 0 ? 0 : 1);
        if (is_possible)
            expect_definition(in_world(rows, world), in_world(pieces, world), windows);
    }
}

// What a query makes of the pieces if it shows the name and perhaps the rank: the lineage of each
// fact at each instant.
using Merged = std::map<std::tuple<int, std::string, int>, std::string>;

Merged merged(const std::vector<Stretch> &pieces, bool with_rank) {
    Merged all;
    for (const Stretch &piece : pieces) {
        const std::string fact = piece.fact[1] + (with_rank ? piece.fact.substr(3) : "");
        for (int instant = piece.start; instant < piece.end; instant++) {
            std::string &any =
                all.try_emplace({piece.key, fact, instant}, lineage::kFalse).first->second;
            ByteBuffer both;
            lineage::disjoin(any, piece.lineage, both);
            any = both.view();
        }
    }
    return all;
}

Merged at_least(double p, Merged all) {
    for (auto row = all.begin(); row != all.end();)
        row = probability::exact(row->second, kMemory) >= p ? std::next(row) : all.erase(row);
    return all;
}

// Of the row in that place, with the instants of equal lineage taken together.
double probability_in_place(const Merged &all, std::size_t place) {
    std::vector<double> ps;
    for (const auto &[where, formula] : all) {
        const auto &[key, fact, instant] = where;
        if (const auto before = all.find({key, fact, instant - 1});
            before == all.end() || before->second != formula)
            ps.push_back(probability::exact(formula, kMemory));
    }
    std::sort(ps.rbegin(), ps.rend());
    return place <= ps.size() ? ps[place - 1] : 0;
}

RC_GTEST_PROP(Windows, PruningKeepsAllThatIsDemanded, ()) {
    const int events = pick(0, 1) == 0 ? 6 : 1000;
    const auto rows = pick_rows(pick(0, 7) == 0 ? 70 : 14, pick(0, 1) == 0 ? 6 : 70, [&] {
        const int event = pick(0, events);
        return "e" + std::to_string(event) + ":0." + std::to_string(1 + event * 7 % 9);
    });
    const std::vector<Rank> ranks = pick_ranks(1);
    DigitOrder order;
    const std::vector<window::Window> windows = {{&order, span_of(ranks), nullptr}};
    ByName demand;
    demand.facts_have_rank = ranks[0].shown && pick(0, 2) > 0;
    const Merged all = merged(run(rows, windows, true), demand.facts_have_rank);

    demand.least_probability = pick(1, 9) / 10.0;
    RC_ASSERT(at_least(demand.least_probability, all) ==
              at_least(demand.least_probability,
                       merged(run(rows, windows, true, &demand), demand.facts_have_rank)));

    demand.least_probability = 0;
    demand.likeliest = pick(1, 4);
    const double least = probability_in_place(all, demand.likeliest);
    RC_ASSERT(at_least(least, all) ==
              at_least(least, merged(run(rows, windows, true, &demand), demand.facts_have_rank)));
}

std::vector<Stretch> crowd(int count, int step) {
    std::vector<Stretch> rows;
    rows.reserve(count);
    for (int i = 0; i < count; i++)
        rows.push_back({0, std::to_string(100000 + i), i * step, 1000000,
                        stored("e" + std::to_string(i) + ":0.5")});
    return rows;
}

class ByRow final : public window::Demand {
    std::uint64_t hash_of_fact(Bytes facts) override { return std::hash<Bytes>()(facts); }
    bool is_void(Cut /*lower*/, Cut /*upper*/) override { return false; }
};

TEST(Windows, ThresholdEndsTheScan) {
    ByRow demand;
    DigitOrder order;
    const Rank first = {Numbering::RowNumber, false, {1, 1}};
    const std::vector<window::Window> windows = {{&order, {&first, 1}, nullptr}};
    demand.least_probability = 0.1;
    EXPECT_EQ(run(crowd(5000, 1), windows, true, &demand).size(), 3U);  // 1/2, 1/4 and 1/8
    EXPECT_EQ(error_of([&] { run(crowd(5000, 1), windows, true); }).condition,
              Condition::ProgramLimitExceeded);
}

// The rows end from the best on, so each comes out of the reserve in turn.
TEST(Windows, ThresholdFollowsTheRowsThatEnd) {
    class WideOrder final : public window::Order {
        int compare(Bytes a, Bytes b) override { return a.compare(b); }
        std::uint64_t abbreviate(Bytes facts) override {
            return std::stoul(std::string(facts)) / 3;
        }
        bool are_peers(Bytes a, Bytes b) override { return a == b; }
        bool share_partition(Bytes /*a*/, Bytes /*b*/) override { return true; }
    } order;
    ByRow demand;
    demand.least_probability = 0.1;
    const Rank first = {Numbering::RowNumber, false, {1, 1}};
    std::vector<Stretch> rows = crowd(2000, 0);
    for (int i = 0; i < 2000; i++) {
        rows[i].start = std::max(0, i - 1000 - i % 7);
        rows[i].end = i + 1;
    }
    const std::vector<Stretch> pieces = run(rows, {{&order, {&first, 1}, nullptr}}, true, &demand);
    for (int at = 0; at < 1998; at++)
        ASSERT_EQ(facts_at(pieces, 0, at),
                  (std::vector{rows[at].fact, rows[at + 1].fact, rows[at + 2].fact}));
}

TEST(Windows, PiecesOfOneStopWaitInAFile) {
    DigitOrder order;
    const Rank all = {Numbering::RowNumber, true, {}};
    const std::vector<Stretch> pieces = run(crowd(20000, 0), {{&order, {&all, 1}, nullptr}}, false);
    std::set<std::int64_t> places;
    for (const Stretch &piece : pieces) {
        const auto place = load<std::int64_t>(&piece.fact[6]);
        ASSERT_EQ(std::to_string(100000 + place - 1), piece.fact.substr(0, 6));
        places.insert(place);
    }
    EXPECT_EQ(places.size(), 20000U);
}

TEST(SortedRows, KeepTheirOrderAndStatesWhereverTheyWait) {
    DigitOrder order;
    ScatteredFiles files;
    window::SortedRows rows(order, files, 0);
    std::vector<std::pair<std::string, std::unique_ptr<std::string>>> model;
    std::mt19937_64 random(1);
    const auto place_after = [&](const std::string &facts) {
        return std::partition_point(model.begin(), model.end(),
                                    [&](const auto &row) { return row.first <= facts; });
    };
    // Twice, the rows pile up and then all leave.
    for (int step = 0; step < 12000 || !model.empty(); step++) {
        if (step < 12000 && (model.empty() || random() % 8 < (step % 6000 < 2400 ? 7 : 1))) {
            const std::size_t number = random() % 500;
            const std::string facts = std::to_string(number) + std::string(3 + number, '.');
            const auto place = model.emplace(place_after(facts), facts, new std::string);
            ASSERT_EQ(rows.insert(facts), static_cast<std::size_t>(place - model.begin()));
        } else {
            const auto last = place_after(model[random() % model.size()].first) - 1;
            ASSERT_EQ(rows.find(last->first), static_cast<std::size_t>(last - model.begin()));
            rows.erase(last - model.begin());
            model.erase(last);
        }
        ASSERT_EQ(rows.size(), model.size());
        if (model.empty())
            continue;
        const std::size_t position = random() % model.size();
        ASSERT_EQ(rows.facts(position), model[position].first);
        ASSERT_EQ(rows.state(position), *model[position].second);
        *model[position].second = std::string(random() % 50, static_cast<char>(step));
        rows.set_state(position, *model[position].second);
    }
    EXPECT_FALSE(files.contents.empty());
}

}  // namespace
}  // namespace tpset::test
