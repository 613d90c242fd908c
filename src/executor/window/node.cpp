// Custom Scan (TPWindow): window functions, LIMIT and DISTINCT ON at every instant, over a bag that
// is ordered by key and start.
//
//     Custom Scan (LAWA)                      merges the pieces of each fact
//       -> Custom Scan (TPSort)
//            -> Custom Scan (TPWindow)        cuts each row where its rank changes
//                 -> Custom Scan (TPSort)     by PARTITION BY, and start
//                      -> Seq Scan on salary
//
// The work is done in core/window. This node gives it the order of the facts (fact_order.h), the
// functions other than ranks (stock_window.h), and the values of its arguments.
#include "executor/nodes/server_domain.h"
#include "executor/nodes/sweep_node.h"
#include "executor/window/explain.h"
#include "executor/window/fact_demand.h"
#include "executor/window/fact_order.h"
#include "executor/window/piece_row.h"
#include "executor/window/places.h"
#include "executor/window/stock_window.h"
#include "pg/settings.h"

extern "C" {
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

class WindowNode final : public SweepNode {
  public:
    static constexpr const char *kName = "TPWindow";

    WindowNode(CustomScanState *node, int /*flags*/)
        : SweepNode(node),
          own_(unpack<WindowsSpec>(spec_.own)),
          window_count_(list_length(own_.windows)),
          windows_(palloc0_array(window::Window, window_count_)),
          prepared_(palloc0_array(Prepared, window_count_)),
          arguments_(
              ExecInitExprList(pg::nth<List>(plan()->custom_exprs, kArguments), &node->ss.ps)) {
        List *values = NIL;
        for (int i = 0; i < window_count_; i++)
            values = list_concat(values, prepare_window(i));
        row_.init(node->ss.ss_ScanTupleSlot, spec_.sources, &inputs_[0].reader, values,
                  own_.spellings);
        domain_.init(node, inputs_, nullptr);
        if (own_.demand != NIL)
            demand_ = new (palloc_object(FactDemand))
                FactDemand(unpack<DemandSpec>(own_.demand), inputs_[0].reader, input_type());
    }

    void end() {
        SweepNode::end();
        for (int i = 0; i < window_count_; i++) {
            if (prepared_[i].stock != nullptr)
                prepared_[i].stock->end();
        }
    }

    void explain_expressions(List *ancestors, ExplainState *out) const {
        explain_windows(plan(), own_, inputs_[0].reader.layout(), ancestors, out);
    }

  private:
    // What the arguments change of a window.
    struct Prepared {
        window::Rank *ranks;
        StockWindow *stock;
    };

    TupleDesc input_type() const { return ExecGetResultType(inputs_[0].plan); }
    ExprContext *expressions() const { return node_->ss.ps.ps_ExprContext; }

    // Returns the window's part of the list that PieceRow takes.
    List *prepare_window(int number) {
        const auto spec = unpack<WindowSpec>(pg::nth<List>(own_.windows, number));
        const RowReader &reader = inputs_[0].reader;
        const List *columns = reader.layout().facts;
        window::Window &window = windows_[number];
        Prepared &prepared = prepared_[number];
        window.order =
            new (palloc_object(FactOrder)) FactOrder(spec, reader.facts, columns, input_type());
        if (spec.functions != NIL) {
            window.functions = prepared.stock = new (palloc_object(StockWindow))
                StockWindow(spec, reader.facts, columns, input_type());
            return pg::list_of({&prepared.stock->codec()});
        }

        List *values = NIL;
        window.ranks.first = prepared.ranks = palloc_array(window::Rank, list_length(spec.ranks));
        for (const List *packed : pg::each<List>(spec.ranks)) {
            const auto rank = unpack<RankSpec>(packed);
            prepared.ranks[window.ranks.count++] = {rank.numbering, rank.shown, {}};
            if (rank.shown)
                values = lappend(values, nullptr);
        }
        return values;
    }

    // It lasts as long as the sweep.
    NullableDatum evaluate_argument(int number) const {
        auto *argument = pg::nth<ExprState>(arguments_, number);
        NullableDatum result;
        result.value = ExecEvalExprSwitchContext(argument, expressions(), &result.isnull);
        const Oid type = exprType(pg::as_node(argument->expr));
        if (!result.isnull && !get_typbyval(type)) {
            MemoryContext outer = MemoryContextSwitchTo(context_);
            result.value = datumCopy(result.value, false, get_typlen(type));
            MemoryContextSwitchTo(outer);
        }
        return result;
    }

    void apply_arguments() {
        for (int i = 0; i < window_count_; i++) {
            for (size_t rank = 0; rank < windows_[i].ranks.size(); rank++)
                prepared_[i].ranks[rank].places = {};
        }
        if (demand_ != nullptr)
            demand_->forget();
        int64 skipped = 0;
        for (int i = 0; i < list_length(own_.arguments); i++) {
            const auto argument = unpack<WindowArgument>(pg::nth<List>(own_.arguments, i));
            const NullableDatum value = evaluate_argument(i);
            const Prepared &window = prepared_[argument.window];
            if (argument.use >= WindowArgument::Probability)
                demand_->require(argument.use, value);
            else if (window.stock != nullptr)
                window.stock->set_offset(argument.use, value);
            else
                narrow(window.ranks[argument.rank].places, argument.use, value, skipped);
        }
    }

    void open() override {
        apply_arguments();
        const size_t memory = static_cast<size_t>(work_mem) * 1024;
        const window::Setup setup = {
            {inputs_[0].source(), &domain_, &files_, &statistics_, memory, true},
            {windows_, static_cast<size_t>(window_count_)},
            demand_,
            settings::probability_bytes()};
        sweep_ = in_core_within(context_, [&] {
            return (own_.uncertain ? window::sweep_uncertain_rows(setup)
                                   : window::sweep_certain_rows(setup))
                .release();
        });
        row_.forget_group();
    }

    bool produce() override {
        MemoryContext per_tuple = expressions()->ecxt_per_tuple_memory;
        window::Piece piece;
        while (in_core_within(context_, [&] { return sweep_->next(piece); })) {
            if (!per_tuple->isReset)
                MemoryContextReset(per_tuple);
            MemoryContext outer = MemoryContextSwitchTo(per_tuple);
            const bool stored = row_.store(piece);
            MemoryContextSwitchTo(outer);
            if (stored)
                return true;
        }
        return false;
    }

    void close() override { files_.close_all(); }

    WindowsSpec own_;
    int window_count_;
    window::Window *windows_;
    Prepared *prepared_;
    List *arguments_;
    FactDemand *demand_ = nullptr;
    PieceRow row_;
    ServerDomain domain_;
    TempFiles files_;
    window::Sweep *sweep_ = nullptr;
};

}  // namespace

const CustomScanMethods kWindowMethods = {WindowNode::kName, NodeState<WindowNode>::create};

}  // namespace tpset::executor
