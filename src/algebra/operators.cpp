#include "algebra/operators.h"

#include "algebra/casts.h"
#include "algebra/target_list.h"
#include "algebra/walk.h"
#include "pg/expressions.h"

extern "C" {
#include "catalog/pg_aggregate.h"
#include "catalog/pg_namespace.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
}

namespace tpset::algebra {

using RunsAs = Kind::RunsAs;
using Facts = Kind::Facts;
using Clipped = Kind::Clipped;

const Kind kTable = {"Table", RunsAs::Entry};
const Kind kUnionAll = {"Union All", RunsAs::Union, Facts::Keys, Clipped::ThePeriod};
const Kind kSetOperation = {"Set Operation", RunsAs::Sweep, Facts::Keys, Clipped::ThePeriod};
const Kind kJoin = {"Join", RunsAs::Sweep, Facts::Joined, Clipped::ThePeriod};
const Kind kAggregate = {"Aggregate", RunsAs::Sweep, Facts::Keys, Clipped::ThePeriod};
const Kind kTotal = {"Total", RunsAs::Sweep, Facts::Unknown, Clipped::RightWithin};

namespace {

bool has_name(const List *columns, const char *name) {
    for (const Column *column : pg::each<Column>(columns)) {
        if (strcmp(column->name, name) == 0)
            return true;
    }
    return false;
}

// A sweep sees a domain as its base type, and a typmod only if all inputs agree on it.
Column *column_for(Algebra &algebra, const Operator &op, int input, int n) {
    const Input &source = op.input(input);
    Node *fact = pg::nth<Node>(source.facts, n);
    Node *symbol =
        algebra.symbols.like(op.kind->runs_as == RunsAs::Sweep ? as_base_type(fact) : fact);
    for (const Input *other : pg::each<Input>(op.kind->facts == Facts::Joined ? NIL : op.inputs)) {
        if (exprTypmod(pg::nth<Node>(other->facts, n)) != exprTypmod(fact))
            castNode(Param, symbol)->paramtypmod = -1;
    }
    const bool is_hidden = input == kRight && !meaning_of(op.operation).pairs;
    return pg::allocated(Column{symbol, source.bag.name_of(fact), nullptr, is_hidden});
}

// A join's facts need names of their own, for the condition of a join above it.
void add_right_columns(Algebra &algebra, Operator &op) {
    List *right = NIL;
    for (int n = 0; n < list_length(op.input(kRight).facts); n++)
        right = lappend(right, column_for(algebra, op, kRight, n));
    for (Column *column : pg::each<Column>(right)) {
        const char *name = column->name;
        if (!column->hidden && has_name(op.columns, name)) {
            while (has_name(op.columns, name) || has_name(right, name))
                name = psprintf("s_%s", name);
        }
        op.columns = lappend(op.columns,
                             pg::allocated(Column{column->symbol, name, nullptr, column->hidden}));
    }
}

Operator *without_columns(Algebra &algebra, const Kind &kind, const char *name, Oid time_type,
                          List *inputs, Operation operation) {
    Operator *op = pg::allocated(Operator{&kind, name, inputs});
    op->operation = operation;
    op->time = algebra.symbols.of_type(time_type);
    op->lineage = algebra.symbols.of_type(algebra.lineage_type);
    if (kind.runs_as == RunsAs::Sweep)
        op->probability = algebra.symbols.of_type(
            operation == Operation::Windows ? algebra.lineage_type : FLOAT8OID);
    for (const Input *input : pg::each<Input>(inputs))
        op->uncertain |= input->bag.uncertain();
    return op;
}

}  // namespace

Operator *make_operator(Algebra &algebra, const Kind &kind, const char *name, Oid time_type,
                        List *inputs, Operation operation) {
    Operator *op = without_columns(algebra, kind, name, time_type, inputs, operation);
    for (int n = 0; n < list_length(op->input(0).facts); n++)
        op->columns = lappend(op->columns, column_for(algebra, *op, 0, n));
    if (kind.facts == Facts::Joined)
        add_right_columns(algebra, *op);
    return op;
}

Input *make_input(const Bag &bag, const List *facts, const char *label) {
    return pg::allocated(Input{bag, list_copy(facts), NIL, label});
}

Node *add_column(Algebra &algebra, Operator &op, const char *name, const Node *model, Node *value) {
    Node *symbol = algebra.symbols.like(model);
    op.columns = lappend(op.columns, pg::allocated(Column{symbol, name, value}));
    return symbol;
}

Node *add_fact(Algebra &algebra, Operator &op, int input, const Node *fact) {
    Assert(op.kind->facts == Facts::Joined || list_length(op.inputs) == 1);
    List *&facts = op.input(input).facts;
    facts = lappend(list_copy(facts), pg::as_node(fact));
    const int n = list_length(facts) - 1;
    Column *column = column_for(algebra, op, input, n);
    op.columns = list_insert_nth(op.columns, op.first_fact_of(input) + n, column);
    return column->symbol;
}

Operator *make_table(RangeTblEntry *entry, const Query *owner) {
    Operator *table = pg::allocated(Operator{&kTable, entry->eref->aliasname});
    table->entry = entry;
    table->owner = owner;
    return table;
}

RangeTblEntry *shared_entry(const char *name, const char *alias, const List *columns) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_CTE;
    entry->ctename = pstrdup(name);
    entry->ctelevelsup = kSharedLevel;
    entry->eref = makeAlias(alias, NIL);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        const Node *value = pg::as_node(column->expr);
        entry->eref->colnames = lappend(entry->eref->colnames, makeString(column->resname));
        entry->coltypes = lappend_oid(entry->coltypes, exprType(value));
        entry->coltypmods = lappend_int(entry->coltypmods, exprTypmod(value));
        entry->colcollations = lappend_oid(entry->colcollations, exprCollation(value));
    }
    return entry;
}

const Shared *share(Algebra &algebra, const char *name, const Input &rows, Oid time_type) {
    // A new symbol's number is one that no other WITH query has.
    const char *unique = psprintf("%s #%d", name, symbol_number(algebra.symbols.of_type(BOOLOID)));
    Shared *shared = pg::allocated(Shared{unique, pg::allocated(rows), time_type, nullptr, false});
    algebra.shared = lappend(list_copy(algebra.shared), shared);
    return shared;
}

Selection read_shared(Algebra &algebra, const Shared &shared) {
    const Bag &bag = shared.rows->bag;
    List *columns = NIL;
    for (const Node *fact : pg::each<Node>(shared.rows->facts))
        add_column(columns, fact, bag.name_of(fact));
    add_column(columns, makeNullConst(shared.time_type, -1, InvalidOid), "t");
    if (bag.uncertain())
        add_column(columns, makeNullConst(algebra.lineage_type, -1, InvalidOid), "lineage");

    Operator *table = make_table(shared_entry(shared.name, shared.name, columns), nullptr);
    for (TargetEntry *column : pg::each<TargetEntry>(columns)) {
        Node *var = pg::as_node(makeVarFromTargetEntry(kOwnTable, column));
        add_column(algebra, *table, column->resname, var, var);
    }
    const int facts = list_length(shared.rows->facts);
    Selection rows = {{pg::list_of({table})}, list_truncate(table->symbols(), facts)};
    rows.bag.times = pg::list_of({table->column(facts).symbol});
    if (bag.uncertain())
        rows.bag.lineages =
            pg::list_of({pg::allocated(LineagePart{table->column(facts + 1).symbol, nullptr})});
    return rows;
}

void make_cheap_to_copy(Algebra &algebra, Bag &bag, const void *read, Oid time_type) {
    constexpr int kFewOperators = 4;
    if ((count_operators(bag) <= kFewOperators && !is_volatile(bag)) ||
        !bms_is_subset(open_symbols(bag), symbols_in(algebra.parameters)))
        return;
    List *symbols = algebra.symbols.list(bms_intersect(symbols_in(read), bag.defined()));
    bag = named(read_shared(algebra, *share(algebra, "subquery", {bag, symbols}, time_type)),
                symbols);
}

Operator *make_any_is_true(Algebra &algebra, Oid time_type, const Bag &bag, Node *truth) {
    Operator *total =
        make_operator(algebra, kTotal, "tp_query", time_type, pg::list_of({make_input(bag, NIL)}));
    Node *any = pg::as_node(make_aggregate(F_BOOL_OR, BOOLOID, truth));
    add_column(algebra, *total, "bool_or", any, any);
    return total;
}

Operator *make_bag_join(Algebra &algebra, Oid time_type, Operation operation, const Selection &r,
                        const Selection &s, const List *conditions) {
    List *sides = pg::list_of({make_input(r.bag, r.outputs), make_input(s.bag, s.outputs)});
    Operator *join = without_columns(algebra, kJoin, "tp_query", time_type, sides, operation);
    join->keeps_duplicates = true;
    join->conditions = list_copy(conditions);
    for (const Side side : sweep::kSides) {
        const Input &input = join->input(side);
        for (Node *fact : pg::each<Node>(input.facts))
            join->columns =
                lappend(join->columns,
                        pg::allocated(Column{fact, input.bag.name_of(fact), nullptr,
                                             side == kRight && !meaning_of(operation).pairs}));
    }
    return join;
}

Selection whole(const Algebra &algebra, const Bag &bag) {
    return {bag, algebra.symbols.list(bag.defined())};
}

Bag bag_of(const Operator *op) {
    Assert(!op->is_table());
    Bag bag = {pg::list_of({op})};
    bag.times = pg::list_of({op->time});
    if (op->uncertain)
        bag.lineages = pg::list_of({pg::allocated(LineagePart{op->lineage, nullptr})});
    return bag;
}

Selection rows_of(const Operator *op) {
    return {bag_of(op), op->shown()};
}

Bag named(Selection rows, const List *symbols) {
    for (int i = 0; i < list_length(symbols); i++) {
        auto *output = pg::nth<Node>(rows.outputs, i);
        const auto *symbol = pg::nth<Node>(symbols, i);
        if (symbol_number(output) != symbol_number(symbol))
            rows.bag.define(symbol, rows.bag.name_of(output),
                            relabelled_like(pg::copy_of(output), symbol));
    }
    return rows.bag;
}

Aggref *make_aggregate(Oid function, Oid type, Node *argument) {
    Aggref *aggregate = makeNode(Aggref);
    aggregate->aggfnoid = function;
    aggregate->aggtype = type;
    aggregate->aggstar = argument == nullptr;
    if (argument != nullptr) {
        aggregate->inputcollid = exprCollation(argument);
        aggregate->aggcollid = type_is_collatable(type) ? aggregate->inputcollid : InvalidOid;
        aggregate->aggargtypes = lappend_oid(NIL, exprType(argument));
        aggregate->args = pg::list_of({makeTargetEntry(pg::as_expr(argument), 1, nullptr, false)});
    }
    aggregate->aggkind = AGGKIND_NORMAL;
    aggregate->aggno = aggregate->aggtransno = aggregate->location = -1;
    return aggregate;
}

Aggref *aggregate_of(const Column &column) {
    return IsA(column.value, Aggref) ? castNode(Aggref, column.value)
                                     : pg::nth<Aggref>(castNode(FuncExpr, column.value)->args, 0);
}

bool is_built_in(const Aggref *aggregate, std::initializer_list<const char *> names) {
    for (const char *name : names) {
        if (strcmp(get_func_name(aggregate->aggfnoid), name) == 0)
            return get_func_namespace(aggregate->aggfnoid) == PG_CATALOG_NAMESPACE;
    }
    return false;
}

bool is_never_null(const Bag &bag, const Node *value) {
    const int symbol = symbol_number(without_faithful_casts(bag.expanded(value)));
    const Operator *op = bag.operator_of(symbol);
    for (const Column *column :
         pg::each<Column>(op != nullptr && op->is_table() ? op->columns : NIL)) {
        if (column->number() == symbol)
            return pg::is_not_null_column(op->entry, castNode(Var, column->value)->varattno);
    }
    return false;
}

void check_sortable(const Input &input) {
    const char *label = input.label != nullptr ? input.label : "the query";
    for (const Node *fact : pg::each<Node>(input.facts)) {
        const Oid type = getBaseType(exprType(fact));
        Oid less = InvalidOid;
        get_sort_group_operators(type, false, false, false, &less, nullptr, nullptr, nullptr);
        if (!OidIsValid(less))
            ereport(
                ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                errmsg("could not identify an ordering operator for type %s", format_type_be(type)),
                errdetail("Column \"%s\" of %s is a fact.", input.bag.name_of(fact), label),
                errhint("Use a query that leaves the column out, or casts it."));
        if (type_is_collatable(type) && !OidIsValid(exprCollation(fact)))
            ereport(ERROR, errcode(ERRCODE_INDETERMINATE_COLLATION),
                    errmsg("could not determine the collation of column \"%s\" of %s",
                           input.bag.name_of(fact), label),
                    errhint("Use the COLLATE clause to set the collation explicitly."));
    }
}

}  // namespace tpset::algebra
