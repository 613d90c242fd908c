// The values that a window's measures can take together. Where rows share events, some of these
// candidates may be impossible.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/aggregate/measure.h"
#include "core/aggregate/ties.h"
#include "core/base/id_table.h"
#include "core/base/pacer.h"

namespace tpset::aggregate {

struct Window {
    Vector<lineage::View> rows;
    Vector<Measure> measures;
    bool grouped = false;  // the last measure is then the greatest of a 1 for each row
};

class Candidates {
  public:
    // The window must stay as it is while they are used. Too many are an Error.
    void find(const Window &window);

    // They are in ascending order. Each has a value for every measure.
    std::size_t size() const { return order_.size(); }
    const Value *operator[](std::size_t i) const { return values_of(order_[i]); }

    // If so, each stands for all values up to the next, and weigh() is of no use.
    bool are_coarse() const { return coarse_; }

    // Finds out in one pass which are possible, and if asked how likely. Returns false, having done
    // nothing, where rows share an event and are no tie.
    bool weigh(bool with_probabilities, std::size_t probability_memory);
    bool is_possible(std::size_t i) const { return masses_[order_[i]].possible; }
    double probability(std::size_t i) const { return masses_[order_[i]].probability; }

    bool has_ties() const { return !ties_.empty(); }

    // Apart from ties. Only for candidates that are not coarse.
    bool rows_are_independent() const;

  private:
    using Id = std::uint32_t;

    const Value *values_of(Id id) const { return &values_[id * width_]; }
    const Value *effect_of(std::uint32_t row) const { return &effects_[row * width_]; }
    std::size_t count() const { return values_.size() / width_; }

    void list_coarsely();
    void list_exactly();
    void find_effects();
    const Value *effect_of(const Vector<std::uint32_t> &rows);
    void add_tied_rows();
    std::size_t weigh_ties();
    void sort_rows();
    std::size_t end_of_class(std::size_t first) const;
    Id id_of(const Value *values);
    void add(const Value *values);
    const Value *plus(const Value *values, const Value *effect);

    const Window *window_ = nullptr;
    std::size_t width_ = 0;
    bool coarse_ = false;
    Vector<Value> values_;
    Vector<Id> order_;
    IdTable index_;
    Vector<Value> effects_;       // what each row adds to each measure
    Vector<std::uint32_t> rows_;  // one for each lineage; a class, with equal effects, is together
    Vector<Tie> ties_;            // of rows that are not in rows_
    std::size_t steps_ = 0;
    Vector<Value> joint_effect_;
    Vector<Value> sum_;
    Vector<Value> levels_;
    Vector<Mass> masses_;
    Pacer pacer_;
};

}  // namespace tpset::aggregate
