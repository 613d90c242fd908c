// Aggregates without an inverse. Each slot has the state of its rows, and each node of a tree
// above the slots combines two states. So a row that ends costs at most one path to the root.
#include "core/aggregate/tournament.h"
#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/partial_states.h"

namespace tpset::executor {
namespace {

// min or max of values that have an integer with their order.
class Extreme final : public Accumulator {
  public:
    explicit Extreme(const Call &call)
        : call_(call), reversal_(call.function == Function::Min ? ~int64{0} : 0) {}

    void add(Slot slot, const Facts &facts) override {
        if (!call_.takes(facts))
            return;
        count_++;
        tournament_.add(slot, rank_of(facts.values[call_.argument]) ^ reversal_);
    }

    void remove(Slot slot, const Facts &facts) override {
        if (!call_.takes(facts))
            return;
        count_--;
        tournament_.clear(slot);
    }

    NullableDatum value() override {
        return count_ == 0 ? kNull
                           : NullableDatum{value_of(tournament_.winner() ^ reversal_), false};
    }

  private:
    // Between the bits of a double and their rank, either way.
    static int64 mirrored(int64 bits) { return bits < 0 ? bits ^ PG_INT64_MAX : bits; }

    int64 rank_of(Datum value) const {
        if (call_.number == Number::Integer)
            return call_.integer(value);
        const double number =
            call_.number == Number::Float4 ? DatumGetFloat4(value) : DatumGetFloat8(value);
        return mirrored(DatumGetInt64(Float8GetDatum(std::isnan(number) ? NAN : number)));
    }

    Datum value_of(int64 rank) const {
        if (call_.number == Number::Integer)
            return Int64GetDatum(rank);
        const Datum number = Int64GetDatum(mirrored(rank));
        return call_.number == Number::Float8
                   ? number
                   : Float4GetDatum(static_cast<float4>(DatumGetFloat8(number)));
    }

    const Call &call_;
    int64 reversal_;
    aggregate::Tournament tournament_;
    int64 count_ = 0;
};

// Nodes are combined only when the value is asked for, so rows that are never valid together never
// meet in a state, where they might overflow.
class StateTree final : public Accumulator {
    using State = PartialStates::State;
    using Knowledge = PartialStates::Knowledge;

  public:
    StateTree(const Call &call, const AggregationSetup &setup, const aggregate::ValidRows *rows)
        : call_(call),
          states_(*call.states),
          scratch_(setup.scratch),
          rows_(rows),
          results_(setup.calls.size()) {}

    void add(Slot slot, const Facts &facts) override {
        if (!call_.passes_filter(facts))
            return;
        while (slot >= leaves_)
            grow();
        hold(row_, pg::in_server([&] { return states_.of_row(facts); }));
        if (hold(nodes_[leaves_ + slot], combined(nodes_[leaves_ + slot], row_)))
            mark(leaves_ + slot);
    }

    void remove(Slot slot, const Facts & /*facts*/) override {
        if (slot < leaves_ && hold(nodes_[leaves_ + slot], {kNull, Knowledge::NoRows}))
            mark(leaves_ + slot);
    }

    NullableDatum value() override {
        refresh(1);
        if (nodes_[1].knowledge != Knowledge::Lost)
            return pg::in_server([&] { return states_.finish(nodes_[1].state()); });
        Assert(rows_ != nullptr);
        RowsOf<aggregate::ValidRows::Reader> rows(*rows_);
        return scratch_.ask([&] {
            call_.stock->run(rows, nullptr, results_.data());
            return results_[call_.position];
        });
    }

  private:
    struct Node {
        HeldDatum datum;
        Knowledge knowledge = Knowledge::NoRows;
        bool stale = false;

        State state() const { return {datum.get(), knowledge}; }
    };

    State combined(const Node &a, const Node &b) {
        if (a.knowledge == Knowledge::NoRows || b.knowledge == Knowledge::Lost)
            return b.state();
        if (b.knowledge == Knowledge::NoRows || a.knowledge == Knowledge::Lost)
            return a.state();
        return pg::in_server([&] { return states_.combine(a.datum.get(), b.datum.get()); });
    }

    // Returns whether that changed the node.
    bool hold(Node &node, State state) const {
        if (node.knowledge == state.knowledge &&
            node.datum.is_identical_to(state.datum, states_.length(), states_.by_value()))
            return false;
        node.knowledge = state.knowledge;
        node.datum.set(state.datum, states_.length(), states_.by_value());
        return true;
    }

    void mark(size_t node) {
        for (; node > 0 && !nodes_[node].stale; node /= 2)
            nodes_[node].stale = true;
    }

    // Returns whether the node has changed.
    bool refresh(size_t node) {
        if (!std::exchange(nodes_[node].stale, false))
            return false;
        if (node >= leaves_)
            return true;
        host::poll();
        const bool left = refresh(2 * node);
        const bool right = refresh(2 * node + 1);
        return (left || right) &&
               hold(nodes_[node], combined(nodes_[2 * node], nodes_[2 * node + 1]));
    }

    // The tree becomes the left half of a new one.
    void grow() {
        Vector<Node> nodes(4 * leaves_);
        hold(nodes[1], nodes_[1].state());
        nodes[1].stale = nodes_[1].stale;
        for (size_t level = 1; level <= leaves_; level *= 2)
            std::move(&nodes_[level], &nodes_[level] + level, &nodes[2 * level]);
        nodes_.swap(nodes);
        leaves_ *= 2;
    }

    const Call &call_;
    PartialStates &states_;
    Scratch scratch_;
    const aggregate::ValidRows *rows_;
    Vector<NullableDatum> results_;
    size_t leaves_ = 1;
    Vector<Node> nodes_ = Vector<Node>(2);  // the root is at 1
    Node row_;
};

}  // namespace

std::unique_ptr<Accumulator> make_tree(const Call &call, const AggregationSetup &setup,
                                       const aggregate::ValidRows *rows) {
    if (call.states != nullptr)
        return std::make_unique<StateTree>(call, setup, rows);
    return std::make_unique<Extreme>(call);
}

}  // namespace tpset::executor
