#include "analyzer/sql/query.h"

#include "analyzer/casts.h"
#include "analyzer/reference.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/parse.h"
#include "analyzer/sql/select.h"
#include "analyzer/sql/tables.h"
#include "analyzer/strings.h"
#include "pg/types.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

void check_outputs(const Sql &sql, const Query *query) {
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        const Node *value = pg::as_node(column->expr);
        if (column->resjunk)
            continue;
        const bool is_lineage = getBaseType(exprType(value)) == sql.context.lineage_type;
        if (is_lineage || strcmp(column->resname, "t") == 0 || strcmp(column->resname, "p") == 0)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    is_lineage
                        ? errmsg("output column \"%s\" cannot have type lineage", column->resname)
                        : errmsg("an output column cannot be named \"%s\"", column->resname),
                    errhint("The result gets its own time, lineage and probability, so leave it "
                            "out. To keep a stored value as a fact, %s.",
                            is_lineage ? "cast it to text" : "give it another name with AS"),
                    parser_errposition(sql.parser, exprLocation(value)));
    }
}

// The column of the bag's only sweep that an output is, or 0.
int column_behind(const Bag &bag, const Node *output) {
    const auto without_relabels = [](Node *node) {
        Node *below = without_faithful_casts(node);
        return getBaseType(exprType(below)) == getBaseType(exprType(node)) ? below : node;
    };
    const Definition *definition =
        bag.definition_of(symbol_number(without_relabels(bag.expanded(output))));
    Node *value = definition == nullptr ? nullptr : without_relabels(definition->value);
    return value != nullptr && IsA(value, Var)
               ? list_nth_int(bag.only_sweep()->roles.facts, castNode(Var, value)->varattno - 1)
               : 0;
}

// The two columns that a conjunct equates, if it does.
bool equates(const Node *conjunct, int *columns) {
    for (const int n : {0, 1}) {
        if (!is_grouping_equality(conjunct, n))
            return false;
        Node *argument = without_faithful_casts(
            pg::nth<Node>(reinterpret_cast<const OpExpr *>(conjunct)->args, n));
        if (!IsA(argument, Var))
            return false;
        columns[n] = castNode(Var, argument)->varattno;
    }
    return true;
}

// Whether a join of bags could as well merge the rows whose facts are equal.
bool can_merge_rows(const Sweep *join) {
    const auto is_opaque = [](Node *node) {
        return IsA(node, Var) &&
               pg::likeness_of(exprType(node), exprCollation(node)) == pg::Likeness::Opaque;
    };
    int columns[2];
    for (const Node *conjunct : pg::each<Node>(join->condition)) {
        if (!equates(conjunct, columns) && pg::any_node(conjunct, is_opaque))
            return false;
    }
    for (int column = 1; column < join->roles.time; column++) {
        if (!is_sortable(expression_at(join->columns, column)))
            return false;
    }
    return true;
}

// The bag's only sweep if that can give the result by itself, because the outputs tell all of its
// rows apart. Otherwise nullptr.
Sweep *as_last_sweep(const Rows &rows) {
    Sweep *sweep = rows.bag.only_sweep();
    if (sweep == nullptr || (sweep->keeps_duplicates && !can_merge_rows(sweep)))
        return nullptr;
    List *facts = NIL;
    for (const Node *output : pg::each<Node>(rows.outputs)) {
        const int column = column_behind(rows.bag, output);
        if (column == 0 || list_member_int(facts, column))
            return nullptr;
        facts = lappend_int(facts, column);
    }

    List *known = list_copy(facts);
    int columns[2];
    for (const Node *conjunct :
         pg::each<Node>(sweep->operation == Operation::InnerJoin ? sweep->condition : NIL)) {
        if (equates(conjunct, columns) &&
            (list_member_int(facts, columns[0]) || list_member_int(facts, columns[1])))
            known = lappend_int(lappend_int(known, columns[0]), columns[1]);
    }
    if (list_difference_int(sweep->roles.facts, known) != NIL)
        return nullptr;

    sweep = pg::allocated(*sweep);
    sweep->keeps_duplicates = false;
    sweep->roles.facts = facts;
    return sweep;
}

// Two tables that are only joined, as tp_join would. That saves sorting the result.
Sweep *as_one_join(Sql &sql, const Rows &rows) {
    const Bag &bag = rows.bag;
    if (list_length(bag.tables) != 2 || bms_overlap(bag.read_by_tables(), bag.defined()))
        return nullptr;
    Bag sides[2];
    for (const Side side : sweep::kSides) {
        const auto *table = pg::nth<Table>(bag.tables, side);
        if (table->time == nullptr)
            return nullptr;
        sides[side].tables = pg::list_of({table});
        for (Definition *definition : pg::each<Definition>(bag.definitions)) {
            if (definition->table == table || definition->table == nullptr)
                sides[side].definitions = lappend(sides[side].definitions, definition);
        }
    }

    // With a filter on one side, an index on the other may do better than any sort.
    const List *conditions = bag.expanded(bag.conditions);
    for (const Node *condition : pg::each<Node>(conditions)) {
        if (!bms_overlap(symbols_in(condition), sides[kLeft].defined()) ||
            !bms_overlap(symbols_in(condition), sides[kRight].defined()))
            return nullptr;
    }
    List *outputs = bag.expanded(rows.outputs);
    return as_last_sweep({sweep_join(sql, Operation::InnerJoin, sides[kLeft], sides[kRight],
                                     conditions, symbols_in(outputs)),
                          outputs});
}

}  // namespace

Sweep *translate_query(Context &context, const Query *rewritten, const char *text) {
    Sql sql = {context, make_parser(context, text), first_time_type(context, rewritten)};
    if (!OidIsValid(sql.time_type))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("the query reads no table with a range column for the time"),
                errhint("Build one from start and end columns in a view, or in a subquery in FROM: "
                        "(SELECT ..., tstzrange(start_time, end_time) AS t FROM ...)"));
    check_outputs(sql, rewritten);

    const Rows rows = translate_select(sql, rewritten, {all_outputs(), false});
    Sweep *sweep = as_last_sweep(rows);
    if (sweep == nullptr)
        sweep = as_one_join(sql, rows);
    if (sweep == nullptr)
        sweep = distinct(sql, rows.bag, rows.outputs);

    sweep->columns = pg::copy_of(sweep->columns);
    for (int i = 0; i < list_length(sweep->roles.facts); i++)
        column_at(sweep->columns, list_nth_int(sweep->roles.facts, i))->resname =
            column_at(rewritten->targetList, i + 1)->resname;
    context.algebra.dissolved = lappend(context.algebra.dissolved, const_cast<Query *>(rewritten));
    return sweep;
}

Sweep *analyze_sql(Context &context, const Call &call) {
    if (call.form == Form::View) {
        const auto *stored = static_cast<const Query *>(pointee(call.argument(0)));
        if (stored == nullptr)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("tp_view is for the views of tp_create_view only"));
        return translate_query(context, stored, nullptr);
    }

    const char *text = string_of(castNode(Const, call.argument(0)));
    if (text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("query of tp_query is null"));
    List *arguments = NIL;
    for (int i = 1; i < call.argument_count(); i++)
        arguments = lappend(arguments, context.admit(call.argument(i)));

    InsideText inside;
    inside.begin("query of tp_query", text);
    Query *query = parse_sql(context, text, arguments);
    Sweep *sweep = translate_query(
        context, rewrite(context, query, make_parser(context, text), "the query"), text);
    inside.end();
    return sweep;
}

}  // namespace tpset::analyzer
