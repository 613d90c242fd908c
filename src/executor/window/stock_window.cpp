#include "executor/window/stock_window.h"

#include <algorithm>
#include <cstdlib>

#include "executor/codecs/column_comparer.h"
#include "pg/settings.h"

extern "C" {
#include "utils/fmgroids.h"
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

enum Offset { kStart, kEnd, kOffsets };

// The scan gives one partition, so the node has only ORDER BY to know of.
void set_order(WindowAgg *node, const WindowSpec &window) {
    node->ordNumCols = window.order_keys;
    node->ordColIdx = palloc_array(AttrNumber, window.order_keys);
    node->ordOperators = palloc_array(Oid, window.order_keys);
    node->ordCollations = palloc_array(Oid, window.order_keys);
    for (int i = 0; i < window.order_keys; i++) {
        const auto key = unpack<FactKey>(pg::nth<List>(window.keys, window.partition_keys + i));
        node->ordColIdx[i] = static_cast<AttrNumber>(key.fact + 1);
        node->ordOperators[i] = key.equal;
        node->ordCollations[i] = key.collation;
    }
}

void set_frame(WindowAgg *node, const WindowClause *frame) {
    node->frameOptions = frame->frameOptions;
    if (frame->startOffset != nullptr)
        node->startOffset = FedPlan::parameter(kStart, frame->startOffset);
    if (frame->endOffset != nullptr)
        node->endOffset = FedPlan::parameter(kEnd, frame->endOffset);
    node->startInRangeFunc = frame->startInRangeFunc;
    node->endInRangeFunc = frame->endInRangeFunc;
    node->inRangeColl = frame->inRangeColl;
    node->inRangeAsc = frame->inRangeAsc;
    node->inRangeNullsFirst = frame->inRangeNullsFirst;
}

Plan *make_window_agg(const WindowSpec &window) {
    WindowAgg *node = makeNode(WindowAgg);
    node->topWindow = true;
    set_order(node, window);
    set_frame(node, pg::nth<WindowClause>(window.frame, 0));
    List *&columns = node->plan.targetlist;
    for (WindowFunc *function : pg::each<WindowFunc>(pg::copy_of(window.functions))) {
        function->winref = node->winref;
        pg::any_node(function, [](Node *part) {
            if (IsA(part, Var))
                castNode(Var, part)->varno = OUTER_VAR;
            return false;
        });
        const auto number = static_cast<AttrNumber>(list_length(columns) + 1);
        columns = lappend(columns, makeTargetEntry(pg::as_expr(function), number, nullptr, false));
    }
    return &node->plan;
}

}  // namespace

StockWindow::StockWindow(const WindowSpec &window, const ColumnCodec &facts, const List *columns,
                         TupleDesc tuple)
    : functions_(window.functions),
      frame_options_(pg::nth<WindowClause>(window.frame, 0)->frameOptions),
      plan_(make_window_agg(window), kOffsets, facts, columns, tuple),
      scratch_(
          AllocSetContextCreate(CurrentMemoryContext, "TPWindow values", ALLOCSET_SMALL_SIZES)) {
    List *results = NIL;
    while (list_length(results) < list_length(functions_))
        results = lappend_int(results, list_length(results) + 1);
    values_.init(plan_.result_type(), results);
}

void StockWindow::set_offset(WindowArgument::Use bound, NullableDatum value) {
    const Offset offset = bound == WindowArgument::FrameStart ? kStart : kEnd;
    plan_.set_parameter(offset, value);
    // The node rejects one that is NULL or negative, whatever it is given to read.
    if ((frame_options_ & FRAMEOPTION_ROWS) != 0 && !value.isnull)
        offsets_[offset] = DatumGetInt64(value.value);
}

void StockWindow::evaluate(window::Partition &partition) {
    partition_ = &partition;
    rows_read_ = 0;
    pg::in_server([&] { plan_.start(*this, CurrentMemoryContext); });
    for (size_t row = 0; row < partition.size(); row++)
        partition.set_values(row, ask_server(scratch_, [&] { return next_values(); }));
}

bool StockWindow::next_facts(Bytes &facts) {
    if (rows_read_ == partition_->size())
        return false;
    facts = partition_->facts(rows_read_++);
    return true;
}

// Server side. They are in the current context.
Bytes StockWindow::next_values() {
    TupleTableSlot *slot = plan_.next();
    Assert(!TupIsNull(slot));
    slot_getallattrs(slot);
    const size_t size = values_.take(slot);
    auto *bytes = static_cast<char *>(palloc(size));
    values_.write(bytes);
    return {bytes, size};
}

size_t StockWindow::reach() const {
    size_t reach = settings::enable_running_state ? 0 : kAnyDistance;
    for (const WindowFunc *function : pg::each<WindowFunc>(functions_))
        reach = std::max(reach, reach_of(function));
    return reach;
}

size_t StockWindow::reach_of(const WindowFunc *function) const {
    switch (function->winfnoid) {
        case F_LAG_ANYELEMENT:
        case F_LEAD_ANYELEMENT:
            return 1;
        case F_LAG_ANYELEMENT_INT4:
        case F_LAG_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE:
        case F_LEAD_ANYELEMENT_INT4:
        case F_LEAD_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE: {
            const Node *distance = pg::nth<Node>(function->args, 1);
            return IsA(distance, Const)
                       ? std::abs(int64{DatumGetInt32(castNode(Const, distance)->constvalue)})
                       : kAnyDistance;
        }
        case F_FIRST_VALUE:
        case F_LAST_VALUE:
        case F_NTH_VALUE:
            return reach_of_frame();
        default:
            return function->winagg ? reach_of_frame() : kAnyDistance;
    }
}

size_t StockWindow::reach_of_frame() const {
    constexpr int kUnbounded =
        FRAMEOPTION_START_UNBOUNDED_PRECEDING | FRAMEOPTION_END_UNBOUNDED_FOLLOWING;
    if ((frame_options_ & FRAMEOPTION_ROWS) == 0 || (frame_options_ & kUnbounded) != 0)
        return kAnyDistance;
    return std::max(offsets_[kStart], offsets_[kEnd]);
}

}  // namespace tpset::executor
