// Custom Scan (TPPeriod): answers a filter on a call's time from the rows around that time.
//
// Its first child gives the call's rows clipped to a period. A row that lies strictly inside the
// period is a true one. While one that the filter may want touches an edge, the period grows at
// that edge and the child runs again:
//
//     filter                    |--|
//     true rows       ---------------  ---      -----
//     first round            [-------  --]               the long row touches the left edge
//     second round  [ ---------------  --]               done; the short row is not wanted
//
// Only the last round's rows are given. The second child is the unclipped call, which takes over
// before the rounds have cost as much as it does.
#include <cmath>

#include "executor/nodes/call_node.h"
#include "executor/nodes/period_spec.h"
#include "pg/axis.h"

extern "C" {
#include "commands/explain.h"
#include "utils/lsyscache.h"
#include "utils/tuplestore.h"
}

namespace tpset::executor {
namespace {

enum Child { kClipped, kWhole };

// Costs, where that of the whole call is 1.
constexpr double kBudget = 0.9;
constexpr double kRereading = 0.15;    // of its rows, once they are stored
constexpr double kThroughIndex = 1.5;  // of all its rows
constexpr double kUnknownRound = 0.08;

constexpr int kMostRounds = 16;

class PeriodNode final : public PassingNode {
  public:
    static constexpr const char *kName = "TPPeriod";

    PeriodNode(CustomScanState *node, int flags)
        : PassingNode(node),
          spec_(unpack<PeriodSpec>(plan()->custom_private)),
          axis_(pg::Axis::of(
                    getBaseType(
                        TupleDescAttr(scan_slot()->tts_tupleDescriptor, spec_.time)->atttypid))
                    .value()),
          only_if_(ExecInitQual(pg::nth<List>(plan()->custom_exprs, kOnlyIf), &node->ss.ps)),
          period_context_(
              AllocSetContextCreate(CurrentMemoryContext, "TPPeriod", ALLOCSET_SMALL_SIZES)),
          stored_(ExecInitExtraTupleSlot(node->ss.ps.state, scan_slot()->tts_tupleDescriptor,
                                         &TTSOpsMinimalTuple)) {
        for (int limit = 0; limit < kOnlyIf; limit++)
            points_[limit] =
                ExecInitExprList(pg::nth<List>(plan()->custom_exprs, limit), &node->ss.ps);
        if ((flags & EXEC_FLAG_EXPLAIN_ONLY) == 0)
            rows_ = tuplestore_begin_heap(false, false, work_mem);
    }

    TupleTableSlot *next() {
        return scan_next(node_, [&] {
            if (!std::exchange(has_started_, true))
                gives_all_ = !find_rows();
            if (gives_all_)
                return pass_on(kWhole) != nullptr;
            CHECK_FOR_INTERRUPTS();
            ResetExprContext(node_->ss.ps.ps_ExprContext);
            if (!tuplestore_gettupleslot(rows_, true, false, stored_))
                return false;
            pass_on(stored_);
            return true;
        });
    }

    void rescan() {
        ExecScanReScan(&node_->ss);
        rescan_children(node_);
        if (child(kWhole)->chgParam != nullptr)
            spent_ = 0, has_whole_ = false;
        has_started_ = false;
    }

    void end() {
        if (rows_ != nullptr)
            tuplestore_end(rows_);
    }

    void explain(ExplainState *out) const {
        ExplainPropertyText("Period", psprintf("$%d, around the filter", spec_.parameter), out);
        ExplainPropertyText("Bounds", spec_.needs_bounds ? "found by widening" : "not needed", out);
        if (out->analyze)
            ExplainPropertyInteger("Rounds", nullptr, rounds_, out);
    }

  private:
    // Positions on the axis. They are rounded, but never out of order, so to be near one of them
    // is a weaker test than the filter.
    struct Limits {
        double from = -HUGE_VAL;  // a wanted row is valid somewhere between these two
        double until = HUGE_VAL;
        double earliest = -HUGE_VAL;  // and nowhere outside these
        double latest = HUGE_VAL;
    };

    // One end of the period.
    struct Edge {
        double limit;
        double margin;  // negative at the start
        RangeBound bound = {};
        bool is_touched = false;

        double position() const { return limit + margin; }
    };

    TupleTableSlot *scan_slot() const { return node_->ss.ss_ScanTupleSlot; }
    PlanState *child(Child which) const { return pg::nth<PlanState>(node_->custom_ps, which); }

    Limits evaluate_limits() const {
        double found[kOnlyIf] = {-HUGE_VAL, HUGE_VAL, -HUGE_VAL, HUGE_VAL};
        MemoryContext outer =
            MemoryContextSwitchTo(node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
        for (int limit = 0; limit < kOnlyIf; limit++) {
            for (ExprState *expression : pg::each<ExprState>(points_[limit])) {
                bool is_null = false;
                const Datum point = ExecEvalExpr(expression, node_->ss.ps.ps_ExprContext, &is_null);
                if (!is_null)
                    found[limit] = limit == kEndsAfter || limit == kStartsAfter
                                       ? std::max(found[limit], axis_.position(point))
                                       : std::min(found[limit], axis_.position(point));
            }
        }
        MemoryContextSwitchTo(outer);
        // A row that starts before one point and ends after a later one is valid at the first.
        const double until = std::min(found[kStartsBefore], found[kEndsBefore]);
        return {std::min(until, std::max(found[kEndsAfter], found[kStartsAfter])), until,
                found[kStartsAfter], found[kEndsBefore]};
    }

    double first_margin(double limit, double width) const {
        const double length = strtod(spec_.row_length, nullptr);
        double margin =
            length > 0 ? length : std::max(std::isfinite(width) ? width : 0, 4 * axis_.unit());
        // Where each round reads the whole table, more rows cost little and a second round much.
        for (int i = 0;
             i < 60 && round_cost_ > kUnknownRound && spec_.spread.starts != NIL &&
             spec_.spread.share_between(limit - 4 * margin, limit + 4 * margin) < round_cost_ / 20;
             i++)
            margin *= 2;
        return std::max(spec_.needs_bounds ? margin : 0, axis_.step_at(limit));
    }

    // Stores the wanted rows. Returns false if it is better to read the whole call.
    bool find_rows() {
        tuplestore_clear(rows_);
        if (!ExecQual(only_if_, node_->ss.ps.ps_ExprContext))
            return true;
        const Limits limits = evaluate_limits();
        const double width = limits.until - limits.from;
        Edge start = {limits.from, -first_margin(limits.from, width)};
        Edge end = {limits.until, first_margin(limits.until, width)};

        // Scans that each stay just within the budget must not add up to many times the whole.
        double budget = has_whole_ ? kRereading : kBudget;
        for (int round = 0; round < kMostRounds; round++) {
            const double share = spec_.spread.starts != NIL
                                     ? spec_.spread.share_between(start.position(), end.position())
                                     : 0;
            const double cost =
                round_cost_ + (spec_.spread.starts != NIL ? kThroughIndex * share : kUnknownRound);
            if (!set_period(start, end) || share > kWidestShare ||
                (cost > budget && (round > 0 || has_whole_)) ||
                (!has_whole_ && spent_ > 1 && cost > kRereading))
                break;
            budget -= cost;
            spent_ += cost;
            if (run_round(limits, start, end))
                return true;
            widen(start, round);
            widen(end, round);
        }
        has_whole_ = IsA(child(kWhole), MaterialState);
        return false;
    }

    // Beyond the last row that is known, it costs little to look as far as there is.
    void widen(Edge &edge, int round) const {
        if (!edge.is_touched)
            return;
        edge.margin *= 4 << (round / 2);
        const Spread &spread = spec_.spread;
        const double far = std::copysign(kFarAway / 2, edge.margin);
        if (spread.starts != NIL &&
            Spread::share_before(spread.starts, far) ==
                Spread::share_before(spread.starts, edge.position()) &&
            Spread::share_before(spread.ends, far) -
                    Spread::share_before(spread.ends, edge.position()) <
                0.02)
            edge.margin = far;
    }

    // Returns false if that would be all of time.
    bool set_period(Edge &start, Edge &end) {
        MemoryContextReset(period_context_);
        MemoryContext outer = MemoryContextSwitchTo(period_context_);
        for (Edge *edge : {&start, &end}) {
            const std::optional<Datum> point = axis_.point_at(edge->position());
            const bool is_start = edge == &start;
            edge->bound = {point.value_or(0), !point, is_start && point, is_start};
            edge->is_touched = false;
        }
        RangeType *period =
            make_range(axis_.range_type(), &start.bound, &end.bound, false, nullptr);
        bool is_empty = false;
        range_deserialize(axis_.range_type(), period, &start.bound, &end.bound, &is_empty);
        MemoryContextSwitchTo(outer);
        node_->ss.ps.state->es_param_exec_vals[spec_.parameter] = {
            nullptr, RangeTypePGetDatum(period), false};
        return !is_empty && !(start.bound.infinite && end.bound.infinite);
    }

    // Returns whether all the wanted rows were true ones.
    bool run_round(const Limits &limits, Edge &start, Edge &end) {
        rounds_++;
        child(kClipped)->chgParam = bms_add_member(child(kClipped)->chgParam, spec_.parameter);
        ExecReScan(child(kClipped));
        tuplestore_clear(rows_);
        while (!(start.is_touched && end.is_touched) && pass_on(kClipped) != nullptr) {
            MemoryContext outer =
                MemoryContextSwitchTo(node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
            const bool is_wanted = look_at(limits, start, end);
            MemoryContextSwitchTo(outer);
            if (is_wanted && !start.is_touched && !end.is_touched)
                tuplestore_puttupleslot(rows_, scan_slot());
        }
        return !start.is_touched && !end.is_touched;
    }

    // Returns whether the filter may want the row in the scan slot, and if so, notes what it
    // touches.
    bool look_at(const Limits &limits, Edge &start, Edge &end) const {
        TypeCacheEntry *type = axis_.range_type();
        RangeBound lower;
        RangeBound upper;
        bool is_empty = false;
        Assert(!scan_slot()->tts_isnull[spec_.time]);
        range_deserialize(type, DatumGetRangeTypeP(scan_slot()->tts_values[spec_.time]), &lower,
                          &upper, &is_empty);
        const double from = axis_.position(lower);
        const double until = axis_.position(upper);
        if (is_empty || from > limits.until || until < limits.from || from < limits.earliest ||
            until > limits.latest)
            return false;
        if (spec_.needs_bounds) {
            start.is_touched |=
                !start.bound.infinite && range_cmp_bounds(type, &lower, &start.bound) <= 0;
            end.is_touched |=
                !end.bound.infinite && range_cmp_bounds(type, &upper, &end.bound) >= 0;
        }
        return true;
    }

    const PeriodSpec spec_;
    const pg::Axis axis_;
    const double round_cost_ = strtod(spec_.round_cost, nullptr);
    List *points_[kOnlyIf] = {};  // ExprStates
    ExprState *only_if_;
    MemoryContext period_context_;
    TupleTableSlot *stored_;
    Tuplestorestate *rows_ = nullptr;

    bool has_started_ = false;
    bool gives_all_ = false;
    bool has_whole_ = false;  // stored, from an earlier scan
    double spent_ = 0;        // on all rounds since the whole call last changed
    int64 rounds_ = 0;
};

}  // namespace

const CustomScanMethods kPeriodMethods = {PeriodNode::kName, NodeState<PeriodNode>::create};

}  // namespace tpset::executor
