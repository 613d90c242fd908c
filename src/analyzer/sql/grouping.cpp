#include "analyzer/sql/grouping.h"

#include <algorithm>

#include "analyzer/casts.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/tables.h"

extern "C" {
#include "catalog/pg_aggregate.h"
#include "catalog/pg_namespace.h"
#include "utils/fmgroids.h"
#include "utils/regproc.h"
}

namespace tpset::analyzer {
namespace {

bool is_built_in(const Aggref *aggregate, std::initializer_list<const char *> names) {
    for (const char *name : names) {
        if (strcmp(get_func_name(aggregate->aggfnoid), name) == 0)
            return get_func_namespace(aggregate->aggfnoid) == PG_CATALOG_NAMESPACE;
    }
    return false;
}

// That is 0 for count, and NULL for the others.
bool is_known_over_no_rows(const Node *call) {
    return IsA(call, Aggref) &&
           is_built_in(reinterpret_cast<const Aggref *>(call),
                       {"count", "sum", "avg", "min", "max", "bool_and", "bool_or", "every",
                        "stddev", "variance", "string_agg", "array_agg"});
}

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
            symbols = lappend(symbols, sql.context.symbols.like(value));
        }
        return find(value);
    }
};

// Moves what the aggregates read into columns of the operand. They may stand in expected().
Sweep *make_aggregation(Sql &sql, const Bag &bag, const Named &keys, const List *calls, int shown,
                        bool grouped) {
    Aggregation aggregation = {NIL, NIL, shown, grouped, NIL};
    List *inputs = NIL;
    List *direct_arguments = NIL;
    const auto as_input = [&](Expr *expression, const Expr *filter) {
        Node *value = pg::as_node(expression);
        if (exprType(value) == UNKNOWNOID)
            value = converted(value, TEXTOID, -1, COERCION_IMPLICIT);
        value = as_base_type(value);
        // What is computed could fail on a row that FILTER leaves out.
        if (filter != nullptr && !IsA(value, Const) && symbol_number(value) == 0)
            value = pg::either(pg::as_node(filter), value, pg::null_like(value));
        inputs = list_append_unique(inputs, value);
        int column = list_length(keys.values) + 1;
        while (!equal(list_nth(inputs, column - list_length(keys.values) - 1), value))
            column++;
        aggregation.inputs = list_append_unique_int(aggregation.inputs, column);
        return pg::as_expr(makeVar(1, static_cast<AttrNumber>(column), exprType(value),
                                   exprTypmod(value), exprCollation(value), 0));
    };

    for (Node *call : pg::each<Node>(calls)) {
        Node *expected = inside_expected(sql.context, call);
        if (expected != nullptr)
            aggregation.expected =
                lappend_int(aggregation.expected, list_length(aggregation.aggregates));
        Aggref *aggregate = pg::copy_of(castNode(Aggref, expected != nullptr ? expected : call));
        for (TargetEntry *argument : pg::each<TargetEntry>(aggregate->args))
            argument->expr = as_input(argument->expr, aggregate->aggfilter);
        if (aggregate->aggfilter != nullptr)
            aggregate->aggfilter = as_input(aggregate->aggfilter, nullptr);
        for (Node *argument : pg::each<Node>(std::exchange(aggregate->aggdirectargs, NIL))) {
            direct_arguments = lappend(direct_arguments, argument);
            aggregate->aggdirectargs = lappend(aggregate->aggdirectargs, pg::null_like(argument));
        }
        aggregation.aggregates = lappend(aggregation.aggregates, aggregate);
    }

    Sweep *sweep = make_sweep(sql.context.lineage_type, "tp_query", Operation::Distinct,
                              operand_of(sql, bag, keys.values, inputs), nullptr, false,
                              pg::allocated(aggregation));
    sweep->arguments = over_columns(direct_arguments, keys.symbols, sweep);
    return sweep;
}

class Grouping {
  public:
    Grouping(Sql &sql, const Bag &bag, const List *keys)
        : sql_(sql), bag_(bag), own_(bag.defined()), grouped_(keys != NIL) {
        for (Node *key : pg::each<Node>(keys))
            keys_.find_or_add(sql, key);
    }

    Rows run(const List *outputs, const List *having, Outer *outer) {
        // The node can check a condition by itself unless that has a subquery.
        auto [inside, outside] = split_conditions(sql_, having);
        inside = after_filtering_by_keys(inside);
        Rows rows = {{}, over_groups(outputs)};
        outside = over_groups(outside);
        const int shown = list_length(aggregates_.values);
        inside = over_groups(inside);

        const List *calls = prepare_bag();
        if (calls != NIL) {
            check_aggregates();
            if (outer != nullptr && join_groups(*outer, calls, rows.bag))
                return rows;
            Sweep *sweep = make_aggregation(sql_, bag_, keys_, calls, shown, grouped_);
            List *symbols = list_concat_copy(keys_.symbols, aggregates_.symbols);
            sweep->condition = over_columns(inside, symbols, sweep);
            rows.bag =
                bag_of(sql_, sweep, list_truncate(symbols, list_length(keys_.symbols) + shown));
        } else {
            // Without keys either, there is one row whatever the bag holds.
            if (grouped_)
                rows.bag = bag_of(sql_, distinct(sql_, bag_, keys_.values), keys_.symbols);
            rows.bag.conditions = inside;
        }
        filter_by_subqueries(sql_, rows.bag, outside, symbols_in(rows.outputs));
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

    // Joins to the bag what the keys and aggregates need, and returns the aggregates.
    List *prepare_bag() {
        const List *both =
            replace_subqueries(sql_, bag_, pg::list_of({keys_.values, aggregates_.values}));
        keys_.values = pg::nth<List>(both, 0);
        auto *calls = pg::nth<List>(both, 1);
        if (expression_returns_set(pg::as_node(keys_.values))) {
            const List *read =
                sql_.context.symbols.list(bms_intersect(symbols_in(calls), bag_.defined()));
            bag_ = as_table(sql_, bag_, list_concat_copy(keys_.values, read),
                            list_concat_copy(keys_.symbols, read));
            keys_.values = keys_.symbols;
        }
        return calls;
    }

    // A scalar subquery that picks its rows by equalities is a left join with their groups.
    // `result` then only gives the aggregates the values that they have where there is no group.
    bool join_groups(Outer &outer, const List *calls, Bag &result) const {
        const Correlation correlation(bag_, outer.bag);
        Named keys = {correlation.keys()};
        calls = bag_.expanded(calls);
        if (keys.values == NIL || bms_overlap(symbols_in(calls), correlation.outer) ||
            !std::all_of(calls->elements, calls->elements + calls->length,
                         [](const ListCell &cell) {
                             return is_known_over_no_rows(pg::as_node(cell.ptr_value));
                         }))
            return false;

        const Rows groups = rows_of(
            sql_, make_aggregation(sql_, correlation.inner, keys, calls, list_length(calls), true));
        const int key_count = list_length(keys.values);
        for (int i = 0; i < list_length(calls); i++) {
            Node *value = outer.keep(pg::nth<Node>(groups.outputs, key_count + i));
            if (is_built_in(pg::nth<Aggref>(calls, i), {"count"}))
                value = pg::coalesce(value, literal("0", INT8OID));
            result.define(pg::nth<Node>(aggregates_.symbols, i), "aggregate", value);
        }
        const List *key_symbols =
            relabelled_like(list_truncate(list_copy(groups.outputs), key_count), keys.values);
        outer.bag = sweep_join(sql_, Operation::LeftJoin, outer.bag, groups.bag,
                               correlation.conditions_on(key_symbols), outer.wanted);
        return true;
    }

    // With a symbol in the place of each key and aggregate, in subqueries too.
    List *over_groups(const List *expressions) {
        return pg::mutated(expressions, [&](Node *node, int depth) -> Node * {
            const Node *expected = inside_expected(sql_.context, node);
            const Node *call = expected != nullptr ? expected : node;
            if (IsA(call, Aggref) &&
                static_cast<int>(reinterpret_cast<const Aggref *>(call)->agglevelsup) == depth)
                return add_aggregate(node, depth);
            // A column of the bag that is no key depends on a primary key among them.
            if (bms_is_member(symbol_number(node), own_))
                return keys_.find_or_add(sql_, node);
            return IsA(node, Const) ? nullptr : keys_.find(node);
        });
    }

    Node *add_aggregate(const Node *written, int depth) {
        Node *call = pg::copy_of(written);
        if (depth > 0)
            IncrementVarSublevelsUp(call, -depth, 0);
        if (IsA(call, Aggref) && castNode(Aggref, call)->aggdirectargs != NIL) {
            Aggref *aggregate = castNode(Aggref, call);
            if (has_subquery(sql_, aggregate->aggdirectargs))
                sql_.refuse("a subquery as a direct argument of an aggregate",
                            "Join it in FROM, and group by its value.", call);
            aggregate->aggdirectargs = over_groups(aggregate->aggdirectargs);
        }
        return aggregates_.find_or_add(sql_, call);
    }

    void check_aggregates() const {
        const Node *per_world = nullptr;
        bool has_expected = false;
        for (const Node *call : pg::each<Node>(aggregates_.values)) {
            const Node *expected = inside_expected(sql_.context, call);
            if (expected != nullptr && !has_expectation(expected))
                sql_.refuse("expected() of this aggregate",
                            "It takes a count() or a sum() of numbers.", call);
            has_expected |= expected != nullptr;
            if (expected != nullptr || !bag_.uncertain())
                continue;
            per_world = call;
            if (const auto *aggregate = reinterpret_cast<const Aggref *>(call);
                !can_enumerate(aggregate))
                ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                        errmsg("aggregate %s is not supported over uncertain rows",
                               format_procedure(aggregate->aggfnoid)),
                        errhint("Use expected(sum(...)) and expected(count(...)), or count, min, "
                                "max, bool_and, bool_or or a sum of integers."),
                        parser_errposition(sql_.parser, exprLocation(call)));
        }
        if (has_expected && per_world != nullptr)
            sql_.refuse("expected() beside another aggregate",
                        "One is over all worlds, and the other in each. Put both in expected(), or "
                        "join two subqueries.",
                        per_world);
    }

    Sql &sql_;
    Bag bag_;
    const Bitmapset *own_;
    bool grouped_;
    Named keys_;
    Named aggregates_;
};

}  // namespace

bool can_enumerate(const Aggref *aggregate) {
    const Oid function = aggregate->aggfnoid;
    return is_built_in(aggregate, {"count", "min", "max", "bool_and", "bool_or", "every"}) ||
           function == F_SUM_INT2 || function == F_SUM_INT4 || function == F_SUM_INT8;
}

bool has_expectation(const Node *node) {
    const auto *aggregate = reinterpret_cast<const Aggref *>(node);
    return IsA(node, Aggref) && is_built_in(aggregate, {"count", "sum"}) &&
           aggregate->aggtype != INTERVALOID && aggregate->aggtype != MONEYOID;
}

Rows group(Sql &sql, Rows rows, const List *keys, const List *having, Outer *outer) {
    return Grouping(sql, rows.bag, keys).run(rows.outputs, having, having == NIL ? outer : nullptr);
}

Sweep *any_is_true(Sql &sql, const Bag &bag, Node *truth) {
    Aggref *aggregate = makeNode(Aggref);
    aggregate->aggfnoid = F_BOOL_OR;
    aggregate->aggtype = BOOLOID;
    aggregate->aggargtypes = lappend_oid(NIL, BOOLOID);
    aggregate->args = pg::list_of({makeTargetEntry(pg::as_expr(truth), 1, nullptr, false)});
    aggregate->aggkind = AGGKIND_NORMAL;
    aggregate->aggno = aggregate->aggtransno = aggregate->location = -1;
    return make_aggregation(sql, bag, {}, pg::list_of({aggregate}), 1, false);
}

}  // namespace tpset::analyzer
