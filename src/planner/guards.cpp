#include "planner/guards.h"

#include "algebra/cannot_fail.h"
#include "algebra/equalities.h"
#include "algebra/operators.h"
#include "pg/expressions.h"

extern "C" {
#include "parser/parse_coerce.h"
#include "utils/fmgroids.h"
}

namespace tpset::planner {
namespace {

// Whether a symbol can have a value that no stored row has, or belong to a row that is impossible.
bool is_made_up(const Bag &bag, int symbol) {
    check_stack_depth();
    const Operator *op = bag.operator_of(symbol);
    if (op == nullptr || op->is_table())
        return op != nullptr && reads_shared(op->entry);
    bool is_fact = false;
    for (int n = 0; n < list_length(op->inputs); n++) {
        const Input &input = op->input(n);
        for (int i = 0; i < list_length(input.facts); i++) {
            if (op->column(op->first_fact_of(n) + i).number() != symbol)
                continue;
            is_fact = true;
            if (op->kind->runs_as == Kind::RunsAs::Union ? list_length(input.bag.operators) > 1
                                                         : op->pads(static_cast<Side>(n)))
                return true;
            const Bitmapset *read = symbols_in(input.bag.expanded(pg::nth<Node>(input.facts, i)));
            for (int below = 0; (below = bms_next_member(read, below)) > 0;) {
                if (is_made_up(input.bag, below))
                    return true;
            }
        }
    }
    return !is_fact;
}

// Sums, products and conversions between numbers fail only on values that are too large, which a
// made-up row has no more reason to have than a real one.
bool only_overflows(const Node *node) {
    if (IsA(node, OpExpr)) {
        const Oid op = castNode(OpExpr, node)->opno;
        return op < FirstGenbkiObjectId && strlen(get_opname(op)) == 1 &&
               strchr("+-*", *get_opname(op)) != nullptr;
    }
    const auto *cast = reinterpret_cast<const FuncExpr *>(node);
    return IsA(node, FuncExpr) && cast->funcid < FirstGenbkiObjectId &&
           cast->funcformat != COERCE_EXPLICIT_CALL && cast->args != NIL &&
           TypeCategory(exprType(pg::nth<Node>(cast->args, 0))) == TYPCATEGORY_NUMERIC;
}

// The symbols of all operators whose rows must be together for the expression to be evaluated.
Bitmapset *needs_together(const Bag &bag, const Node *expression) {
    Bitmapset *needed = nullptr;
    pg::at_own_level(expression, [&](Node *node) {
        if (is_total(node) || IsA(node, CaseWhen) || IsA(node, Query))
            return;
        const Bitmapset *read = symbols_in(node);
        List *operators = NIL;
        bool made_up = false;
        for (int symbol = 0; (symbol = bms_next_member(read, symbol)) > 0;) {
            if (Operator *op = bag.operator_of(symbol))
                operators = list_append_unique_ptr(operators, op);
            made_up = made_up || (!only_overflows(node) && is_made_up(bag, symbol));
        }
        if (made_up || list_length(operators) > 1)
            needed = bms_join(needed, Bag{made_up ? bag.operators : operators}.defined());
    });
    return needed;
}

// nullptr if such rows are always together.
Node *together(const Algebra &algebra, const Bag &bag, const Bitmapset *symbols) {
    Bag part;
    part.periods = bag.periods;
    bool may_be_empty = false;
    for (Node *time : pg::each<Node>(bag.expanded(bag.times)))
        part.times = reads_any(time, symbols) ? lappend(part.times, time) : part.times;
    for (LineagePart *one : pg::each<LineagePart>(bag.lineages))
        part.lineages = reads_any(bag.expanded(one->lineage), symbols) ? lappend(part.lineages, one)
                                                                       : part.lineages;
    for (const Operator *op : pg::each<Operator>(bag.operators))
        may_be_empty |=
            op->kind->runs_as == Kind::RunsAs::Union && bms_overlap(op->defined(), symbols);

    List *tests = NIL;
    if (part.times != NIL &&
        (may_be_empty || list_length(part.times) + list_length(part.periods) > 1))
        tests =
            lappend(tests, make_notclause(pg::as_expr(pg::function_call(
                               F_ISEMPTY_ANYRANGE, BOOLOID, {algebra.time_of(part, InvalidOid)}))));
    if (list_length(part.lineages) > (may_be_empty ? 0 : 1)) {
        if (const Oid possible =
                algebra.extension.find_function("tp_possible", {algebra.lineage_type}))
            tests =
                lappend(tests, pg::function_call(possible, BOOLOID, {algebra.lineage_of(part)}));
    }
    return tests == NIL ? nullptr : pg::as_node(make_ands_explicit(tests));
}

// CASE cannot hold a function that returns a set, so there the guard goes around its arguments.
Node *within(const Node *test, const Node *expression) {
    return pg::mutated(expression, [&](Node *node, int /*depth*/) -> Node * {
        if (IsA(node, List) || expression_returns_set(node))
            return nullptr;
        return symbols_in(node) == nullptr ? node : pg::either(test, node, pg::null_like(node));
    });
}

bool is_stored_row(const Bag &bag) {
    return bag.operators == NIL ||
           (list_length(bag.operators) == 1 && pg::nth<Operator>(bag.operators, 0)->is_table());
}

}  // namespace

Node *guarded_value(const Algebra &algebra, const Bag &bag, const Node *value) {
    Node *expanded = bag.expanded(value);
    const Bitmapset *needed = is_stored_row(bag) ? nullptr : needs_together(bag, expanded);
    const Node *test = needed != nullptr ? together(algebra, bag, needed) : nullptr;
    return test != nullptr ? within(test, expanded) : expanded;
}

const Operator *guarded_join(const Algebra &given, const Operator &join) {
    if (join.kind != &kJoin || !join.keeps_duplicates || join.is_result ||
        !join.input(kLeft).bag.uncertain() || !join.input(kRight).bag.uncertain())
        return &join;
    const List *all = join.symbols();
    const Bitmapset *left = symbols_in(list_truncate(list_copy(all), join.first_fact_of(kRight)));
    const Bitmapset *right = symbols_in(list_copy_tail(all, join.first_fact_of(kRight)));
    const auto needs_guard = [&](const void *condition) {
        bool found = false;
        pg::at_own_level(condition, [&](Node *node) {
            found |= !is_total(node) && !IsA(node, CaseWhen) && reads_any(node, left) &&
                     reads_any(node, right);
        });
        return found;
    };
    const Oid possible = given.extension.find_function("tp_possible", {given.lineage_type});
    if (!OidIsValid(possible) || !needs_guard(join.conditions))
        return &join;

    Algebra algebra = given;
    Operator &copy = *pg::allocated(join);
    copy.columns = list_copy(join.columns);
    copy.inputs =
        pg::list_of({pg::allocated(join.input(kLeft)), pg::allocated(join.input(kRight))});
    Bag pair;
    for (const Side side : sweep::kSides) {
        Node *lineage = add_fact(algebra, copy, side, algebra.lineage_of(copy.input(side).bag));
        pair.lineages = lappend(pair.lineages, pg::allocated(LineagePart{lineage, nullptr}));
    }
    const Node *test = pg::function_call(possible, BOOLOID, {algebra.lineage_of(pair)});
    for (Node *condition : pg::each<Node>(std::exchange(copy.conditions, NIL)))
        copy.conditions =
            lappend(copy.conditions, needs_guard(condition) ? within(test, condition) : condition);
    return &copy;
}

}  // namespace tpset::planner
