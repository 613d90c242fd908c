#include "analyzer/sql/from.h"

#include "analyzer/calls/operand.h"
#include "analyzer/casts.h"
#include "analyzer/sql/grouping.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/select.h"
#include "analyzer/sql/set_operations.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/tables.h"
#include "analyzer/sql/view.h"

extern "C" {
#include "access/sysattr.h"
#include "utils/builtins.h"
}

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
    const auto matches = [&](Bag side) {
        filter_by_subqueries(sql, side, conditions, wanted);
        return side;
    };
    const List *symbols =
        sql.context.symbols.list(bms_intersect(wanted, bms_join(r.defined(), s.defined())));
    Rows left = {r, const_cast<List *>(symbols)};
    left.bag.join(padded(sql, matches(s), wanted));

    Rows rest = {s, NIL};
    const Rows found = rows_of(sql, any_is_true(sql, matches(r), makeBoolConst(true, false)));
    rest.bag.join(found.bag);
    rest.bag.filter(pg::null_test(pg::nth<Node>(found.outputs, 0), IS_NULL));
    for (Node *symbol : pg::each<Node>(symbols))
        rest.outputs = lappend(rest.outputs, s.definition_of(symbol_number(symbol)) != nullptr
                                                 ? symbol
                                                 : pg::null_like(symbol));

    return named(union_all(sql, left, rest), symbols);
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
    for (const Column *column : pg::each<Column>(columns_)) {
        if (column->relation == static_cast<int>(var->varno) && column->number == var->varattno)
            symbol = pg::copy_of(column->symbol);
    }
    if (symbol == nullptr) {
        symbol = sql_.context.symbols.like(var);
        columns_ = lappend(columns_, pg::allocated(Column{static_cast<int>(var->varno),
                                                          var->varattno, pg::copy_of(symbol)}));
        symbols_ = bms_add_member(symbols_, symbol_number(symbol));
    }
    castNode(Param, symbol)->location = var->location;
    return symbol;
}

Bag From::translate(const Bitmapset *wanted) {
    // Lateral items may read any column on their left.
    List *entries = NIL;
    for (RangeTblEntry *entry : pg::each<RangeTblEntry>(query_->rtable))
        entries = pg::has_own_columns(entry) ? lappend(entries, entry) : entries;
    wanted = bms_union(wanted, symbols_in(pg::select_from(entries)));

    List *pending = NIL;
    return inner_join(query_->jointree->fromlist, query_->jointree->quals, wanted, pending);
}

Bag From::item(const Node *item, const Bitmapset *wanted, List *&pending) {
    check_stack_depth();
    if (IsA(item, JoinExpr)) {
        const auto *join = reinterpret_cast<const JoinExpr *>(item);
        return join->jointype == JOIN_INNER
                   ? inner_join(pg::list_of({join->larg, join->rarg}), join->quals, wanted, pending)
                   : outer_join(join, wanted, pending);
    }
    const int number = reinterpret_cast<const RangeTblRef *>(item)->rtindex;
    wanted = bms_union(wanted, symbols_in(pending));
    Bag bag = is_table(sql_.context, rt_fetch(number, query_->rtable)) ? table(number, wanted)
                                                                       : subquery(number, wanted);
    take_conditions(bag, pending);
    return bag;
}

Bag From::inner_join(const List *items, Node *condition, const Bitmapset *wanted, List *&pending) {
    const auto [own, with_subqueries] = split_conditions(sql_, conjuncts_of(condition));
    pending = list_concat_copy(pending, own);
    Bag bag;
    for (const Node *one : pg::each<Node>(items)) {
        bag.join(item(one, bms_union(wanted, symbols_in(with_subqueries)), pending));
        take_conditions(bag, pending);
    }
    // What is left of this join's own conditions reads a lateral neighbour, or no table at all.
    bag.conditions = list_concat_copy(bag.conditions,
                                      list_difference_ptr(own, list_difference_ptr(own, pending)));
    pending = list_difference_ptr(pending, own);
    filter_by_subqueries(sql_, bag, with_subqueries, bms_union(wanted, symbols_in(pending)));
    return bag;
}

Bag From::outer_join(const JoinExpr *join, const Bitmapset *wanted, List *&pending) {
    const bool is_full = join->jointype == JOIN_FULL;
    const bool is_swapped = join->jointype == JOIN_RIGHT;
    const List *conditions = conjuncts_of(join->quals);
    const auto below = [&] {
        return bms_join(bms_union(wanted, symbols_in(pending)), symbols_in(conditions));
    };

    // Conditions from above must not reach a side that is padded.
    List *none = NIL;
    const Bag r = item(is_swapped ? join->rarg : join->larg, below(), is_full ? none : pending);
    Bag s = item(is_swapped ? join->larg : join->rarg, below(), none);
    wanted = bms_union(wanted, symbols_in(pending));

    const auto [plain, with_subqueries] = split_conditions(sql_, conditions);
    if (with_subqueries != NIL && is_full)
        return full_join_in_halves(sql_, r, s, conditions, wanted);
    filter_by_subqueries(sql_, s, with_subqueries, below());
    return sweep_join(sql_, is_full ? Operation::FullJoin : Operation::LeftJoin, r, s, plain,
                      wanted);
}

void From::take_conditions(Bag &bag, List *&pending) const {
    List *rest = NIL;
    for (Node *condition : pg::each<Node>(pending)) {
        if (bms_is_subset(bms_intersect(symbols_in(condition), symbols_), bag.defined()))
            bag.filter(condition);
        else
            rest = lappend(rest, condition);
    }
    pending = rest;
}

Bag From::table(int number, const Bitmapset *wanted) {
    RangeTblEntry *entry = rt_fetch(number, query_->rtable);
    if (entry->tablesample != nullptr)
        sql_.refuse("TABLESAMPLE", "Store the sample in a table first.");
    ChangeVarNodes(pg::as_node(entry->securityQuals), number, kOwnTable, 0);

    Bag bag;
    const List *parts = replace_subqueries(
        sql_, bag, pg::list_of({entry->functions, entry->values_lists, entry->tablefunc}));
    entry->functions = pg::nth<List>(parts, 0);
    entry->values_lists = pg::nth<List>(parts, 1);
    entry->tablefunc = pg::nth<TableFunc>(parts, 2);

    Operand source = {};
    source.label = psprintf("table \"%s\"", entry->eref->aliasname);
    source.columns = table_columns(entry, kOwnTable);
    apply_pins(pins_, number, source.columns);
    if (entry->rtekind != RTE_VALUES)
        source.roles = find_roles(source.columns, sql_.context.lineage_type, source.label, {false});
    check_lineage(sql_.context.extension(), source, entry);

    // Reading these takes the privilege, though the query does not name them.
    RangeTblEntry *relation = entry->rtekind == RTE_RELATION ? entry : pg::view_behind(entry);
    const auto role = [&](int column) -> Node * {
        if (column == 0)
            return nullptr;
        Node *var = expression_at(source.columns, column);
        if (relation != nullptr) {
            Bitmapset **selected = pg::selected_columns(query_, relation);
            *selected = bms_add_member(
                *selected, castNode(Var, var)->varattno - FirstLowInvalidHeapAttributeNumber);
        }
        return as_base_type(var);
    };
    const Table *table =
        pg::allocated(Table{entry, query_, nullptr, role(source.roles.time),
                            role(source.roles.lineage), role(source.roles.probability)});
    if (table->time != nullptr && exprType(table->time) != sql_.time_type)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("time types %s and %s cannot be matched", format_type_be(sql_.time_type),
                       format_type_be(exprType(table->time))),
                errdetail("The second is that of %s.", source.label),
                errhint("Read that through a view that builds a range of the other type from "
                        "lower() and upper()."));

    bag.join({pg::list_of({table})});
    for (const Column *column : pg::each<Column>(columns_)) {
        if (column->relation != number || !bms_is_member(symbol_number(column->symbol), wanted))
            continue;
        const Node *symbol = column->symbol;
        bag.define(symbol, get_rte_attribute_name(entry, column->number),
                   pg::as_node(makeVar(kOwnTable, column->number, exprType(symbol),
                                       exprTypmod(symbol), exprCollation(symbol), 0)),
                   table);
    }
    return bag;
}

Bag From::subquery(int number, const Bitmapset *wanted) {
    RangeTblEntry *entry = rt_fetch(number, query_->rtable);
    List *read = NIL;
    Bitmapset *outputs = nullptr;
    for (Column *column : pg::each<Column>(columns_)) {
        if (column->relation == number && bms_is_member(symbol_number(column->symbol), wanted)) {
            read = lappend(read, column);
            outputs = bms_add_member(outputs, column->number);
        }
    }

    Rows rows = translate_select(sql_, entry->subquery, {outputs});
    for (const Column *column : pg::each<Column>(read))
        rows.bag.define(column->symbol, get_rte_attribute_name(entry, column->number),
                        column->number == 0
                            ? whole_row(exprType(column->symbol), entry, rows.outputs)
                            : pg::nth<Node>(rows.outputs, column->number - 1));
    return rows.bag;
}

}  // namespace tpset::analyzer
