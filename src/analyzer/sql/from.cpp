#include "analyzer/sql/from.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "analyzer/sql/pins.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/with.h"
#include "analyzer/table.h"

namespace tpset::analyzer {
namespace {

Node *whole_row(Oid type, const RangeTblEntry *entry, List *values) {
    RowExpr *row = pg::make_row(type, COERCE_IMPLICIT_CAST);
    for (int i = 0; i < list_length(values); i++) {
        if (list_nth(values, i) != nullptr) {
            row->args = lappend(row->args, list_nth(values, i));
            row->colnames = lappend(row->colnames, list_nth(entry->eref->colnames, i));
        }
    }
    return pg::as_node(row);
}

// A full join whose condition has a subquery: the left join, and the rest of the other side.
Bag full_join_in_halves(Sql &sql, const Bag &r, const Bag &s, const List *conditions,
                        const Bitmapset *wanted) {
    const auto matches = [&](const Bag &side) {
        Bag bag = copy_tree(side);
        filter(sql, bag, conditions);
        return bag;
    };
    List *symbols =
        sql.algebra().symbols.list(bms_intersect(wanted, bms_join(r.defined(), s.defined())));
    const Selection left = {sql.join(Operation::LeftJoin, r, matches(s), NIL), symbols};

    Selection rest = {sql.join(Operation::AntiJoin, s, matches(r), NIL), NIL};
    for (Node *symbol : pg::each<Node>(symbols))
        rest.outputs =
            lappend(rest.outputs, reads_any(symbol, s.defined()) ? symbol : pg::null_like(symbol));
    return named(sql.union_all(pg::list_of({&left, &rest})), symbols);
}

}  // namespace

From::From(Sql &sql, Query *query)
    : sql_(sql), query_(query), pins_(take_pins(sql.context, query)) {
    query->targetList = with_symbols(query->targetList, 0);
    query->jointree = with_symbols(query->jointree, 0);
    query->havingQual = with_symbols(query->havingQual, 0);
    for (int i = 0; i < list_length(query->rtable); i++) {
        auto *entry = pg::nth<RangeTblEntry>(query->rtable, i);
        if (entry->rtekind != RTE_RELATION && pg::has_own_columns(entry))
            *entry = *rt_fetch(1, with_symbols(pg::select_from(pg::list_of({entry})), -1)->rtable);
    }
}

template <typename T>
T *From::with_symbols(const T *tree, int levels_up) {
    return pg::mutated(tree, [&](Node *node, int depth) {
        const bool is_own = IsA(node, Var) &&
                            static_cast<int>(castNode(Var, node)->varlevelsup) == depth + levels_up;
        return is_own ? symbol_for(castNode(Var, node)) : nullptr;
    });
}

Node *From::symbol_for(const Var *var) {
    const RangeTblEntry *entry = rt_fetch(var->varno, query_->rtable);
    if (!pg::has_own_columns(entry)) {
        const List *values = pg::aliased_expressions(entry);
        return var->varattno == 0 ? whole_row(var->vartype, entry, with_symbols(values, 0))
                                  : with_symbols(pg::nth<Node>(values, var->varattno - 1), 0);
    }

    Node *symbol = nullptr;
    for (const Read *read : pg::each<Read>(reads_)) {
        if (read->relation == static_cast<int>(var->varno) && read->number == var->varattno)
            symbol = pg::copy_of(read->symbol);
    }
    if (symbol == nullptr) {
        symbol = sql_.algebra().symbols.like(var);
        reads_ = lappend(reads_, pg::allocated(Read{static_cast<int>(var->varno), var->varattno,
                                                    pg::copy_of(symbol)}));
    }
    castNode(Param, symbol)->location = var->location;
    return symbol;
}

List *From::reads_of(int relation) const {
    List *reads = NIL;
    for (Read *read : pg::each<Read>(reads_)) {
        if (read->relation == relation && bms_is_member(symbol_number(read->symbol), wanted_))
            reads = lappend(reads, read);
    }
    return reads;
}

Bag From::translate(const Bitmapset *wanted, List **order) {
    order_ = order;
    // Lateral items may read any column on their left.
    List *entries = NIL;
    for (RangeTblEntry *entry : pg::each<RangeTblEntry>(query_->rtable))
        entries = pg::has_own_columns(entry) ? lappend(entries, entry) : entries;
    wanted_ =
        bms_union(wanted, symbols_in(pg::list_of({pg::select_from(entries), query_->jointree})));
    return inner_join(query_->jointree->fromlist, query_->jointree->quals);
}

Bag From::item(const Node *item) {
    check_stack_depth();
    if (IsA(item, JoinExpr)) {
        const JoinExpr *join = castNode(JoinExpr, item);
        return join->jointype == JOIN_INNER
                   ? inner_join(pg::list_of({join->larg, join->rarg}), join->quals)
                   : outer_join(join);
    }
    const int number = castNode(RangeTblRef, item)->rtindex;
    const RangeTblEntry *entry = rt_fetch(number, query_->rtable);
    const bool is_table = subquery_of(sql_.context, entry, nullptr).query == nullptr ||
                          read_entry(sql_.context, entry, number, pins_).is_table;
    return is_table ? table(number) : subquery(number);
}

Bag From::inner_join(const List *items, Node *condition) {
    Bag bag;
    for (const Node *one : pg::each<Node>(items))
        bag.join(item(one));
    filter(sql_, bag, conjuncts_of(condition));
    return bag;
}

Bag From::outer_join(const JoinExpr *join) {
    const bool is_swapped = join->jointype == JOIN_RIGHT;
    const Bag r = item(is_swapped ? join->rarg : join->larg);
    Bag s = item(is_swapped ? join->larg : join->rarg);

    const List *conditions = conjuncts_of(join->quals);
    const auto [plain, with_subqueries] = split_conditions(sql_, conditions);
    if (join->jointype == JOIN_FULL)
        return with_subqueries == NIL ? sql_.join(Operation::FullJoin, r, s, plain)
                                      : full_join_in_halves(sql_, r, s, conditions, wanted_);
    filter(sql_, s, with_subqueries);
    return sql_.join(Operation::LeftJoin, r, s, plain);
}

Bag From::table(int number) {
    Context &context = sql_.context;
    RangeTblEntry *entry = rt_fetch(number, query_->rtable);
    if (entry->tablesample != nullptr)
        sql_.refuse("TABLESAMPLE", "Store the sample in a table first.");

    Bag bag;
    const std::optional<Call> call =
        entry->rtekind == RTE_FUNCTION
            ? as_call(pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr)
            : std::nullopt;
    if (!call || call->form != Form::View) {
        const List *parts = replace_subqueries(
            sql_, bag, pg::list_of({entry->functions, entry->values_lists, entry->tablefunc}));
        entry->functions = pg::nth<List>(parts, 0);
        entry->values_lists = pg::nth<List>(parts, 1);
        entry->tablefunc = pg::nth<TableFunc>(parts, 2);
    }

    const char *label = psprintf("table \"%s\"", entry->eref->aliasname);
    List *columns = table_columns(entry, kOwnTable);
    const Roles roles = table_roles(context, entry, number, columns, pins_, label);
    check_lineage(context.extension(), columns, roles, label, entry);

    // Whole rows and system columns come after the others.
    const List *reads = reads_of(number);
    List *positions = NIL;
    for (const Read *read : pg::each<Read>(reads)) {
        int position = 0;
        for (const TargetEntry *column : pg::each<TargetEntry>(columns))
            position =
                castNode(Var, column->expr)->varattno == read->number ? column->resno : position;
        if (position == 0)
            position = add_column(columns,
                                  makeVar(kOwnTable, read->number, exprType(read->symbol),
                                          exprTypmod(read->symbol), exprCollation(read->symbol), 0),
                                  get_rte_attribute_name(entry, read->number));
        positions = lappend_int(positions, position);
    }

    // A multirange would make a row of each of its ranges.
    Roles used = roles;
    if (sql_.ignores_times && roles.time != 0 &&
        !type_is_range(base_type_of(column_at(columns, roles.time))))
        used.time = 0;
    Table table = read_table(context, query_, number, columns, used);
    for (int i = 0; i < list_length(reads); i++) {
        const Read *read = pg::nth<Read>(reads, i);
        const int position = list_nth_int(positions, i);
        // Within a lineage that is built, a bare event keeps its probability.
        Node *value = sql_.ignores_lineages && position == roles.lineage && table.bag.uncertain()
                          ? relabelled_like(context.algebra.lineage_of(table.bag), read->symbol)
                          : table.value(position);
        table.bag.define(read->symbol, get_rte_attribute_name(entry, read->number), value);
    }
    if (sql_.ignores_times)
        table.bag.times = NIL;
    else if (roles.time != 0)
        sql_.check_time_type(table.time_type, label);
    if (sql_.ignores_lineages)
        table.bag.lineages = NIL;
    bag.join(table.bag);
    return bag;
}

Bag From::subquery(int number) {
    RangeTblEntry *entry = rt_fetch(number, query_->rtable);
    const List *reads = reads_of(number);
    Bitmapset *outputs = nullptr;
    for (const Read *read : pg::each<Read>(reads))
        outputs = bms_add_member(outputs, read->number);

    With *with = with_behind(sql_.context, entry);
    const Subquery below = subquery_of(sql_.context, entry, nullptr);
    Selection rows =
        with != nullptr
            ? translate_with(sql_, *with, {outputs, true, {}, order_})
            : translate_select(sql_, below.query,
                               {outputs, true, named_roles(sql_.context, below), order_});
    for (const Read *read : pg::each<Read>(reads))
        rows.bag.define(read->symbol, get_rte_attribute_name(entry, read->number),
                        read->number == 0 ? whole_row(exprType(read->symbol), entry, rows.outputs)
                                          : pg::nth<Node>(rows.outputs, read->number - 1));
    return rows.bag;
}

}  // namespace tpset::analyzer
