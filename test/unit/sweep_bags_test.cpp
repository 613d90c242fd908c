// The sweeps that keep duplicates, against their definitions row by row.
#include "sweep_rig.h"

namespace tpset::test {
namespace {

using sweep::Operation;
using Table = std::vector<Stretch>;

constexpr int kLast = 10;

std::string text_of(const Stretch &row) {
    return "(" + printed(row.lineage) + ")";
}

class Bags : public testing::Test {
  protected:
    int below(int limit) { return static_cast<int>(random_() % limit); }

    // Probabilities with few bits, so that all arithmetic on them is exact.
    Table table() {
        const char *lineages[] = {
            "a:0.5", "b:0.25", "c:0.875",         "d:0",   "e:1",
            "true",  "true",   "a:0.5 | f:0.125", "false", "!b:0.25 & c:0.875"};
        const char *facts[] = {"", "x", "x", "y"};
        Table rows(below(9));
        for (Stretch &row : rows) {
            const int start = below(kLast);
            row = {below(5) == 0 ? below(2) * StretchSource::kNullKey : 1, facts[below(4)], start,
                   start + 1 + below(kLast - start), stored(lineages[below(10)])};
        }
        return rows;
    }

    // Compares the sweep with define(), which calls expect() for each row.
    template <typename Define>
    void check(Operation operation, Define define) {
        for (int round = 0; round < 400 && !HasFailure(); round++) {
            r = table();
            s = table();
            Rig rig(operation);
            rig.setup.keeps_duplicates = true;
            rig.has_condition = has_condition_ = below(2) == 0;
            rig.points_decoded = rig.facts_decoded[0] = rig.facts_decoded[1] = below(2) == 0;
            expected_.clear();
            define();
            EXPECT_EQ(weighed(rig.run(r, s)), weighed(expected_))
                << sweep::meaning_of(operation).name << ", round " << round;
        }
    }

    void expect(Stretch row, const std::string &lineage) {
        row.lineage = stored(lineage);
        if (row.start < row.end && probability::exact(row.lineage, kMemory) > 0)
            expected_.push_back(row);
    }

    bool match(const Stretch &a, const Stretch &b) const {
        return a.key == b.key && a.key != StretchSource::kNullKey &&
               (!has_condition_ || a.fact <= b.fact);
    }

    std::string partners_at(const Stretch &row, sweep::Side side, int point) const {
        std::string any = "(false";
        for (const Stretch &partner : side == sweep::kLeft ? s : r) {
            if (partner.holds_at(point) &&
                (side == sweep::kLeft ? match(row, partner) : match(partner, row)))
                any += "|" + text_of(partner);
        }
        return any + ")";
    }

    void expect_pairs() {
        for (const Stretch &a : r) {
            for (const Stretch &b : s) {
                if (match(a, b))
                    expect({a.key, a.fact + "/" + b.fact, std::max(a.start, b.start),
                            std::min(a.end, b.end), ""},
                           text_of(a) + "&" + text_of(b));
            }
        }
    }

    void expect_singles(sweep::Side side, const char *connective) {
        for (const Stretch &row : side == sweep::kLeft ? r : s) {
            const auto at = [&](int point) {
                return text_of(row) + connective + partners_at(row, side, point);
            };
            for (int start = row.start, end = start; start < row.end; start = end) {
                while (end < row.end && stored(at(end)) == stored(at(start)))
                    end++;
                expect({row.key, side == sweep::kLeft ? row.fact + "/" : "/" + row.fact, start, end,
                        ""},
                       at(start));
            }
        }
    }

    void expect_whole_rows(const char *connective, const std::string &over_time) {
        for (const Stretch &row : r) {
            std::string test = partners_at(row, sweep::kLeft, row.start);
            for (int point = row.start + 1; point < row.end; point++)
                test += over_time + partners_at(row, sweep::kLeft, point);
            expect({row.key, row.fact + "/", row.start, row.end, ""},
                   text_of(row) + connective + "(" + test + ")");
        }
    }

    Table r;
    Table s;

  private:
    std::mt19937 random_{1};
    bool has_condition_ = false;
    Table expected_;
};

TEST_F(Bags, JoinRowByRow) {
    check(Operation::SemiJoin, [&] { expect_singles(sweep::kLeft, "&"); });
    check(Operation::AntiJoin, [&] { expect_singles(sweep::kLeft, "&!"); });
    for (const Operation operation :
         {Operation::InnerJoin, Operation::LeftJoin, Operation::RightJoin, Operation::FullJoin}) {
        check(operation, [&] {
            expect_pairs();
            if (operation == Operation::LeftJoin || operation == Operation::FullJoin)
                expect_singles(sweep::kLeft, "&!");
            if (operation == Operation::RightJoin || operation == Operation::FullJoin)
                expect_singles(sweep::kRight, "&!");
        });
    }
}

TEST_F(Bags, TestWholeRows) {
    check(Operation::Sometime, [&] { expect_whole_rows("&", "|"); });
    check(Operation::Never, [&] { expect_whole_rows("&!", "|"); });
    check(Operation::Throughout, [&] { expect_whole_rows("&", "&"); });
}

}  // namespace
}  // namespace tpset::test
