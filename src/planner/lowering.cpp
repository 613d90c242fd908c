#include "planner/lowering.h"

#include <algorithm>

#include "algebra/casts.h"
#include "algebra/operators.h"
#include "pg/expressions.h"
#include "planner/bag_query.h"
#include "planner/guards.h"

extern "C" {
#include "catalog/pg_aggregate.h"
#include "utils/builtins.h"
}

namespace tpset::planner {
namespace {

// A sweep, with the symbol that each of its columns stands for.
struct Swept {
    Sweep *sweep;
    List *symbols;

    template <typename T>
    T *over_columns(const T *expression) const {
        List *vars = NIL;
        for (int i = 0; i < list_length(symbols); i++)
            vars = lappend(vars, relabelled_like(pg::copy_of(expression_at(sweep->columns, i + 1)),
                                                 pg::nth<Node>(symbols, i)));
        return substituted(expression, symbols, vars);
    }
};

Swept lower_sweep(const Algebra &algebra, const Operator &op);

// The bag's sweep, if its node can hand on these expressions by itself.
const Operator *feeding_sweep(const Bag &bag, const List *expressions) {
    const Operator *op =
        list_length(bag.operators) == 1 ? pg::nth<Operator>(bag.operators, 0) : nullptr;
    if (op == nullptr || op->kind->runs_as != Kind::RunsAs::Sweep || bag.conditions != NIL ||
        bag.periods != NIL)
        return nullptr;
    Node *expanded = pg::as_node(bag.expanded(expressions));
    return !checkExprHasSubLink(expanded) && bms_is_subset(symbols_in(expanded), op->defined())
               ? op
               : nullptr;
}

// The tables of a query have their roles by name, and EXPLAIN says which.
char *describe_tables(const Input &input) {
    StringInfoData text;
    initStringInfo(&text);
    for (const Operator *op :
         pg::each<Operator>(input.label == nullptr ? input.bag.operators : NIL)) {
        if (op->roles != nullptr)
            appendStringInfo(&text, "%s%s", text.len > 0 ? ", " : "", op->roles);
        for (const Input *arm :
             pg::each<Input>(op->kind->runs_as == Kind::RunsAs::Union ? op->inputs : NIL)) {
            if (const char *tables = describe_tables(*arm); strstr(text.data, tables) == nullptr)
                appendStringInfo(&text, "%s%s", text.len > 0 ? ", " : "", tables);
        }
    }
    return text.data;
}

char *label_of(const Input &input) {
    const Operator *only =
        list_length(input.bag.operators) == 1 ? pg::nth<Operator>(input.bag.operators, 0) : nullptr;
    return input.label != nullptr                ? pstrdup(input.label)
           : only != nullptr && only->is_table() ? psprintf("table \"%s\"", only->name)
                                                 : pstrdup("the query");
}

// A scan that hands on a table's columns in their own order needs no projection.
void order_as_stored(Operand &operand) {
    const int count = list_length(operand.columns);
    for (const TargetEntry *column : pg::each<TargetEntry>(operand.columns)) {
        if (!IsA(column->expr, Var))
            return;
    }
    list_sort(operand.columns, [](const ListCell *a, const ListCell *b) {
        const auto place = [](const ListCell *cell) {
            const auto *column = static_cast<const TargetEntry *>(lfirst(cell));
            return std::pair(castNode(Var, column->expr)->varattno, column->resno);
        };
        return place(a) < place(b) ? -1 : 1;
    });
    int *numbers = palloc0_array(int, count + 1);
    for (int number = 1; number <= count; number++)
        numbers[std::exchange(column_at(operand.columns, number)->resno, number)] = number;
    for (int *role : {&operand.roles.time, &operand.roles.lineage, &operand.roles.probability})
        *role = numbers[*role];
    for (List *list : {operand.roles.facts, operand.others}) {
        for (int i = 0; i < list_length(list); i++)
            lfirst_int(list_nth_cell(list, i)) = numbers[list_nth_int(list, i)];
    }
}

Operand *lower_input(const Algebra &algebra, const Input &input, const List *others,
                     Oid time_type) {
    const Bag &bag = input.bag;
    Operand &operand = *pg::allocated(Operand{label_of(input)});
    operand.tables = describe_tables(input);
    for (const Node *fact : pg::each<Node>(input.facts))
        operand.roles.facts =
            lappend_int(operand.roles.facts, add_column(operand.columns, fact, bag.name_of(fact)));
    for (const Node *other : pg::each<Node>(others))
        operand.others =
            lappend_int(operand.others, add_column(operand.columns, other, bag.name_of(other)));
    const int values = list_length(operand.columns);

    const auto add_role = [&](const Node *value, const Node *model, const char *name) {
        const Operator *op =
            model != nullptr
                ? bag.operator_of(symbol_number(strip_implicit_coercions(pg::as_node(model))))
                : nullptr;
        return add_column(operand.columns, value,
                          op != nullptr && op->is_table() ? bag.name_of(model) : name);
    };
    operand.roles.time =
        add_role(algebra.time_of(bag, time_type),
                 list_length(bag.times) == 1 ? pg::nth<Node>(bag.times, 0) : nullptr, "t");
    if (list_length(bag.lineages) == 1) {
        const auto *part = pg::nth<LineagePart>(bag.lineages, 0);
        operand.roles.lineage = add_role(part->lineage, part->lineage, "lineage");
        if (part->probability != nullptr)
            operand.roles.probability = add_role(part->probability, part->probability, "p");
    } else if (bag.uncertain()) {
        operand.roles.lineage = add_role(algebra.lineage_of(bag), nullptr, "lineage");
    }

    if (const Operator *op = feeding_sweep(bag, operand.columns)) {
        const Swept nested = lower_sweep(algebra, *op);
        operand.nested = nested.sweep;
        for (TargetEntry *column : pg::each<TargetEntry>(operand.columns))
            column->expr = pg::as_expr(as_base_type(nested.over_columns(
                without_record_fields(algebra, bag, bag.expanded(pg::as_node(column->expr))))));
        return &operand;
    }
    const BagQuery rows(algebra, bag);
    operand.query = rows.query;
    for (TargetEntry *column : pg::each<TargetEntry>(operand.columns)) {
        const Node *value = pg::as_node(column->expr);
        column->expr = pg::as_expr(
            as_base_type(column->resno <= values ? rows.output(value) : rows.resolved(value)));
    }
    if (list_length(bag.operators) == 1)
        order_as_stored(operand);
    return &operand;
}

// Moves what an aggregate reads into `inputs`, and leaves it Vars with the positions there.
Aggref *with_inputs(const Aggref *written, List *&inputs) {
    const auto as_input = [&](Expr *expression, const Expr *filter) {
        Node *value = pg::as_node(expression);
        if (exprType(value) == UNKNOWNOID)
            value = converted(value, TEXTOID, -1, COERCION_IMPLICIT);
        value = as_base_type(value);
        // What is computed could fail on a row that FILTER leaves out.
        if (filter != nullptr && !IsA(value, Const) && symbol_number(value) == 0)
            value = pg::either(pg::as_node(filter), value, pg::null_like(value));
        inputs = list_append_unique(inputs, value);
        AttrNumber position = 0;
        while (!equal(list_nth(inputs, position), value))
            position++;
        return pg::as_expr(
            makeVar(1, position, exprType(value), exprTypmod(value), exprCollation(value), 0));
    };
    Aggref *aggregate = pg::copy_of(written);
    for (TargetEntry *argument : pg::each<TargetEntry>(aggregate->args))
        argument->expr = as_input(argument->expr, aggregate->aggfilter);
    if (aggregate->aggfilter != nullptr)
        aggregate->aggfilter = as_input(aggregate->aggfilter, nullptr);

    // Its functions learn the types of the arguments from this list. A literal has become a text,
    // and a hypothetical row is compared with rows whose domains are gone.
    for (int i = 0; i < list_length(aggregate->aggargtypes); i++) {
        Oid &type = lfirst_oid(list_nth_cell(aggregate->aggargtypes, i));
        if (aggregate->aggkind == AGGKIND_HYPOTHETICAL)
            type = getBaseType(type);
        else if (type == UNKNOWNOID && i >= list_length(aggregate->aggdirectargs))
            type = TEXTOID;
    }
    return aggregate;
}

// `columns` have the shown aggregates before the hidden ones.
void lower_aggregation(const Algebra &algebra, const Operator &op, const List *columns,
                       Sweep &sweep) {
    Aggregation aggregation = {NIL, NIL, 0, op.kind != &kTotal, op.keeps_spelling};
    List *inputs = NIL;
    for (const Column *column :
         pg::each<Column>(list_copy_tail(columns, list_length(op.input(0).facts)))) {
        if (!IsA(column->value, Aggref))
            aggregation.expected =
                lappend_int(aggregation.expected, list_length(aggregation.aggregates));
        aggregation.shown += column->hidden ? 0 : 1;
        aggregation.aggregates =
            lappend(aggregation.aggregates,
                    with_inputs(op.input(0).bag.expanded(aggregate_of(*column)), inputs));

        int first = 0;
        for (int i = list_length(op.input(0).facts); &op.column(i) != column; i++)
            first += list_length(aggregate_of(op.column(i))->aggdirectargs);
        sweep.arguments = list_concat(
            sweep.arguments, list_truncate(list_copy_tail(op.arguments, first),
                                           list_length(aggregate_of(*column)->aggdirectargs)));
    }
    const Operand *operand = sweep.operands[kLeft] =
        lower_input(algebra, op.input(0), inputs, exprType(op.time));
    pg::any_node(aggregation.aggregates, [&](Node *node) {
        if (IsA(node, Var))
            castNode(Var, node)->varattno = static_cast<AttrNumber>(
                list_nth_int(operand->others, castNode(Var, node)->varattno));
        return false;
    });
    sweep.aggregation = pg::allocated(aggregation);
}

Swept lower_sweep(const Algebra &algebra, const Operator &given) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    const Operator &op = *guarded_join(algebra, given);
    Assert(op.kind->runs_as == Kind::RunsAs::Sweep);
    Sweep &sweep =
        *pg::allocated(Sweep{op.name, op.operation, {}, op.keeps_duplicates, nullptr, kUnbound});
    sweep.condition_text = op.condition_text;
    sweep.node = op.kind->node;
    sweep.spec = op.spec;

    List *columns = list_copy(op.columns);
    if (op.kind == &kAggregate || op.kind == &kTotal) {
        std::stable_partition(
            columns->elements, columns->elements + columns->length,
            [](const ListCell &cell) { return !static_cast<Column *>(cell.ptr_value)->hidden; });
        lower_aggregation(algebra, op, columns, sweep);
    } else {
        sweep.arguments = op.arguments;
        for (int n = 0; n < list_length(op.inputs); n++)
            sweep.operands[n] =
                lower_input(algebra, op.input(n), op.input(n).others, exprType(op.time));
    }
    for (Operand *operand : sweep.all_operands())
        operand->keys =
            is_join(op.operation) || !needs_order(op.operation) ? NIL : operand->roles.facts;

    Swept swept = {&sweep, NIL};
    const auto add = [&](Node *symbol, const char *name, bool as_it_is) {
        const Node *model = as_it_is ? symbol : as_base_type(symbol);
        const auto number = static_cast<AttrNumber>(list_length(sweep.columns) + 1);
        swept.symbols = lappend(swept.symbols, symbol);
        return add_column(
            sweep.columns,
            makeVar(kUnbound, number, exprType(model), exprTypmod(model), exprCollation(model), 0),
            name);
    };
    for (const Column *column : pg::each<Column>(columns)) {
        const int number = add(column->symbol, column->name, column->value != nullptr);
        sweep.roles.facts =
            column->hidden ? sweep.roles.facts : lappend_int(sweep.roles.facts, number);
    }
    sweep.roles.time = add(op.time, "t", true);
    sweep.roles.lineage = add(op.lineage, "lineage", true);
    if (op.operation == Operation::Windows)
        sweep.roles.right_lineage = add(op.probability, "right_lineage", true);
    else
        sweep.roles.probability = add(op.probability, "p", true);
    sweep.condition = swept.over_columns(op.conditions);
    sweep.arguments = swept.over_columns(sweep.arguments);
    return swept;
}

Bag top_of(const Algebra &algebra) {
    Bag top = algebra.top;
    top.define(algebra.time, "t", algebra.time_of(top, exprType(algebra.time)));
    return top;
}

CommonTableExpr *lower_shared(const Algebra &algebra, const Shared &shared) {
    const Input *rows = shared.rows;
    Query *query = rows == nullptr
                       ? pg::copy_of(shared.query)
                       : query_of(algebra, *rows, algebra.time_of(rows->bag, shared.time_type),
                                  rows->bag.uncertain());
    CommonTableExpr *with = makeNode(CommonTableExpr);
    with->ctename = pstrdup(shared.name);
    with->ctematerialized = CTEMaterializeAlways;
    with->ctequery = pg::as_node(query);
    with->cterefcount = 1;
    with->location = -1;
    return with;
}

}  // namespace

Lowered lower(const Algebra &algebra) {
    Lowered lowered = {algebra.extension,  nullptr,          {algebra.tuple, nullptr},
                       algebra.parameters, algebra.values,   algebra.functions,
                       algebra.queries,    algebra.dissolved};
    const Bag top = top_of(algebra);
    const Operator *op = algebra.shared == NIL ? feeding_sweep(top, NIL) : nullptr;
    if (op == nullptr)
        return lowered;

    const Swept swept = lower_sweep(algebra, *op);
    const auto over_sweep = [&](const Node *value) {
        return swept.over_columns(top.expanded(value));
    };
    lowered.sweep = swept.sweep;
    lowered.result.columns = palloc0_array(ResultColumn, algebra.tuple->natts);
    for (int i = 0; i < algebra.tuple->natts; i++) {
        const Output &output = *pg::nth<Output>(algebra.outputs, i);
        if (output.source == nullptr)
            continue;
        Node *source = over_sweep(output.source);
        Node *value = over_sweep(output.value);
        const Var *column = castNode(Var, without_faithful_casts(source));
        lowered.result.columns[i] = {NameStr(TupleDescAttr(algebra.tuple, i)->attname),
                                     column->varattno,
                                     output.is_fact,
                                     output.is_faithful(),
                                     equal(value, column) ? nullptr : value,
                                     over_sweep(output.check)};
    }
    return lowered;
}

Query *lower_as_query(const Algebra &algebra, const List *values) {
    const Bag top = top_of(algebra);
    const BagQuery rows(algebra, top);
    Query *query = rows.query;
    for (const Node *value : pg::each<Node>(values))
        add_column(query->targetList, rows.resolved(value), top.name_of(value));
    query->hasSubLinks = checkExprHasSubLink(pg::as_node(query));
    for (const Shared *shared : pg::each<Shared>(algebra.shared))
        query->cteList = lappend(query->cteList, lower_shared(algebra, *shared));
    return query;
}

}  // namespace tpset::planner
