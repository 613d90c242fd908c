#include "analyzer/sql/grouping.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "analyzer/sql/reading.h"
#include "analyzer/sql/subqueries.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

// Expressions, each with the symbol that stands for it.
struct Named {
    List *values = NIL;
    List *symbols = NIL;

    Node *find(const Node *value) const {
        for (int i = 0; i < list_length(values); i++) {
            if (equal(list_nth(values, i), value))
                return pg::copy_of(pg::nth<Node>(symbols, i));
        }
        return nullptr;
    }

    Node *find_or_add(Sql &sql, Node *value) {
        if (find(value) == nullptr) {
            values = lappend(values, value);
            symbols = lappend(symbols, sql.algebra().symbols.like(value));
        }
        return find(value);
    }
};

class Grouping {
  public:
    Grouping(Sql &sql, const Bag &bag, const List *keys)
        : sql_(sql), bag_(bag), own_(bag.defined()), grouped_(keys != NIL) {
        for (Node *key : pg::each<Node>(keys))
            keys_.find_or_add(sql, key);
    }

    Selection run(const List *outputs, const List *having) {
        // The node can check a condition by itself unless that has a subquery.
        auto [inside, outside] = split_conditions(sql_, having);
        Selection rows = {{}, over_groups(outputs)};
        outside = over_groups(outside);
        inside = over_groups(after_filtering_by_keys(inside));
        prepare_bag();
        // Without keys or aggregates, there is one row whatever the bag holds.
        if (aggregates_.values != NIL)
            rows.bag = groups(std::exchange(inside, NIL));
        else if (grouped_)
            rows.bag = groups(NIL);
        filter(sql_, rows.bag, list_concat(inside, outside));
        return rows;
    }

  private:
    // As in the server, a condition on the keys alone is checked before any aggregate sees a row.
    List *after_filtering_by_keys(const List *having) {
        const bool can_filter = grouped_ && !expression_returns_set(pg::as_node(keys_.values));
        List *rest = NIL;
        for (Node *condition : pg::each<Node>(having)) {
            if (can_filter &&
                !pg::any_node(condition, [](Node *node) { return IsA(node, Aggref); }))
                bag_.filter(condition);
            else
                rest = lappend(rest, condition);
        }
        return rest;
    }

    // Joins to the bag what the keys and aggregates need.
    void prepare_bag() {
        const List *both =
            replace_subqueries(sql_, bag_, pg::list_of({keys_.values, aggregates_.values}));
        keys_.values = pg::nth<List>(both, 0);
        aggregates_.values = pg::nth<List>(both, 1);
        if (!expression_returns_set(pg::as_node(keys_.values)))
            return;
        const List *read = sql_.algebra().symbols.list(
            bms_intersect(symbols_in(aggregates_.values), bag_.defined()));
        const Selection arm = {bag_, list_concat_copy(read, keys_.values)};
        const Selection expanded = sql_.union_all(pg::list_of({&arm}));
        bag_ = named(expanded, read);
        keys_.values = list_copy_tail(expanded.outputs, list_length(read));
    }

    Bag groups(const List *having) const {
        const Kind &kind = aggregates_.values == NIL ? kSetOperation
                           : grouped_                ? kAggregate
                                                     : kTotal;
        Operator *op = sql_.operate(kind, pg::list_of({make_input(bag_, keys_.values)}));
        const List *keys = relabelled_like(op->symbols(), keys_.symbols);
        op->conditions = substituted(having, keys_.symbols, keys);
        bool all_expected = aggregates_.values != NIL;
        for (int i = 0; i < list_length(aggregates_.values); i++) {
            Node *call = pg::copy_of(pg::nth<Node>(aggregates_.values, i));
            Column *column =
                pg::allocated(Column{pg::nth<Node>(aggregates_.symbols, i), "expected", call});
            Aggref *aggregate = aggregate_of(*column);
            if (IsA(call, Aggref))
                column->name = get_func_name(aggregate->aggfnoid);
            all_expected &= !IsA(call, Aggref);
            // The node evaluates direct arguments for each group, and not for each row.
            for (Node *argument : pg::each<Node>(std::exchange(aggregate->aggdirectargs, NIL))) {
                op->arguments = lappend(op->arguments, substituted(argument, keys_.symbols, keys));
                aggregate->aggdirectargs =
                    lappend(aggregate->aggdirectargs, pg::null_like(argument));
            }
            op->columns = lappend(op->columns, column);
        }
        op->uncertain &= !all_expected;
        return named({bag_of(op), const_cast<List *>(keys)}, keys_.symbols);
    }

    // With a symbol in the place of each key and aggregate. As in the server, a subquery can name a
    // key only if that is a column: its other expressions are its own, whatever they look like.
    List *over_groups(const List *expressions) {
        return pg::mutated(expressions, [&](Node *node, int depth) -> Node * {
            const Node *expected = inside_expected(sql_.context, node);
            const Node *call = expected != nullptr ? expected : node;
            if (IsA(call, Aggref) && static_cast<int>(castNode(Aggref, call)->agglevelsup) == depth)
                return add_aggregate(node, depth);
            if (symbol_number(node) != 0 && bms_is_member(symbol_number(node), own_))
                return keys_.find(node) != nullptr ? keys_.find(node) : add_dependent(node);
            return IsA(node, Const) || depth > 0 ? nullptr : keys_.find(node);
        });
    }

    // A column of the bag that is no key depends on a primary key among them, and can be one more.
    // If it has no order, or if children may repeat the primary key, any of its values will do.
    Node *add_dependent(Node *column) {
        const Operator *table = bag_.operator_of(symbol_number(bag_.expanded(column)));
        const bool may_differ =
            table != nullptr && table->is_table() && pg::reads_children(table->entry);
        const Extension &extension = sql_.context.extension();
        if ((is_sortable(as_base_type(column)) && !may_differ) || !can_spell(extension))
            return keys_.find_or_add(sql_, column);
        Node *least =
            pg::as_node(make_aggregate(F_MIN_TEXT, TEXTOID, spelling_of(extension, column)));
        return spelt(extension, aggregates_.find_or_add(sql_, least), column);
    }

    Node *add_aggregate(const Node *written, int depth) {
        Node *call = pg::copy_of(written);
        if (depth > 0)
            IncrementVarSublevelsUp(call, -depth, 0);
        if (const Node *expected = inside_expected(sql_.context, call);
            expected != nullptr && !has_expectation(expected))
            sql_.refuse("expected() of this aggregate", "It takes a count() or a sum() of numbers.",
                        call);
        if (IsA(call, Aggref) && castNode(Aggref, call)->aggdirectargs != NIL) {
            Aggref *aggregate = castNode(Aggref, call);
            if (has_subquery(sql_, aggregate->aggdirectargs))
                sql_.refuse("a subquery as a direct argument of an aggregate",
                            "Join it in FROM, and group by its value.", call);
            aggregate->aggdirectargs = over_groups(aggregate->aggdirectargs);
        }
        return aggregates_.find_or_add(sql_, call);
    }

    Sql &sql_;
    Bag bag_;
    const Bitmapset *own_;
    bool grouped_;
    Named keys_;
    Named aggregates_;
};

}  // namespace

List *group_keys(const Query *query) {
    return get_sortgrouplist_exprs(query->groupClause, query->targetList);
}

Selection group(Sql &sql, const Query *query, const Selection &rows) {
    if (query->groupingSets != NIL)
        sql.refuse("GROUP BY with ROLLUP, CUBE, GROUPING SETS or ()",
                   "Write a UNION ALL with a query for each grouping.", query->groupingSets);
    if (query->hasAggs && pg::any_node(pg::list_of({query->targetList, query->havingQual}),
                                       [](Node *node) { return IsA(node, GroupingFunc); }))
        sql.refuse("GROUPING", "Write a UNION ALL with a query for each grouping.");
    if (!query->hasAggs && query->groupClause == NIL && query->havingQual == nullptr)
        return rows;
    return Grouping(sql, rows.bag, group_keys(query))
        .run(rows.outputs, conjuncts_of(query->havingQual));
}

bool has_expectation(const Node *node) {
    const auto *aggregate = reinterpret_cast<const Aggref *>(node);
    return IsA(node, Aggref) && is_built_in(aggregate, {"count", "sum"}) &&
           aggregate->aggtype != INTERVALOID && aggregate->aggtype != MONEYOID;
}

}  // namespace tpset::analyzer
