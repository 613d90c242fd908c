#include "core/aggregate/outcomes.h"

#include <algorithm>
#include <cmath>

#include "core/lineage/combine.h"
#include "core/probability/probability.h"

namespace tpset::aggregate {
namespace {

// So many boxes are only as large as the rows, and are never refused.
constexpr std::size_t kFewBoxes = 16;
constexpr std::size_t kMaxLineageBytes = std::size_t{64} << 20;

// Outcomes times candidates, where each outcome must be evaluated on its own.
constexpr std::size_t kMaxEvaluation = std::size_t{1} << 26;

}  // namespace

void Outcomes::find(const Window &window) {
    window_ = &window;
    width_ = window.measures.size();
    weighing_ = Weighing::Untried;
    candidates_.find(window);
    judge();
    boxes_.clear();
    outcomes_.clear();
    cover(0, 0, candidates_.size());
    check_size();
}

void Outcomes::judge() {
    passed_before_.assign(1, 0);
    for (std::size_t i = 0; i < candidates_.size(); i++) {
        const Value *values = candidates_[i];
        bool passes = !window_->grouped || values[width_ - 1] != kNone;
        if (passes && setup_.condition != nullptr) {
            host::poll();
            passes = (!setup_.condition_can_fail || candidates_.are_coarse() || is_possible(i)) &&
                     setup_.condition->passes(values);
        }
        passed_before_.push_back(passed_before_.back() + passes);
    }
}

bool Outcomes::is_possible(std::size_t candidate) {
    if (weighing_ == Weighing::Untried)
        weighing_ = candidates_.weigh(false, setup_.probability_memory) ? Weighing::Possibilities
                                                                        : Weighing::Unusable;
    if (weighing_ != Weighing::Unusable)
        return candidates_.is_possible(candidate);
    if (candidates_.size() * candidates_.size() > kMaxEvaluation)
        refuse_enumeration(window_->rows.size());

    boxes_.clear();
    for (std::size_t m = 0; m < width_; m++) {
        const Value value = candidates_[candidate][m];
        const bool is_base = !window_->measures[m].is_sum() && value == window_->measures[m].base;
        boxes_.push_back({is_base ? kNone : value, {value.number + 1}});
    }
    ByteBuffer formula;
    write_box(box(0), 0, width_, formula);
    return probability::possible(formula.view(), setup_.probability_memory);
}

// Adds the boxes for those of some candidates that pass. They agree on the earlier measures.
void Outcomes::cover(std::size_t measure, std::size_t begin, std::size_t end) {
    const std::size_t passed = passed_before_[end] - passed_before_[begin];
    if (passed == 0)
        return;
    const std::size_t first_box = box_count();
    if (measure >= setup_.shown && passed == end - begin)
        boxes_.resize(boxes_.size() + width_);
    else
        split(measure, begin, end);
    if (measure == setup_.shown)
        outcomes_.push_back({begin, end, first_box, box_count()});
}

void Outcomes::split(std::size_t measure, std::size_t begin, std::size_t end) {
    host::poll_stack();
    const auto value_at = [&](std::size_t i) { return candidates_[i][measure]; };
    const auto bound_at = [&](std::size_t i) {
        return i == begin                 ? kNone
               : i == end                 ? kAboveAll
               : value_at(i - 1) == kNone ? kAny
                                          : value_at(i);
    };

    std::size_t previous = box_count();  // the first box of the value before
    for (std::size_t first = begin, last = begin; first < end; first = last) {
        while (last < end && value_at(last) == value_at(first))
            last++;
        const std::size_t fresh = box_count();
        cover(measure + 1, first, last);
        if (measure >= setup_.shown && same_boxes(measure, previous, fresh)) {
            boxes_.resize(fresh * width_);
        } else {
            previous = fresh;
            for (std::size_t number = fresh; number < box_count(); number++)
                box(number)[measure].low = bound_at(first);
        }
        for (std::size_t number = previous; number < box_count(); number++)
            box(number)[measure].high = bound_at(last);
    }
}

// Whether the boxes from `second` on say the same of the later measures as those before them.
bool Outcomes::same_boxes(std::size_t measure, std::size_t first, std::size_t second) {
    if (second - first != box_count() - second)
        return false;
    for (std::size_t i = 0; i < second - first; i++) {
        if (!std::equal(box(first + i) + measure + 1, box(first + i) + width_,
                        box(second + i) + measure + 1))
            return false;
    }
    return true;
}

void Outcomes::check_size() {
    const std::size_t rows = window_->rows.size();
    effort_ = candidates_.size() - std::min(candidates_.size(), rows);
    if (box_count() <= kFewBoxes)
        return;

    std::size_t bytes = 0;
    bool has_sum = false;
    for (std::size_t m = 0; m < width_; m++) {
        const Measure &measure = window_->measures[m];
        has_sum |= measure.is_sum();
        const bool is_greatest = measure.kind == Measure::Kind::Greatest;
        std::size_t term_bytes = 0;
        for (const Measure::Term &term : measure.terms)
            term_bytes += window_->rows[term.row].size();
        // A maximum mentions half of the rows on average, and a sum all of them twice.
        for (std::size_t number = 0; number < box_count(); number++)
            bytes += box(number)[m].is_all() ? 0 : is_greatest ? term_bytes / 2 : 2 * term_bytes;
    }
    effort_ += box_count() * rows;
    if (bytes > kMaxLineageBytes || (has_sum && !candidates_.are_coarse() &&
                                     outcomes_.size() * candidates_.size() > kMaxEvaluation &&
                                     !candidates_.rows_are_independent()))
        refuse_enumeration(rows);
}

void Outcomes::write_box(const Interval *box, std::size_t from, std::size_t to, ByteBuffer &out) {
    out.assign(lineage::kTrue);
    for (std::size_t m = from; m < to; m++) {
        if (box[m].is_all())
            continue;
        bounds_.write(window_->measures[m], box[m], window_->rows, bound_);
        if (out.view() == lineage::kTrue) {
            out.swap(bound_);
        } else {
            lineage::conjoin(out.view(), bound_.view(), conjunction_);
            out.swap(conjunction_);
        }
    }
}

void Outcomes::write_lineage(Span<Id> outcomes, ByteBuffer &out) {
    if (outcomes.size() == 1)
        return write_outcome(outcomes_[outcomes[0]], out);
    Vector<ByteBuffer> formulas(outcomes.size());
    Vector<lineage::View> views;
    for (std::size_t i = 0; i < outcomes.size(); i++) {
        write_outcome(outcomes_[outcomes[i]], formulas[i]);
        views.push_back(formulas[i].view());
    }
    lineage::disjoin_all(views.data(), views.size(), out);
}

void Outcomes::write_outcome(const Outcome &outcome, ByteBuffer &out) {
    host::poll();
    const std::size_t count = outcome.end_box - outcome.first_box;
    if (count == 1)
        return write_box(box(outcome.first_box), 0, width_, out);

    Vector<ByteBuffer> cases(count);
    Vector<lineage::View> views;
    for (std::size_t i = 0; i < count; i++) {
        host::poll();
        write_box(box(outcome.first_box + i), setup_.shown, width_, cases[i]);
        views.push_back(cases[i].view());
    }
    ByteBuffer passes;
    ByteBuffer has_value;
    lineage::disjoin_all(views.data(), count, passes);
    write_box(box(outcome.first_box), 0, setup_.shown, has_value);
    lineage::conjoin(has_value.view(), passes.view(), out);
}

// For an outcome that is one interval of one measure, if Bounds can tell. Else negative.
double Outcomes::lone_probability(const Outcome &outcome) {
    const Interval *first = box(outcome.first_box);
    const auto is_bound = [](Interval interval) { return !interval.is_all(); };
    if (outcome.end_box - outcome.first_box != 1 ||
        std::count_if(first, first + width_, is_bound) != 1)
        return -1;
    const Interval *bound = std::find_if(first, first + width_, is_bound);
    const Measure &measure = window_->measures[bound - first];
    return bounds_.probability(measure, *bound, window_->rows);
}

// One pass for all pays where there are many outcomes or boxes, unless each is as quick as a
// maximum's.
bool Outcomes::one_pass_pays() const {
    const bool are_many = (outcomes_.size() > 2 && 32 * outcomes_.size() >= candidates_.size()) ||
                          box_count() > outcomes_.size() + kFewBoxes;
    const auto is_sum = [](const Measure &measure) { return measure.is_sum(); };
    return !candidates_.are_coarse() &&
           (candidates_.has_ties() ||
            (are_many && std::any_of(window_->measures.begin(), window_->measures.end(), is_sum)));
}

bool Outcomes::weigh(Span<Id> outcomes, lineage::View formula, double &probability) {
    const Weighing wanted =
        setup_.wants_probabilities ? Weighing::Probabilities : Weighing::Possibilities;
    if (weighing_ < wanted && one_pass_pays())
        weighing_ = candidates_.weigh(setup_.wants_probabilities, setup_.probability_memory)
                        ? wanted
                        : Weighing::Unusable;

    probability = -1;
    if (weighing_ == Weighing::Untried || weighing_ == Weighing::Unusable) {
        if (outcomes.size() == 1)
            probability = lone_probability(outcomes_[outcomes[0]]);
        return probability > 0 || probability::possible(formula, setup_.probability_memory);
    }
    bool possible = false;
    double sum = 0;
    for (const Id id : outcomes) {
        for (std::size_t i = outcomes_[id].begin; i < outcomes_[id].end; i++) {
            if (passes(i)) {
                possible |= candidates_.is_possible(i);
                sum += candidates_.probability(i);
            }
        }
    }
    if (weighing_ == Weighing::Probabilities && !std::isnan(sum))
        probability = std::min(sum, 1.0);
    return possible;
}

}  // namespace tpset::aggregate
