// Runs a sweep over rows that are given as plain values.
#pragma once

#include <algorithm>

#include "core/probability/probability.h"
#include "core/sweep/sweep.h"
#include "support.h"

namespace tpset::test {

struct Stretch {
    int key;
    std::string fact;
    int start;
    int end;
    std::string lineage;           // as stored
    std::optional<double> p = {};  // of a result, if the sweep gave it

    bool holds_at(int point) const { return start <= point && point < end; }
};

// Hands out one row at a time, and frees it with the next, as an index scan does.
class StretchSource final : public RowSource {
  public:
    explicit StretchSource(std::vector<Stretch> rows) : rows_(std::move(rows)) {
        std::stable_sort(rows_.begin(), rows_.end(), [](const Stretch &a, const Stretch &b) {
            return std::tie(a.key, a.start) < std::tie(b.key, b.start);
        });
    }

    Rows next_rows() override {
        if (next_ == rows_.size())
            return {};
        const Stretch &given = rows_[next_++];
        const std::string payload = given.fact + given.lineage;
        memory_ = std::vector<char>(Row::size_for(payload.size()));
        row_ = new (memory_.data()) Row();
        row_->code = given.key;
        row_->lower_point = given.start;
        row_->upper_point = given.end;
        row_->lower_edge = row_->upper_edge = static_cast<std::uint32_t>(Edge::Before);
        row_->facts_size = given.fact.size();
        row_->lineage_size = given.lineage.size();
        row_->unmatchable = given.key == kNullKey;
        row_->blank = given.fact.empty();
        copy_bytes(row_->payload(), payload);
        return {&row_, 1};
    }

    static constexpr int kNullKey = 9;

  private:
    std::vector<Stretch> rows_;
    std::size_t next_ = 0;
    std::vector<char> memory_;
    Row *row_ = nullptr;
};

class Rig final : public sweep::Domain, public sweep::TimeArithmetic {
  public:
    explicit Rig(sweep::Operation operation) : setup{operation, {}, this, &statistics, kMemory} {
        setup.arithmetic = this;
    }

    // A result's fact is r's, a slash, and s's.
    std::vector<Stretch> run(const std::vector<Stretch> &r, const std::vector<Stretch> &s) {
        StretchSource left(r);
        StretchSource right(s);
        setup.sources[sweep::kLeft] = &left;
        setup.sources[sweep::kRight] = &right;
        std::vector<Stretch> rows;
        const auto sweep = sweep::Sweep::make(setup);
        for (sweep::Result row = {}; sweep->next(row);)
            rows.push_back({static_cast<int>(row.group->code),
                            std::string(row.facts[0]) + "/" + std::string(row.facts[1]),
                            static_cast<int>(row.lower.point), static_cast<int>(row.upper.point),
                            std::string(row.lineage), row.probability});
        sweep::Result after = {};
        EXPECT_FALSE(sweep->next(after));
        return rows;
    }

    bool matches(Bytes left, Bytes right) override { return left <= right; }

    sweep::Statistics statistics;
    sweep::Setup setup;
    int gap = 0;

  private:
    bool is_void(Cut /*lower*/, Cut /*upper*/) override { return false; }
    bool within_gap(Cut end, Cut start) override { return start.point - end.point <= gap; }
    bool keeps_order() const override { return true; }
    std::optional<Cut> later(Cut cut) override { return Cut{cut.point + gap, cut.edge}; }
    void refuse_overflow() override { ADD_FAILURE(); }
    int compare_lengths(Cut lower, Cut upper, Cut other_lower, Cut other_upper) override {
        return compare_points(upper.point - lower.point, other_upper.point - other_lower.point);
    }
    Bytes point_bytes(std::int64_t /*point*/) override { return {}; }
    int compare_keys(Bytes a, Bytes b) override { return a.compare(b); }
    int compare_points(std::int64_t a, std::int64_t b) override { return a < b ? -1 : a > b; }
    int compare_facts(sweep::Side /*side*/, Bytes a, Bytes b) override {
        EXPECT_FALSE(setup.keeps_duplicates);
        return a.compare(b);
    }
};

// The rows with their probabilities, in order.
using Weighed = std::vector<std::tuple<int, std::string, int, int, double>>;

inline Weighed weighed(const std::vector<Stretch> &rows) {
    Weighed all;
    for (const Stretch &row : rows)
        all.emplace_back(row.key, row.fact, row.start, row.end,
                         row.p ? *row.p : probability::exact(row.lineage, kMemory));
    std::sort(all.begin(), all.end());
    return all;
}

}  // namespace tpset::test
