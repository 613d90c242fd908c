#include "analyzer/sql/grouping.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "analyzer/sql/reading.h"
#include "analyzer/sql/subqueries.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parse_agg.h"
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
    Grouping(Sql &sql, const Bag &bag, const Query *query)
        : sql_(sql),
          query_(query),
          bag_(bag),
          own_(bag.defined()),
          grouped_(query->groupClause != NIL) {
        for (Node *key : pg::each<Node>(group_keys(query)))
            keys_.find_or_add(sql, key);
    }

    Selection run(const List *outputs, const List *having) {
        if (query_->groupingSets != NIL)
            return run_sets(outputs, having);
        // The node can check a condition by itself unless that has a subquery.
        auto [inside, outside] = split_conditions(sql_, having);
        Selection rows = {{}, over_groups(outputs)};
        outside = over_groups(outside);
        inside = over_groups(after_filtering_by_keys(inside));
        prepare_bag();
        rows.bag =
            groups(bag_, keys_, aggregates_.values != NIL ? std::exchange(inside, NIL) : NIL);
        filter(sql_, rows.bag, list_concat(inside, outside));
        return rows;
    }

  private:
    // A UNION ALL with an arm for each set. The select list and HAVING stand above it.
    Selection run_sets(const List *outputs, const List *having) {
        const Bitmapset *written = symbols_in(keys_.symbols);
        const List *sets =
            expand_grouping_sets(pg::copy_of(query_->groupingSets), query_->groupDistinct, -1);
        List *members = NIL;
        for (const List *set : pg::each<List>(sets)) {
            List *keys = NIL;
            for (const int reference : pg::each<int>(set))
                keys = lappend(keys, key_for(reference));
            members = lappend(members, symbols_in(keys));
        }
        Selection rows = {{}, with_constant_keys(over_groups(outputs))};
        having = over_groups(having);
        prepare_bag();
        if (list_length(sets) > 1)
            make_cheap_to_copy(sql_.algebra(), bag_,
                               pg::list_of({keys_.values, aggregates_.values}), sql_.time_type);

        List *arms = NIL;
        for (int n = 0; n < list_length(sets); n++)
            arms = lappend(arms, pg::allocated(arm_for(
                                     pg::nth<List>(sets, n),
                                     bms_difference(written, pg::nth<Bitmapset>(members, n)))));
        rows.bag = named(
            sql_.union_all(arms),
            list_concat(list_concat_copy(keys_.symbols, aggregates_.symbols), masks_.symbols));
        filter(sql_, rows.bag, having);
        return rows;
    }

    Node *key_for(int reference) const {
        return keys_.find(pg::as_node(get_sortgroupref_tle(reference, query_->targetList)->expr));
    }

    // A constant is a key only in the very column that GROUP BY names.
    List *with_constant_keys(List *outputs) const {
        for (const SortGroupClause *clause : pg::each<SortGroupClause>(query_->groupClause)) {
            const TargetEntry *column =
                get_sortgroupref_tle(clause->tleSortGroupRef, query_->targetList);
            if (IsA(column->expr, Const) && !column->resjunk)
                lfirst(list_nth_cell(outputs, column->resno - 1)) =
                    keys_.find(pg::as_node(column->expr));
        }
        return outputs;
    }

    // The keys, the aggregates and the values of GROUPING(), for a set that lacks the keys
    // `absent`.
    Selection arm_for(const List *set, const Bitmapset *absent) const {
        Named keys;
        List *outputs = NIL;
        for (int i = 0; i < list_length(keys_.symbols); i++) {
            Node *symbol = pg::nth<Node>(keys_.symbols, i);
            const bool is_absent = reads_any(symbol, absent);
            outputs = lappend(outputs, is_absent ? pg::null_like(symbol) : symbol);
            if (!is_absent)
                keys = {lappend(keys.values, list_nth(keys_.values, i)),
                        lappend(keys.symbols, symbol)};
        }
        Selection arm = {groups(copy_tree(bag_), keys, NIL),
                         list_concat_copy(outputs, aggregates_.symbols)};
        for (Operator *op : pg::each<Operator>(arm.bag.operators))
            op->arguments = substituted(op->arguments, keys_.symbols, outputs);
        for (const GroupingFunc *call : pg::each<GroupingFunc>(masks_.values)) {
            int mask = 0;
            for (const int reference : pg::each<int>(call->refs))
                mask = 2 * mask + (list_member_int(set, reference) ? 0 : 1);
            arm.outputs = lappend(arm.outputs, literal(psprintf("%d", mask), INT4OID));
        }
        return arm;
    }

    // As in the server, a condition on the keys alone is checked before any aggregate sees a row.
    List *after_filtering_by_keys(const List *having) {
        const bool can_filter = grouped_ && !expression_returns_set(pg::as_node(keys_.values));
        List *rest = NIL;
        for (Node *condition : pg::each<Node>(having)) {
            if (can_filter && !pg::any_node(condition, [](Node *node) {
                    return IsA(node, Aggref) || IsA(node, GroupingFunc);
                }))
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

    Bag groups(const Bag &bag, const Named &by, const List *having) const {
        // Without keys or aggregates, there is one row whatever the bag holds.
        if (by.values == NIL && aggregates_.values == NIL)
            return {};
        const Kind &kind = aggregates_.values == NIL ? kSetOperation
                           : by.values != NIL        ? kAggregate
                                                     : kTotal;
        Operator *op = sql_.operate(kind, pg::list_of({make_input(bag, by.values)}));
        const List *keys = relabelled_like(op->symbols(), by.symbols);
        op->conditions = substituted(having, by.symbols, keys);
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
                op->arguments = lappend(op->arguments, substituted(argument, by.symbols, keys));
                aggregate->aggdirectargs =
                    lappend(aggregate->aggdirectargs, pg::null_like(argument));
            }
            op->columns = lappend(op->columns, column);
        }
        op->uncertain &= !all_expected;
        return named({bag_of(op), const_cast<List *>(keys)}, by.symbols);
    }

    // With a symbol in the place of each key and aggregate. As in the server, a subquery can name a
    // key only if that is a column: its other expressions are its own, whatever they look like.
    List *over_groups(const List *expressions) {
        return pg::mutated(expressions, [&](Node *node, int depth) -> Node * {
            const Node *expected = inside_expected(sql_.context, node);
            const Node *call = expected != nullptr ? expected : node;
            if (IsA(call, Aggref) && static_cast<int>(castNode(Aggref, call)->agglevelsup) == depth)
                return add_aggregate(node, depth);
            if (IsA(node, GroupingFunc) &&
                static_cast<int>(castNode(GroupingFunc, node)->agglevelsup) == depth)
                return query_->groupingSets == NIL ? literal("0", INT4OID)
                                                   : masks_.find_or_add(sql_, node);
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
    const Query *query_;
    Bag bag_;
    const Bitmapset *own_;
    bool grouped_;
    Named keys_;
    Named aggregates_;
    Named masks_;  // the calls of GROUPING()
};

}  // namespace

List *group_keys(const Query *query) {
    return get_sortgrouplist_exprs(query->groupClause, query->targetList);
}

Selection group(Sql &sql, const Query *query, const Selection &rows) {
    if (!query->hasAggs && query->groupClause == NIL && query->groupingSets == NIL &&
        query->havingQual == nullptr)
        return rows;
    return Grouping(sql, rows.bag, query).run(rows.outputs, conjuncts_of(query->havingQual));
}

bool has_expectation(const Node *node) {
    const auto *aggregate = reinterpret_cast<const Aggref *>(node);
    return IsA(node, Aggref) && is_built_in(aggregate, {"count", "sum"}) &&
           aggregate->aggtype != INTERVALOID && aggregate->aggtype != MONEYOID;
}

}  // namespace tpset::analyzer
