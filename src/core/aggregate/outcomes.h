// The result rows of one window of uncertain rows: one for each value of the measures that are
// shown, with the lineage of "they have that value, and the others pass HAVING".
//
// The candidates are in order, so neighbours that pass make an interval, and an interval takes at
// most two thresholds. With three rows a, b and c:
//
//     count(*)       0   1   2   3
//     HAVING >= 2    -   -   +   +      one row: at_least(2, a, b, c)
//     HAVING <> 2    +   +   -   +      one row: !at_least(2, a, b, c) | a & b & c
//
// Several measures make boxes of intervals. A bound that no candidate lies beyond is left out.
#pragma once

#include <cstddef>

#include "core/aggregate/candidates.h"
#include "core/base/span.h"

namespace tpset::aggregate {

class Outcomes {
  public:
    class Condition {
      public:
        virtual bool passes(const Value *values) = 0;

      protected:
        ~Condition() = default;
    };

    struct Setup {
        std::size_t shown;
        Condition *condition;     // or nullptr
        bool condition_can_fail;  // it must then see no impossible values
        bool wants_probabilities;
        std::size_t probability_memory;
    };

    using Id = std::uint32_t;

    explicit Outcomes(const Setup &setup) : setup_(setup) {}

    // The window must stay as it is while they are used. Too much to enumerate is an Error, before
    // any lineage is made.
    void find(const Window &window);

    // They are numbered from 0, in ascending order. Some may be impossible.
    std::size_t size() const { return outcomes_.size(); }

    // For the measures that are not shown, these are just some that go with the others.
    const Value *values_of(Id outcome) const { return candidates_[outcomes_[outcome].begin]; }

    // For when the rows of the window have other lineages.
    void forget_weights() { weighing_ = Weighing::Untried; }

    // A rough size of the work beyond what is linear in the rows.
    std::size_t effort() const { return effort_; }

    // True where any of these comes about.
    void write_lineage(Span<Id> outcomes, ByteBuffer &out);

    // Whether that lineage is possible. `probability` becomes negative unless it is known without
    // further work.
    bool weigh(Span<Id> outcomes, lineage::View formula, double &probability);

  private:
    struct Outcome {
        std::size_t begin;  // its candidates
        std::size_t end;
        std::size_t first_box;
        std::size_t end_box;
    };

    enum class Weighing { Untried, Possibilities, Probabilities, Unusable };

    Interval *box(std::size_t number) { return &boxes_[number * width_]; }
    std::size_t box_count() const { return boxes_.size() / width_; }
    bool passes(std::size_t i) const { return passed_before_[i + 1] > passed_before_[i]; }

    void judge();
    bool is_possible(std::size_t candidate);
    void cover(std::size_t measure, std::size_t begin, std::size_t end);
    void split(std::size_t measure, std::size_t begin, std::size_t end);
    bool same_boxes(std::size_t measure, std::size_t first, std::size_t second);
    void check_size();
    bool one_pass_pays() const;
    double lone_probability(const Outcome &outcome);
    void write_outcome(const Outcome &outcome, ByteBuffer &out);
    void write_box(const Interval *box, std::size_t from, std::size_t to, ByteBuffer &out);

    Setup setup_;
    const Window *window_ = nullptr;
    std::size_t width_ = 0;
    Candidates candidates_;
    Weighing weighing_ = Weighing::Untried;
    Vector<std::uint32_t> passed_before_;
    Vector<Interval> boxes_;  // each has an interval for every measure
    Vector<Outcome> outcomes_;
    std::size_t effort_ = 0;
    Bounds bounds_;
    ByteBuffer bound_;
    ByteBuffer conjunction_;
};

}  // namespace tpset::aggregate
