#include "core/aggregate/measure.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/lineage/combine.h"
#include "core/lineage/order.h"

namespace tpset::aggregate {
namespace {

using lineage::View;

constexpr std::int64_t kMaxWeight = std::numeric_limits<std::int64_t>::max();
constexpr int kMaxSplits = 4096;

// lineage::at_least() for a `k` that may be past int64, by cases on the first terms.
class WideThreshold {
  public:
    WideThreshold(const Vector<View> &terms, const Vector<std::int64_t> &weights)
        : terms_(terms), weights_(weights) {}

    void write(__int128 k, std::size_t first, ByteBuffer &out) {
        if (k <= kMaxWeight)
            return lineage::at_least(static_cast<std::int64_t>(std::max<__int128>(k, 0)),
                                     terms_.data() + first, weights_.data() + first,
                                     terms_.size() - first, out);
        __int128 total = 0;
        for (std::size_t i = first; i < terms_.size(); i++)
            total += weights_[i];
        if (total < k)
            return out.assign(lineage::kFalse);
        if (++splits_ > kMaxSplits)
            refuse_enumeration(terms_.size());

        host::poll_stack();
        ByteBuffer rest;
        ByteBuffer with_first;
        write(k - weights_[first], first + 1, rest);
        lineage::conjoin(terms_[first], rest.view(), with_first);
        write(k, first + 1, rest);
        lineage::disjoin(with_first.view(), rest.view(), out);
    }

  private:
    const Vector<View> &terms_;
    const Vector<std::int64_t> &weights_;
    int splits_ = 0;
};

// The everyday case, which needs neither a graph nor a solver: different events, each with a
// probability, in canonical order.
bool are_events(const Measure &measure, const Vector<View> &rows) {
    View previous;
    for (const Measure::Term &term : measure.terms) {
        const View row = rows[term.row];
        if (lineage::tag_of(row) != lineage::Tag::Event ||
            (!previous.empty() && lineage::compare_events(previous, row) >= 0))
            return false;
        previous = row;
    }
    return true;
}

bool counts_events(const Measure &measure, const Vector<View> &rows) {
    const auto is_one = [](const Measure::Term &term) { return term.amount == 1; };
    return measure.base != kNone &&
           std::all_of(measure.terms.begin(), measure.terms.end(), is_one) &&
           are_events(measure, rows);
}

// A sum or a mean reaches a value where the amounts of the rows that hold, each less `offset`, add
// up to `k` or more; but no rows at all do only if there is a base.
struct Goal {
    __int128 k;
    std::int64_t offset;
};

Goal goal_of(const Measure &measure, Value value) {
    if (measure.is_sum())
        return {value.number - (measure.base == kNone ? 0 : measure.base.number), 0};
    const __int128 mean = divide_down(value.number, 2);
    return {value.number - 2 * mean - (measure.base_sum.number - mean * measure.base_count),
            static_cast<std::int64_t>(mean)};
}

}  // namespace

void refuse_enumeration(std::size_t rows) {
    throw TooManyValues(
        Condition::ProgramLimitExceeded, "aggregate has too many possible values to list",
        "It ranges over " + std::to_string(rows) + " uncertain rows at one instant.",
        "Compare it with a constant in HAVING and leave it out of the select list, or ask "
        "for its mean with expected().");
}

void Bounds::write(const Measure &measure, Interval interval, const Vector<View> &rows,
                   ByteBuffer &out) {
    const bool has_low = interval.low != kNone;
    const bool has_high = interval.high != kAboveAll;
    ByteBuffer &low = has_high ? low_ : out;
    if (!has_low)
        low.assign(lineage::kTrue);
    else if (measure.kind == Measure::Kind::Greatest)
        any_within(measure, interval, rows, low);
    else
        reaches(measure, interval.low, rows, low);
    if (!has_high)
        return;

    reaches(measure, interval.high, rows, high_);
    lineage::subtract(low_.view(), high_.view(), out);
}

double Bounds::probability(const Measure &measure, Interval interval, const Vector<View> &rows) {
    if (measure.is_sum() && counts_events(measure, rows))
        return chance_of_count(measure, interval, rows);
    if (measure.kind == Measure::Kind::Greatest || measure.terms.size() > SubsetSums::kMaxEvents ||
        !are_events(measure, rows))
        return -1;
    const bool has_low = kAny < interval.low;
    const bool has_high = kAny < interval.high && interval.high != kAboveAll;
    if (!has_low || !has_high)
        return has_low || has_high ? chance_of_sum(measure, interval, rows) : -1;

    // A difference serves unless it has lost too many digits.
    const double from_low = chance_of_sum(measure, {interval.low, kAboveAll}, rows);
    const double between = from_low - chance_of_sum(measure, {interval.high, kAboveAll}, rows);
    return between > from_low / 64 ? between : -1;
}

// For an interval with one bound. Staying below k is the same as the negated amounts reaching 1 -
// k.
double Bounds::chance_of_sum(const Measure &measure, Interval interval, const Vector<View> &rows) {
    const bool is_low = interval.high == kAboveAll;
    const Goal goal = goal_of(measure, is_low ? interval.low : interval.high);
    events_.clear();
    for (const Measure::Term &term : measure.terms) {
        const __int128 amount = __int128{term.amount} - goal.offset;
        events_.push_back({{is_low ? amount : -amount}, lineage::Tokens(rows[term.row]).next().p});
    }
    const bool admits_base = !(measure.base < interval.low) && measure.base < interval.high;
    return sums_.chance_to_reach(span_of(events_), is_low ? goal.k : 1 - goal.k, admits_base);
}

double Bounds::chance_of_count(const Measure &measure, Interval interval,
                               const Vector<View> &rows) {
    const auto count_at = [&](Value bound) {
        return static_cast<std::size_t>(
            std::clamp<__int128>(bound.number - measure.base.number, 0, measure.terms.size() + 1));
    };
    const std::size_t low = count_at(interval.low);
    const bool has_high = interval.high != kAboveAll;

    // Of each count, where the last stands for all from there on.
    const std::size_t last = has_high ? count_at(interval.high) : low;
    masses_.assign(last + 1, 0);
    masses_[0] = 1;
    Pacer pacer;
    for (std::size_t i = 0; i < measure.terms.size() && last > 0; i++) {
        const double p = lineage::Tokens(rows[measure.terms[i].row]).next().p;
        masses_[last] += masses_[last - 1] * p;
        for (std::size_t count = last - 1; count > 0; count--, pacer.step())
            masses_[count] = masses_[count] * (1 - p) + masses_[count - 1] * p;
        masses_[0] *= 1 - p;
    }
    return std::min(std::accumulate(masses_.begin() + low, masses_.end() - has_high, 0.0), 1.0);
}

void Bounds::any_within(const Measure &measure, Interval interval, const Vector<View> &rows,
                        ByteBuffer &out) {
    terms_.clear();
    for (const Measure::Term &term : measure.terms) {
        if (term.amount >= interval.low.number && term.amount < interval.high.number)
            terms_.push_back(rows[term.row]);
    }
    lineage::disjoin_all(terms_.data(), terms_.size(), out);
}

void Bounds::reaches(const Measure &measure, Value value, const Vector<View> &rows,
                     ByteBuffer &out) {
    if (value == kAny || measure.kind == Measure::Kind::Greatest)
        return any_within(measure, {value, kAboveAll}, rows, out);

    const auto [k, offset] = goal_of(measure, value);
    adds_up_to(measure, k, offset, rows, out);

    // No rows at all would reach it too, but their sum is NULL.
    if (measure.base == kNone && k <= 0) {
        const ByteBuffer reached(std::move(out));
        ByteBuffer any;
        any_within(measure, {}, rows, any);
        lineage::conjoin(reached.view(), any.view(), out);
    }
}

void Bounds::adds_up_to(const Measure &measure, __int128 k, std::int64_t offset,
                        const Vector<View> &rows, ByteBuffer &out) {
    if (offset == 0 && k > 1 && k < measure.terms.size() && counts_events(measure, rows)) {
        numbers_.clear();
        lineage::append_number(static_cast<std::uint64_t>(k), numbers_);
        out.clear();
        lineage::append_tag(lineage::Tag::Shared, out);
        lineage::append_token({lineage::Tag::AtLeast, numbers_.view(), 0}, out);
        for (const Measure::Term &term : measure.terms)
            out.append(rows[term.row]);
        lineage::append_tag(lineage::Tag::End, out);
        return lineage::check_size(out.size());
    }

    terms_.clear();
    weights_.clear();
    std::size_t negated = 0;
    for (const Measure::Term &term : measure.terms) {
        const std::int64_t amount = term.amount - offset;
        if (amount > 0) {
            terms_.push_back(rows[term.row]);
            weights_.push_back(amount);
        } else if (amount < 0) {
            // -w if x is the same as -w, and w if not x.
            if (negated == negations_.size())
                negations_.emplace_back();
            lineage::negate(rows[term.row], negations_[negated]);
            k -= amount;
            for (__int128 left = -__int128{amount}; left > 0; left -= kMaxWeight) {
                terms_.push_back(negations_[negated].view());
                weights_.push_back(static_cast<std::int64_t>(std::min<__int128>(left, kMaxWeight)));
            }
            negated++;
        }
    }
    WideThreshold(terms_, weights_).write(k, 0, out);
}

}  // namespace tpset::aggregate
