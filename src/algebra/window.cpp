#include "algebra/window.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "pg/expressions.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::algebra {

using executor::FactKey;
using executor::pack;
using executor::RankSpec;
using executor::unpack;
using executor::WindowArgument;
using executor::WindowSpec;
using executor::WindowsSpec;

const Kind kWindow = {
    "Window", Kind::RunsAs::Sweep,      Kind::Facts::Keys, Kind::Clipped::ThePeriod, nullptr,
    nullptr,  &executor::kWindowMethods};

namespace {

int position_in(const List *values, const Node *value) {
    for (int i = 0; i < list_length(values); i++) {
        if (equal(list_nth(values, i), value))
            return i;
    }
    return -1;
}

List *values_of(const List *keys) {
    List *values = NIL;
    for (const SortKey *key : pg::each<SortKey>(keys))
        values = list_append_unique(values, key->value);
    return values;
}

window::Numbering numbering_of(const WindowFunc *rank) {
    return rank->winfnoid == F_ROW_NUMBER ? window::Numbering::RowNumber
           : rank->winfnoid == F_RANK_    ? window::Numbering::Rank
                                          : window::Numbering::DenseRank;
}

// The server takes any anonymous record for sortable, and finds out when it compares two.
bool has_order(Node *value) {
    for (Node *field : pg::each<Node>(IsA(value, RowExpr) ? castNode(RowExpr, value)->args : NIL)) {
        if (!has_order(field))
            return false;
    }
    return is_sortable(as_base_type(value));
}

class WindowBuilder {
  public:
    WindowBuilder(Algebra &algebra, const Bag &bag, const List *windows)
        : algebra_(algebra), bag_(bag), own_(bag.defined()) {
        keys_ = values_of(pg::nth<WindowCalls>(windows, 0)->partition);
        for (const WindowCalls *window : pg::each<WindowCalls>(windows))
            keys_ = list_intersection(keys_, values_of(window->partition));
        spec_.uncertain = bag.uncertain();
        for (const WindowCalls *window : pg::each<WindowCalls>(windows))
            add(*window);
    }

    Selection finish(Oid time_type, const List *outputs) {
        Input *input = make_input(bag_, keys_);
        check_sortable(*input);
        Operator *op =
            make_operator(algebra_, kWindow, "tp_query", time_type, pg::list_of({input}));
        key_symbols_ = relabelled_like(op->symbols(), keys_);
        for (Node *key : pg::each<Node>(keys_))
            spec_.spellings = lappend_int(spec_.spellings, has_spellings(key) ? carry(key) : -1);
        spec_.read_facts = list_length(others_);
        List *above = over_columns(outputs);

        op->columns = list_concat(list_concat(op->columns, carried_), called_);
        op->keeps_duplicates = true;
        op->arguments = arguments_;
        op->spec = pack(spec_);
        input->others = others_;
        return {bag_of(op), above};
    }

  private:
    // Returns its place among the input's others.
    int carry(Node *value) {
        if (position_in(others_, value) < 0) {
            others_ = lappend(others_, value);
            carried_ = lappend(
                carried_, pg::allocated(Column{algebra_.symbols.like(value), bag_.name_of(value)}));
        }
        return position_in(others_, value);
    }

    void add(const WindowCalls &window) {
        WindowSpec spec = {};
        for (const SortKey *key : pg::each<SortKey>(window.partition)) {
            if (position_in(keys_, key->value) < 0)
                spec.keys = lappend(spec.keys, fact_key(*key));
        }
        spec.partition_keys = list_length(spec.keys);
        for (const SortKey *key : pg::each<SortKey>(window.order))
            spec.keys = lappend(spec.keys, fact_key(*key));
        spec.order_keys = list_length(window.order);
        for (const SortKey *key : pg::each<SortKey>(window.ties)) {
            SortKey tie = *key;
            tie.less = has_order(bag_.expanded(tie.value)) ? tie.less : InvalidOid;
            if (reads_any(tie.value, own_) && position_in(keys_, tie.value) < 0)
                spec.keys = list_append_unique(spec.keys, fact_key(tie));
        }

        for (WindowFunc *call : pg::each<WindowFunc>(window.calls)) {
            if (is_rank(call))
                spec.ranks = lappend(spec.ranks, pack(RankSpec{numbering_of(call), true}));
            else
                spec.functions = lappend(spec.functions, over_facts(call));
            calls_ = lappend(calls_, call);
            called_ = lappend(called_, pg::allocated(Column{algebra_.symbols.like(call),
                                                            get_func_name(call->winfnoid)}));
        }
        Assert((spec.ranks == NIL) != (spec.functions == NIL));
        if (spec.functions != NIL)
            spec.frame = pg::list_of({frame_without_offsets(window.frame)});
        spec_.windows = lappend(spec_.windows, pack(spec));
    }

    List *fact_key(const SortKey &key) {
        return pack(FactKey{carry(key.value), key.less, key.equal, exprCollation(key.value),
                            key.nulls_first});
    }

    // A sweep sees a domain as its base type.
    Node *as_fact(Node *value) {
        if (IsA(value, Const))
            return value;
        const Node *seen = as_base_type(value);
        Var *var = makeVar(1, static_cast<AttrNumber>(carry(value) + 1), exprType(seen),
                           exprTypmod(seen), exprCollation(seen), 0);
        return relabelled_like(pg::as_node(var), value);
    }

    WindowFunc *over_facts(const WindowFunc *written) {
        WindowFunc *call = pg::copy_of(written);
        call->args = NIL;
        for (Node *argument : pg::each<Node>(arguments_of(written)))
            call->args = lappend(call->args, as_fact(argument));
        if (call->aggfilter != nullptr)
            call->aggfilter = pg::as_expr(as_fact(pg::as_node(call->aggfilter)));
        return call;
    }

    // They become arguments.
    WindowClause *frame_without_offsets(const WindowClause *written) {
        WindowClause *frame = pg::copy_of(written);
        for (const WindowArgument::Use use :
             {WindowArgument::FrameStart, WindowArgument::FrameEnd}) {
            Node *&offset =
                use == WindowArgument::FrameStart ? frame->startOffset : frame->endOffset;
            if (offset == nullptr)
                continue;
            arguments_ = lappend(arguments_, std::exchange(offset, pg::null_like(offset)));
            spec_.arguments =
                lappend(spec_.arguments, pack(WindowArgument{use, list_length(spec_.windows), 0}));
        }
        return frame;
    }

    // Only what is carried anyway is taken over whole. All else is worked out above, as the server
    // does, for the rows that are left.
    List *over_columns(const List *outputs) {
        return pg::mutated(outputs, [&](Node *node, int depth) -> Node * {
            const bool is_own = symbol_number(node) != 0 && reads_any(node, own_);
            if (!is_own && (depth > 0 || IsA(node, Const)))
                return nullptr;
            if (const int call = position_in(calls_, node); call >= 0)
                return pg::copy_of(pg::nth<Column>(called_, call)->symbol);
            if (const int key = position_in(keys_, node); key >= 0)
                return pg::copy_of(pg::nth<Node>(key_symbols_, key));
            const int fact = is_own ? carry(node) : position_in(others_, node);
            return fact >= 0 ? pg::copy_of(pg::nth<Column>(carried_, fact)->symbol) : nullptr;
        });
    }

    Algebra &algebra_;
    const Bag &bag_;
    const Bitmapset *own_;
    WindowsSpec spec_ = {};
    List *arguments_ = NIL;

    // Values over the input, each list with its Columns or symbols.
    List *keys_;
    List *key_symbols_ = NIL;
    List *others_ = NIL;
    List *carried_ = NIL;
    List *calls_ = NIL;
    List *called_ = NIL;
};

// Calls visit(column, window, rank) for each rank that is a column.
template <typename Visit>
void for_each_shown_rank(const Operator &op, Visit visit) {
    const auto spec = unpack<WindowsSpec>(op.spec);
    int column = list_length(op.input(0).facts) + list_length(op.input(0).others);
    for (int n = 0; n < list_length(spec.windows); n++) {
        const auto window = unpack<WindowSpec>(pg::nth<List>(spec.windows, n));
        column += list_length(window.functions);
        for (int rank = 0; rank < list_length(window.ranks); rank++) {
            if (unpack<RankSpec>(pg::nth<List>(window.ranks, rank)).shown)
                visit(op.column(column++), n, rank);
        }
    }
}

// Lists are shared among copies of a tree.
List *with_nth(const List *list, int n, List *member) {
    List *changed = list_copy(list);
    lfirst(list_nth_cell(changed, n)) = member;
    return changed;
}

}  // namespace

SortKey *default_sort_key(Node *value) {
    SortKey key = {value, InvalidOid, InvalidOid, false};
    if (has_order(value))
        get_sort_group_operators(exprType(value), true, false, false, &key.less, &key.equal,
                                 nullptr, nullptr);
    return pg::allocated(key);
}

bool is_rank(const WindowFunc *call) {
    return call->winfnoid == F_ROW_NUMBER || call->winfnoid == F_RANK_ ||
           call->winfnoid == F_DENSE_RANK_;
}

List *arguments_of(const WindowFunc *call) {
    const Node *filter = pg::as_node(call->aggfilter);
    List *arguments = NIL;
    for (Node *argument : pg::each<Node>(call->args)) {
        const bool may_fail =
            filter != nullptr && !IsA(argument, Const) && symbol_number(argument) == 0;
        arguments = lappend(
            arguments, may_fail ? pg::either(filter, argument, pg::null_like(argument)) : argument);
    }
    return arguments;
}

Selection make_window(Algebra &algebra, Oid time_type, const Selection &rows, const List *windows) {
    Assert(rows.bag.uncertain() || list_length(windows) == 1);
    return WindowBuilder(algebra, rows.bag, windows).finish(time_type, rows.outputs);
}

void limit_rank(Operator &op, const Node *rank, WindowArgument::Use use, Node *value) {
    auto spec = unpack<WindowsSpec>(op.spec);
    for_each_shown_rank(op, [&](const Column &column, int window, int number) {
        if (column.number() != symbol_number(rank))
            return;
        List *argument = pack(WindowArgument{use, window, number});
        for (int i = 0; i < list_length(op.arguments); i++) {
            if (equal(list_nth(spec.arguments, i), argument) &&
                equal(list_nth(op.arguments, i), value))
                return;
        }
        spec.arguments = lappend(list_copy(spec.arguments), argument);
        op.arguments = lappend(list_copy(op.arguments), value);
    });
    op.spec = pack(spec);
}

int carried_fact(const Operator &op, int symbol) {
    const Input &input = op.input(0);
    for (int i = 0; i < list_length(input.others); i++) {
        if (op.column(list_length(input.facts) + i).number() == symbol)
            return i;
    }
    return -1;
}

List *shown_ranks(const Operator &op) {
    List *symbols = NIL;
    for_each_shown_rank(op, [&](const Column &column, int /*window*/, int /*rank*/) {
        symbols = lappend(symbols, column.symbol);
    });
    return symbols;
}

bool has_only_a_rank(const Operator &op) {
    const List *windows = unpack<WindowsSpec>(op.spec).windows;
    return list_length(windows) == 1 &&
           list_length(unpack<WindowSpec>(pg::nth<List>(windows, 0)).ranks) == 1;
}

void prune_window(Operator &op, const Bitmapset *read) {
    auto spec = unpack<WindowsSpec>(op.spec);
    List *hidden = NIL;
    for_each_shown_rank(op, [&](Column &column, int n, int number) {
        if (bms_is_member(column.number(), read))
            return;
        auto window = unpack<WindowSpec>(pg::nth<List>(spec.windows, n));
        auto rank = unpack<RankSpec>(pg::nth<List>(window.ranks, number));
        rank.shown = false;
        window.ranks = with_nth(window.ranks, number, pack(rank));
        spec.windows = with_nth(spec.windows, n, pack(window));
        hidden = lappend(hidden, &column);
    });
    Input &input = op.input(0);
    for (int fact = list_length(input.others) - 1; fact >= spec.read_facts; fact--) {
        if (Column &column = op.column(list_length(input.facts) + fact);
            !bms_is_member(column.number(), read)) {
            input.others = list_delete_nth_cell(list_copy(input.others), fact);
            hidden = lappend(hidden, &column);
        }
    }
    op.columns = list_difference_ptr(op.columns, hidden);
    op.spec = pack(spec);
}

}  // namespace tpset::algebra
