#include "analyzer/sql/bag.h"

#include "analyzer/casts.h"
#include "analyzer/reference.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

// Turns a bag into a query, and expressions over its symbols into those over the query's tables.
class Lowering {
  public:
    Lowering(Sql &sql, const Bag &bag) : query(pg::select_from(NIL)), sql_(sql), bag_(bag) {
        for (const Table *table : pg::each<Table>(bag.tables))
            add_table(table);

        // Ranges that overlap in pairs have a point in common.
        for (int i = 1; i < list_length(times_); i++) {
            const Oid overlaps =
                sql.context.extension().function("tp_overlaps", {ANYRANGEOID, ANYRANGEOID});
            for (int j = 0; j < i; j++)
                pg::add_conditions(
                    query, pg::list_of({pg::function_call(
                               overlaps, BOOLOID, {list_nth(times_, j), list_nth(times_, i)})}));
        }
        pg::add_conditions(query, resolved(bag.conditions));
    }

    template <typename T>
    T *resolved(const T *expression) const {
        return replace_symbols(expression, 0, [&](int symbol) { return value_of(symbol); });
    }

    Node *time() const {
        return times_ == NIL ? literal("(,)", sql_.time_type)
                             : folded(sql_.context.extension().function("tp_common_time",
                                                                        {ANYRANGEOID, ANYRANGEOID}),
                                      times_);
    }

    Node *lineage() const {
        const Context &context = sql_.context;
        const Oid type = context.lineage_type;
        List *parts = NIL;
        for (const Table *table : pg::each<Table>(bag_.tables)) {
            if (table->probability != nullptr)
                parts = lappend(
                    parts, pg::function_call(
                               context.extension().function("tp_row_lineage", {type, ANYOID}), type,
                               {of(table, table->lineage), of(table, table->probability)}));
            else if (table->lineage != nullptr)
                parts = lappend(parts, of(table, table->lineage));
        }
        return parts == NIL
                   ? literal("true", type)
                   : folded(context.extension().function("lineage_conjoin", {type, type}), parts);
    }

    Node *of(const Table *table, const Node *own) const {
        int position = 0;
        while (list_nth(bag_.tables, position) != table)
            position++;
        Node *value = pg::copy_of(own);
        ChangeVarNodes(value, kOwnTable, list_nth_int(numbers_, position), 0);
        return value;
    }

    Query *query;

  private:
    static Node *folded(Oid function, const List *parts) {
        Node *all = pg::nth<Node>(parts, 0);
        for (int i = 1; i < list_length(parts); i++)
            all = pg::function_call(function, exprType(all), {all, list_nth(parts, i)});
        return all;
    }

    Node *value_of(int symbol) const {
        check_stack_depth();
        const Definition *definition = bag_.definition_of(symbol);
        if (definition == nullptr)
            return nullptr;
        return definition->table != nullptr ? of(definition->table, definition->value)
                                            : resolved(definition->value);
    }

    // The argument of a reference goes into its operands, where a subplan or a placeholder of this
    // query cannot. Anything that might become one is evaluated in a subquery of its own.
    Node *as_plain_column(Node *value) {
        if (value == nullptr)
            return nullptr;
        const auto is_computed = [&](Node *node) {
            return IsA(node, SubLink) || symbol_number(node) != 0 ||
                   (IsA(node, Var) &&
                    rt_fetch(castNode(Var, node)->varno, query->rtable)->rtekind == RTE_SUBQUERY);
        };
        if (!pg::any_node(value, is_computed))
            return value;
        Query *fence = pg::select_from(NIL);
        IncrementVarSublevelsUp(value, 1, 0);
        add_column(fence->targetList, value, "value");
        fence->hasSubLinks = checkExprHasSubLink(value);
        fence->limitOffset = literal("0", INT8OID);
        RangeTblEntry *entry = pg::subquery_entry(fence, "outer");
        entry->lateral = true;
        return pg::as_node(
            makeVarFromTargetEntry(pg::add_table(query, entry), column_at(fence->targetList, 1)));
    }

    void add_table(const Table *table) {
        Query *holder = pg::select_from(pg::list_of({pg::copy_of(table->entry)}));
        const bool needs_plain_columns = has_reference(holder);
        bool is_lateral = false;
        holder = replace_symbols(holder, -1, [&](int symbol) {
            Node *value = value_of(symbol);
            is_lateral |= value != nullptr;
            return needs_plain_columns ? as_plain_column(value) : value;
        });

        auto *entry = pg::nth<RangeTblEntry>(holder->rtable, 0);
        entry->lateral = is_lateral;
        pg::copy_privileges(table->owner, query, entry);
        const int number = pg::add_table(query, entry);
        ChangeVarNodes(pg::as_node(entry->securityQuals), kOwnTable, number, 0);
        numbers_ = lappend_int(numbers_, number);
        if (table->time != nullptr)
            times_ = lappend(times_, of(table, table->time));
    }

    Sql &sql_;
    const Bag &bag_;
    List *numbers_ = NIL;  // of the tables, in the query
    List *times_ = NIL;
};

const char *name_of(const Bag &bag, const Node *expression) {
    const Definition *definition =
        bag.definition_of(symbol_number(strip_implicit_coercions(pg::as_node(expression))));
    return definition != nullptr ? definition->name : "expression";
}

// Whether a sweep's node can hand on these expressions by itself.
bool are_simple(const Bag &bag, const List *expressions) {
    Node *expanded = pg::as_node(bag.expanded(expressions));
    return !checkExprHasSubLink(expanded) && bms_is_subset(symbols_in(expanded), bag.defined());
}

Node *own_column(const TargetEntry *column) {
    return pg::as_node(makeVarFromTargetEntry(kOwnTable, const_cast<TargetEntry *>(column)));
}

// A table whose columns are some facts, a time, and perhaps a lineage.
const Table *make_table(RangeTblEntry *entry, Sweep *sweep, const List *columns, int facts,
                        bool uncertain) {
    return pg::allocated(Table{entry, nullptr, sweep, own_column(column_at(columns, facts + 1)),
                               uncertain ? own_column(column_at(columns, facts + 2)) : nullptr,
                               nullptr});
}

}  // namespace

void Sql::refuse(const char *what, const char *hint, const void *where) const {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s is not supported over time-bound or uncertain rows", what),
            errhint("%s", hint), parser_errposition(parser, exprLocation(pg::as_node(where))));
    pg_unreachable();
}

void Bag::join(const Bag &other) {
    tables = list_concat_copy(tables, other.tables);
    definitions = list_concat_copy(definitions, other.definitions);
    conditions = list_concat_copy(conditions, other.conditions);
}

void Bag::filter(const void *condition) {
    conditions = lappend(list_copy(conditions), pg::as_node(condition));
}

void Bag::define(const Node *symbol, const char *name, Node *value, const Table *table) {
    definitions = lappend(list_copy(definitions),
                          pg::allocated(Definition{symbol_number(symbol), name, value, table}));
}

Node *Bag::add(Sql &sql, const char *name, Node *value, const Table *table) {
    Node *symbol = sql.context.symbols.like(value);
    define(symbol, name, value, table);
    return symbol;
}

const Definition *Bag::definition_of(int symbol) const {
    for (const Definition *definition : pg::each<Definition>(definitions)) {
        if (definition->symbol == symbol)
            return definition;
    }
    return nullptr;
}

Bitmapset *Bag::defined() const {
    Bitmapset *symbols = nullptr;
    for (const Definition *definition : pg::each<Definition>(definitions))
        symbols = bms_add_member(symbols, definition->symbol);
    return symbols;
}

bool Bag::uncertain() const {
    for (const Table *table : pg::each<Table>(tables)) {
        if (table->lineage != nullptr)
            return true;
    }
    return false;
}

Bitmapset *Bag::read_by_tables() const {
    List *entries = NIL;
    for (const Table *table : pg::each<Table>(tables))
        entries = lappend(entries, table->entry);
    return symbols_in(expanded(pg::select_from(entries)));
}

bool Bag::is_never_null(const Node *expression) const {
    const Definition *definition =
        definition_of(symbol_number(without_faithful_casts(expanded(expression))));
    return definition != nullptr && IsA(definition->value, Var) &&
           pg::is_not_null_column(definition->table->entry,
                                  castNode(Var, definition->value)->varattno);
}

Sweep *Bag::only_sweep() const {
    if (list_length(tables) != 1 || conditions != NIL)
        return nullptr;
    // Only a reference can give a sweep the symbols that the bag defines.
    const auto *table = pg::nth<Table>(tables, 0);
    return bms_overlap(symbols_in(table->entry->functions), defined()) ? nullptr : table->sweep;
}

Bag bag_of(Sql &sql, Sweep *sweep, const List *symbols) {
    const List *columns = nested_operand(sweep, nullptr)->columns;
    const Table *table = make_table(reference_to(sql.context, sweep), sweep, columns,
                                    list_length(symbols), sweep->uncertain());
    Bag bag = {pg::list_of({table})};
    for (int i = 0; i < list_length(symbols); i++) {
        const auto *symbol = pg::nth<Node>(symbols, i);
        const TargetEntry *column = column_at(columns, i + 1);
        bag.define(symbol, column->resname, relabelled_like(own_column(column), symbol), table);
    }
    return bag;
}

Rows rows_of(Sql &sql, Sweep *sweep) {
    List *symbols = NIL;
    for (const int fact : pg::each<int>(sweep->roles.facts))
        symbols = lappend(symbols, sql.context.symbols.like(expression_at(sweep->columns, fact)));
    return {bag_of(sql, sweep, symbols), symbols};
}

Rows rows_of(Sql &sql, Query *query, int outputs, bool uncertain) {
    const Table *table = make_table(pg::subquery_entry(query, "rows"), nullptr, query->targetList,
                                    outputs, uncertain);
    Rows rows = {{pg::list_of({table})}, NIL};
    for (int number = 1; number <= outputs; number++) {
        const TargetEntry *column = column_at(query->targetList, number);
        rows.outputs =
            lappend(rows.outputs, rows.bag.add(sql, column->resname, own_column(column), table));
    }
    return rows;
}

Bag as_table(Sql &sql, const Bag &bag, const List *outputs, const List *symbols) {
    return named(rows_of(sql, lower(sql, bag, outputs, bag.uncertain()), list_length(outputs),
                         bag.uncertain()),
                 symbols);
}

Bag named(Rows rows, const List *symbols) {
    for (int i = 0; i < list_length(symbols); i++) {
        auto *output = pg::nth<Node>(rows.outputs, i);
        rows.bag.define(pg::nth<Node>(symbols, i), name_of(rows.bag, output), output);
    }
    return rows.bag;
}

Query *lower(Sql &sql, const Bag &bag, const List *outputs, bool with_lineage) {
    const Lowering lowering(sql, bag);
    Query *query = lowering.query;
    for (const Node *output : pg::each<Node>(outputs))
        add_column(query->targetList, lowering.resolved(output), name_of(bag, output));
    add_column(query->targetList, lowering.time(), "t");
    if (with_lineage)
        add_column(query->targetList, lowering.lineage(), "lineage");
    query->hasSubLinks = checkExprHasSubLink(pg::as_node(query));
    query->hasTargetSRFs = expression_returns_set(pg::as_node(query->targetList));
    return query;
}

Operand *operand_of(Sql &sql, const Bag &bag, const List *facts, const List *others) {
    const Table *only = list_length(bag.tables) == 1 ? pg::nth<Table>(bag.tables, 0) : nullptr;
    const List *outputs = list_concat_copy(facts, others);
    const Lowering lowering(sql, bag);
    Operand operand = {};
    operand.label = only != nullptr && only->sweep == nullptr
                        ? psprintf("table \"%s\"", only->entry->eref->aliasname)
                        : pstrdup("the query");
    for (const Node *output : pg::each<Node>(outputs)) {
        const int number = add_column(operand.columns, as_base_type(lowering.resolved(output)),
                                      name_of(bag, output));
        if (number <= list_length(facts))
            operand.roles.facts = lappend_int(operand.roles.facts, number);
    }
    operand.roles.time = add_column(operand.columns, lowering.time(), "t");
    if (only != nullptr && only->probability != nullptr) {
        operand.roles.lineage =
            add_column(operand.columns, lowering.of(only, only->lineage), "lineage");
        operand.roles.probability =
            add_column(operand.columns, lowering.of(only, only->probability), "p");
    } else if (bag.uncertain()) {
        operand.roles.lineage = add_column(operand.columns, lowering.lineage(), "lineage");
    }

    if (Sweep *nested = bag.only_sweep(); nested != nullptr && are_simple(bag, outputs)) {
        const List *offered = nested_operand(nested, nullptr)->columns;
        operand.nested = nested;
        operand.columns =
            reinterpret_cast<List *>(pg::replace_vars(operand.columns, 1, [&](const Var *var) {
                return expression_at(offered, var->varattno);
            }));
    } else {
        operand.query = lowering.query;
    }
    return pg::allocated(operand);
}

Sweep *distinct(Sql &sql, const Bag &bag, const List *facts) {
    return make_sweep(sql.context.lineage_type, "tp_query", Operation::Distinct,
                      operand_of(sql, bag, facts), nullptr);
}

}  // namespace tpset::analyzer
