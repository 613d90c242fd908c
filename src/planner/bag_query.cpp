#include "planner/bag_query.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/operators.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "planner/guards.h"
#include "planner/overlap_tests.h"
#include "planner/recursive_query.h"
#include "planner/reference.h"

extern "C" {
#include "optimizer/planmain.h"
}

namespace tpset::planner {
namespace {

// Ranges that overlap in pairs have a point in common. But with a test for each pair, every join
// order looks as good as one along the query's own conditions, and the server tries them all.
constexpr int kMostTimesInPairs = 4;

// A balanced tree, which takes little of the stack.
Node *union_of(const Query *query, int first, int last) {
    if (first == last)
        return pg::as_node(pg::table_reference(first));
    SetOperationStmt *operation = makeNode(SetOperationStmt);
    operation->op = SETOP_UNION;
    operation->all = true;
    operation->larg = union_of(query, first, (first + last) / 2);
    operation->rarg = union_of(query, (first + last) / 2 + 1, last);
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        const Var *var = castNode(Var, column->expr);
        operation->colTypes = lappend_oid(operation->colTypes, var->vartype);
        operation->colTypmods = lappend_int(operation->colTypmods, var->vartypmod);
        operation->colCollations = lappend_oid(operation->colCollations, var->varcollid);
    }
    return pg::as_node(operation);
}

Query *union_query(const Algebra &algebra, const Operator &op) {
    Query *query = pg::select_from(NIL);
    for (const Input *arm : pg::each<Input>(op.inputs)) {
        Node *time = algebra.time_of(arm->bag, exprType(op.time));
        Query *rows =
            query_of(algebra, *arm,
                     op.kind->moved_time != nullptr ? op.kind->moved_time(algebra, op, time) : time,
                     op.uncertain);
        if (list_length(op.inputs) == 1)
            return rows;
        query->rtable = lappend(query->rtable, pg::subquery_entry(rows, "branch"));
    }
    for (TargetEntry *column :
         pg::each<TargetEntry>(rt_fetch(1, query->rtable)->subquery->targetList)) {
        Var *var = makeVarFromTargetEntry(1, column);
        var->vartypmod = column->resno <= list_length(op.columns)
                             ? exprTypmod(op.column(column->resno - 1).symbol)
                             : -1;
        add_column(query->targetList, var, column->resname);
    }
    query->setOperations = union_of(query, 1, list_length(op.inputs));
    return query;
}

RangeTblEntry *entry_for(const Algebra &algebra, const Operator &op) {
    switch (op.kind->runs_as) {
        case Kind::RunsAs::Entry:
            return pg::copy_of(op.entry);
        case Kind::RunsAs::Union:
            return pg::subquery_entry(union_query(algebra, op), "rows");
        case Kind::RunsAs::Recursion:
            return pg::subquery_entry(recursive_query(algebra, op), "rows");
        case Kind::RunsAs::Sweep:
            return reference_to(algebra, op);
    }
    pg_unreachable();
}

// For each key that several tables are joined on, the columns that have it. The server tries all
// orders of those tables anyway.
List *shared_keys(const List *conditions) {
    List *keys = NIL;
    for (const Node *condition : pg::each<Node>(conditions)) {
        const Equality *equality = as_equality(condition);
        if (equality == nullptr)
            continue;
        List *columns = pg::list_of({without_faithful_casts(equality->sides[0]),
                                     without_faithful_casts(equality->sides[1])});
        for (List *key : pg::each<List>(std::exchange(keys, NIL))) {
            if (list_intersection(key, columns) != NIL)
                columns = list_union(columns, key);
            else
                keys = lappend(keys, key);
        }
        keys = lappend(keys, columns);
    }
    return keys;
}

// Whether one of the conditions reads some of both.
bool are_linked(const List *conditions, const Bitmapset *a, const Bitmapset *b) {
    for (Node *condition : pg::each<Node>(conditions)) {
        const Bitmapset *read = pull_varnos(nullptr, condition);
        if (bms_overlap(read, a) && bms_overlap(read, b))
            return true;
    }
    return false;
}

}  // namespace

BagQuery::BagQuery(const Algebra &algebra, const Bag &bag)
    : query(pg::select_from(NIL)), algebra_(algebra), bag_(bag) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    for (const Operator *op : pg::each<Operator>(bag.operators))
        add(*op);
    List *conditions = NIL;
    for (const Node *condition : pg::each<Node>(bag.conditions))
        conditions = lappend(conditions, output(condition));
    // The times come first, so that they spare the other conditions the rows outside a period.
    pg::add_conditions(query, list_concat(time_conditions(conditions), conditions));
    keep_join_order(conditions);
}

Node *BagQuery::resolved(const Node *expression) const {
    return replace_symbols(without_record_fields(algebra_, bag_, expression), 0,
                           [&](int symbol) { return value_of(symbol); });
}

Node *BagQuery::output(const Node *expression) const {
    return resolved(guarded_value(algebra_, bag_, expression));
}

Node *BagQuery::value_of(int symbol) const {
    check_stack_depth();
    if (const Column *definition = bag_.definition_of(symbol))
        return resolved(definition->value);
    for (const Placed *placed : pg::each<Placed>(placed_)) {
        if (placed->symbol == symbol)
            return placed->var;
    }
    return nullptr;
}

// The argument of a reference goes into its operands, where a subplan or a placeholder of this
// query cannot. Anything that might become one is evaluated in a subquery of its own.
Node *BagQuery::as_plain_column(Node *value) {
    const auto is_computed = [&](Node *node) {
        return IsA(node, SubLink) || symbol_number(node) != 0 ||
               (IsA(node, Var) &&
                rt_fetch(castNode(Var, node)->varno, query->rtable)->rtekind == RTE_SUBQUERY);
    };
    if (value == nullptr || !pg::any_node(value, is_computed))
        return value;
    Query *fence = pg::select_from(NIL);
    value = pg::copy_of(value);
    IncrementVarSublevelsUp(value, 1, 0);
    add_column(fence->targetList, value, "value");
    fence->hasSubLinks = checkExprHasSubLink(value);
    fence->limitOffset = literal("0", INT8OID);
    RangeTblEntry *entry = pg::subquery_entry(fence, "outer");
    entry->lateral = true;
    return pg::as_node(
        makeVarFromTargetEntry(pg::add_table(query, entry), column_at(fence->targetList, 1)));
}

void BagQuery::add(const Operator &op) {
    RangeTblEntry *entry = entry_for(algebra_, op);
    bool is_lateral = false;
    if (placed_ != NIL || bag_.definitions != NIL) {
        const Query *holder = pg::select_from(pg::list_of({entry}));
        const bool needs_plain_columns = has_reference(holder);
        holder = replace_symbols(holder, -1, [&](int symbol) {
            Node *value = value_of(symbol);
            is_lateral |= value != nullptr;
            return needs_plain_columns ? as_plain_column(value) : value;
        });
        entry = rt_fetch(1, holder->rtable);
    }
    entry->lateral = is_lateral;
    pg::copy_privileges(op.owner, query, entry);
    const int number = pg::add_table(query, entry);
    ChangeVarNodes(pg::as_node(entry->securityQuals), kOwnTable, number, 0);

    const auto place = [&](const Node *symbol, AttrNumber column) {
        Var *var =
            makeVar(number, column, exprType(symbol), exprTypmod(symbol), exprCollation(symbol), 0);
        placed_ = lappend(placed_, pg::allocated(Placed{symbol_number(symbol), pg::as_node(var)}));
    };
    AttrNumber count = 0;
    for (const Column *column : pg::each<Column>(op.columns)) {
        if (!column->hidden)
            place(column->symbol, op.is_table() ? castNode(Var, column->value)->varattno : ++count);
    }
    if (op.is_table())
        return;
    place(op.time, ++count);
    if (op.uncertain || op.kind->runs_as == Kind::RunsAs::Sweep)
        place(op.lineage, ++count);
    else
        placed_ = lappend(placed_, pg::allocated(Placed{symbol_number(op.lineage),
                                                        literal("true", algebra_.lineage_type)}));
    if (op.probability != nullptr)
        place(op.probability, ++count);
}

// A row whose times have no point in common adds nothing, so these only spare work.
List *BagQuery::time_conditions(const List *conditions) const {
    const List *times = castNode(List, resolved(pg::as_node(bag_.times)));
    List *tests = NIL;
    for (const Node *period : pg::each<Node>(bag_.periods)) {
        for (const Node *time : pg::each<Node>(times))
            tests = list_concat(tests, period_tests(algebra_.extension, query, time, period));
    }
    const List *keys = shared_keys(conditions);
    for (int i = 1; i < list_length(times); i++) {
        const Oid overlaps = algebra_.extension.function("tp_overlaps", {ANYRANGEOID, ANYRANGEOID});
        auto *time = pg::nth<Node>(times, i);
        const int known = list_length(tests);
        for (int j = 0; j < i; j++) {
            auto *earlier = pg::nth<Node>(times, j);
            if (list_length(times) <= kMostTimesInPairs ||
                (j == i - 1 && list_length(tests) == known) ||
                are_linked(
                    i - j < join_collapse_limit ? list_concat_copy(keys, conditions) : conditions,
                    pull_varnos(nullptr, earlier), pull_varnos(nullptr, time)))
                tests = lappend(tests, pg::function_call(overlaps, BOOLOID, {earlier, time}));
        }
    }
    return tests;
}

// The server orders a long chain of JOINs a few tables at a time, and a long FROM list all at once.
// The bag has forgotten which it was, but if each table is joined to those before it, a chain will
// do.
void BagQuery::keep_join_order(const List *conditions) const {
    const int count = list_length(query->rtable);
    if (count <= join_collapse_limit)
        return;
    for (int number = 2; number <= count; number++) {
        if (!are_linked(conditions, bms_add_range(nullptr, 1, number - 1),
                        bms_make_singleton(number)))
            return;
    }
    Node *chain = pg::as_node(pg::table_reference(1));
    for (int number = 2; number <= count; number++) {
        RangeTblEntry *entry = makeNode(RangeTblEntry);
        entry->rtekind = RTE_JOIN;
        entry->eref = makeAlias("unnamed_join", NIL);
        query->rtable = lappend(query->rtable, entry);
        JoinExpr *join = makeNode(JoinExpr);
        join->larg = chain;
        join->rarg = pg::as_node(pg::table_reference(number));
        join->rtindex = list_length(query->rtable);
        chain = pg::as_node(join);
    }
    query->jointree->fromlist = pg::list_of({chain});
}

Node *without_record_fields(const Algebra &algebra, const Bag &bag, const Node *expression) {
    return pg::mutated(expression, [&](Node *node, int /*depth*/) -> Node * {
        const auto *field = reinterpret_cast<const FieldSelect *>(node);
        if (!IsA(node, FieldSelect) || exprType(pg::as_node(field->arg)) != RECORDOID)
            return nullptr;
        const Node *record = without_faithful_casts(bag.expanded(pg::as_node(field->arg)));
        const auto is_swept = [&](Node *part) {
            const Operator *op = bag.operator_of(symbol_number(part));
            return op != nullptr && !op->is_table();
        };
        const Oid function =
            algebra.extension.find_function("tp_field", {RECORDOID, INT4OID, ANYELEMENTOID});
        if (!pg::any_node(record, is_swept) || !OidIsValid(function))
            return nullptr;
        const Const *number = makeConst(INT4OID, -1, InvalidOid, sizeof(int32),
                                        Int32GetDatum(field->fieldnum), false, true);
        Node *call =
            pg::function_call(function, field->resulttype, {record, number, pg::null_like(node)});
        exprSetCollation(call, field->resultcollid);
        return call;
    });
}

Query *query_of(const Algebra &algebra, const Input &input, Node *time, bool with_lineage) {
    const BagQuery rows(algebra, input.bag);
    Query *query = rows.query;
    for (const Node *fact : pg::each<Node>(input.facts))
        add_column(query->targetList, rows.output(fact), input.bag.name_of(fact));
    add_column(query->targetList, rows.resolved(time), "t");
    if (with_lineage)
        add_column(query->targetList, rows.resolved(algebra.lineage_of(input.bag)), "lineage");
    query->hasSubLinks = checkExprHasSubLink(pg::as_node(query));
    query->hasTargetSRFs = expression_returns_set(pg::as_node(query->targetList));
    return query;
}

}  // namespace tpset::planner
