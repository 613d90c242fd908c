// The worlds in which some rows cover a stretch of time: in each window, one of the valid rows
// must hold. A window that has all the rows of a neighbour asks nothing new, and is left out.
//
//     stretch   |--------------------|
//     rows      |--- a ---|
//                   |------ b -------|
//                        |--- c -----|        a & (b | c)
//
// A row that spans the whole stretch would be in every window. It is named once instead.
#pragma once

#include <algorithm>

#include "core/base/pacer.h"
#include "core/sweep/cover_chance.h"
#include "core/sweep/cuts.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/junction.h"
#include "core/sweep/sweep.h"

namespace tpset::sweep {

template <bool kDecoded>
class Coverage {
  public:
    explicit Coverage(const Setup &setup)
        : setup_(setup), cuts_(*setup.domain), arithmetic_(*setup.arithmetic) {}

    // The cuts must stay valid until value() has been called.
    void begin(Cut lower, Cut upper) {
        for (; !ends_.empty(); ends_.pop_back()) {
            pacer_.step();
            valid_.remove(ends_.back().term);
        }
        spanning_.clear();
        windows_.clear();
        chance_.clear();
        lower_ = lower;
        upper_ = upper;
        cuts_.hold(position_, lower);
        asks_more_ = true;
    }

    // Rows must overlap the stretch, and come in the order of their start.
    void add(Cut lower, Cut upper, lineage::View formula) {
        if (!cuts_.before(lower_, lower) && !cuts_.before(upper, upper_))
            return spanning_.add(formula);
        move_to(lower);
        End &end = ends_.emplace_back();
        cuts_.hold(end.cut, upper);
        end.term = valid_.add(formula);
        end.row = chance_.enter(formula);
        std::push_heap(ends_.begin(), ends_.end(), ends_later());
    }

    // Whether no further row can change the value.
    bool is_decided() const { return spanning_.is_decided() || windows_.is_decided(); }

    // Empty if there is no such world.
    lineage::View value() {
        if (spanning_.is_decided() || ends_.empty())
            return spanning_.value();
        move_to(upper_);
        if (windows_.is_decided())
            return spanning_.value();
        if (spanning_.empty())
            return windows_.value();
        lineage::disjoin(spanning_.value(), windows_.value(), value_);
        return value_.view();
    }

    // That of `own` and the value, if there is a short way to it.
    std::optional<double> probability_with(lineage::View own) {
        if (is_decided() || ends_.empty())
            return std::nullopt;
        return chance_.probability(own, spanning_.value(), setup_.probability_memory);
    }

  private:
    using Held = typename Cuts<kDecoded>::Held;

    struct End {
        Held cut;
        const Disjunction::Term *term;
        std::size_t row;  // in chance_
    };

    auto ends_later() const {
        return
            [this](const End &a, const End &b) { return cuts_.before(b.cut.get(), a.cut.get()); };
    }

    // Of the windows up to `cut`, the last has the fewest rows. Rows that end at the cut itself
    // are in it, and leave with the next move.
    void move_to(Cut cut) {
        if (!cuts_.before(position_.get(), cut))
            return;
        while (!ends_.empty() && cuts_.before(ends_.front().cut.get(), cut) &&
               !arithmetic_.is_void(ends_.front().cut.get(), cut)) {
            pacer_.step();
            valid_.remove(ends_.front().term);
            chance_.leave(ends_.front().row);
            std::pop_heap(ends_.begin(), ends_.end(), ends_later());
            ends_.pop_back();
            asks_more_ = true;
        }
        if (asks_more_ && !arithmetic_.is_void(position_.get(), cut)) {
            windows_.add(valid_.empty() ? lineage::kFalse : valid_.value());
            chance_.add_window();
            asks_more_ = false;
        }
        cuts_.hold(position_, cut);
    }

    const Setup &setup_;
    Cuts<kDecoded> cuts_;
    TimeArithmetic &arithmetic_;
    Cut lower_ = kBeginning;
    Cut upper_ = kEnd;
    AnyOf spanning_;
    AllOf windows_;
    ByteBuffer value_;
    CoverChance chance_;

    Held position_ = {};
    Vector<End> ends_;  // a heap, of the rows in valid_
    Disjunction valid_;
    bool asks_more_ = true;  // a row has left since the last window in windows_
    Pacer pacer_;
};

}  // namespace tpset::sweep
