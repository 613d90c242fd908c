#include "analyzer/table.h"

#include "algebra/casts.h"
#include "analyzer/analyze.h"
#include "analyzer/calls/result_columns.h"
#include "analyzer/sql/view.h"
#include "analyzer/sql/with.h"

extern "C" {
#include "access/sysattr.h"
#include "catalog/namespace.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

// A call's rows, with an Output for each of its columns in FROM.
struct Opened {
    TimedRows rows;
    List *outputs;
};

std::optional<Opened> open_call(Context &context, const RangeTblEntry *entry) {
    if (entry->rtekind != RTE_FUNCTION)
        return std::nullopt;
    const auto *function = pg::nth<RangeTblFunction>(entry->functions, 0);
    const std::optional<Call> call =
        as_call(function->funcexpr) && list_length(entry->functions) == 1 && !entry->funcordinality
            ? as_call(eval_const_expressions(nullptr, function->funcexpr))
            : std::nullopt;
    if (!call || !can_analyze(*call) || call->operation == Operation::Windows) {
        check_no_with_names(context, entry->functions);
        return std::nullopt;
    }
    const Place outer = context.place;
    context.place.in_query = true;
    const TimedRows rows = analyze_call(context, *call);
    context.place = outer;
    return Opened{rows, match_result(context.algebra, *call, rows, columns_of(function),
                                     function->funccolnames != NIL)};
}

const Output &output_for(const Opened &opened, const TargetEntry *column) {
    return *pg::nth<Output>(opened.outputs, castNode(Var, column->expr)->varattno - 1);
}

// Only the server can give a whole row, and keep a security barrier.
bool can_replace(const RangeTblEntry *entry, const Opened &opened, const List *columns,
                 const Roles &roles) {
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (castNode(Var, column->expr)->varattno <= 0 ||
            output_for(opened, column).check != nullptr)
            return false;
    }
    return !entry->security_barrier && roles.time != 0 &&
           base_type_of(column_at(columns, roles.time)) == opened.rows.time_type;
}

Table opened_table(Context &context, const Opened &opened, const List *columns) {
    Table table = {opened.rows.bag, opened.rows.time_type, NIL, nullptr};
    for (const TargetEntry *column : pg::each<TargetEntry>(columns))
        table.values = lappend(
            table.values,
            context.algebra.define(table.bag, column->resname,
                                   relabelled_like(pg::copy_of(output_for(opened, column).value),
                                                   pg::as_node(column->expr))));
    return table;
}

char *describe_roles(const RangeTblEntry *entry, const List *columns, const Roles &roles) {
    const auto name = [&](int column) {
        return column == 0 ? "none" : quote_identifier(column_at(columns, column)->resname);
    };
    return psprintf("%s (time %s, lineage %s)", quote_identifier(entry->eref->aliasname),
                    name(roles.time), name(roles.lineage));
}

Table scanned_table(Context &context, const Query *query, int number, const List *columns,
                    const Roles &roles) {
    RangeTblEntry *entry = pg::allocated(*rt_fetch(number, query->rtable));
    entry->securityQuals = pg::copy_of(entry->securityQuals);
    ChangeVarNodes(pg::as_node(entry->securityQuals), number, kOwnTable, 0);
    Operator *scan = make_table(entry, query);
    scan->roles = describe_roles(entry, columns, roles);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns))
        add_column(context.algebra, *scan, column->resname, pg::as_node(column->expr),
                   pg::as_node(column->expr));

    Table table = {{pg::list_of({scan})}, InvalidOid, scan->symbols(), scan};
    if (roles.time != 0)
        table.time_type = add_time(context, table.bag, table.value(roles.time));
    if (roles.lineage != 0)
        table.bag.lineages = pg::list_of({pg::allocated(LineagePart{
            as_base_type(table.value(roles.lineage)),
            roles.probability == 0 ? nullptr : as_base_type(table.value(roles.probability))})});
    return table;
}

// Reading these takes the privilege, though the query does not name them.
void require_roles(const Query *query, int number, const List *columns, const Roles &roles) {
    RangeTblEntry *entry = rt_fetch(number, query->rtable);
    RangeTblEntry *relation = entry->rtekind == RTE_RELATION ? entry : pg::view_behind(entry);
    for (const int role : {roles.time, roles.lineage, roles.probability}) {
        if (relation == nullptr || role == 0)
            continue;
        Bitmapset **selected = pg::selected_columns(query, relation);
        *selected =
            bms_add_member(*selected, castNode(Var, expression_at(columns, role))->varattno -
                                          FirstLowInvalidHeapAttributeNumber);
    }
}

}  // namespace

List *table_columns(const RangeTblEntry *entry, int number) {
    List *names = NIL;
    List *values = NIL;
    pg::expand_entry(entry, number, &names, &values);
    const RangeTblEntry *relation = entry->rtekind == RTE_RELATION ? entry : pg::view_behind(entry);
    List *columns = NIL;
    for (int i = 0; i < list_length(values); i++) {
        const auto *var = pg::nth<Var>(values, i);
        add_column(columns, var,
                   relation != nullptr ? get_attname(relation->relid, var->varattno, false)
                                       : strVal(list_nth(names, i)));
    }
    return columns;
}

Table read_table(Context &context, Query *query, int number, const List *columns,
                 const Roles &roles) {
    require_roles(query, number, columns, roles);
    const RangeTblEntry *entry = rt_fetch(number, query->rtable);
    const RangeTblEntry *view =
        pg::view_behind(entry) != nullptr ? stored_call_of(entry->subquery) : nullptr;
    const std::optional<Opened> opened = open_call(context, view != nullptr ? view : entry);
    if (opened && can_replace(entry, *opened, columns, roles))
        return opened_table(context, *opened, columns);

    Table table = scanned_table(context, query, number, columns, roles);
    if (opened && view == nullptr)
        check_no_with_names(context, entry->functions);
    if (opened && !opened->rows.bag.uncertain())
        table.bag.lineages = NIL;
    return table;
}

Oid add_time(Context &context, Bag &bag, Node *time) {
    time = as_base_type(time);
    if (const Oid multirange = exprType(time); type_is_multirange(multirange)) {
        // unnest() would pass over a NULL, of which tp_common_time() complains.
        const Oid range = get_multirange_range(multirange);
        const Node *span = pg::function_call(F_RANGE_MERGE_ANYMULTIRANGE, range, {time});
        const Node *complaint = pg::function_call(
            context.extension().function("tp_common_time", {ANYRANGEOID, ANYRANGEOID}), range,
            {span, span});
        Node *ranges = pg::function_call(
            F_UNNEST_ANYMULTIRANGE, range,
            {pg::coalesce(time, pg::function_call(F_MULTIRANGE, multirange, {complaint}))});
        castNode(FuncExpr, ranges)->funcretset = true;

        // In a select list, it needs no store for its rows.
        Query *pieces = pg::select_from(NIL);
        pieces->hasTargetSRFs = true;
        const char *name = bag.name_of(time);
        add_column(pieces->targetList, ranges, name);
        Operator *table = make_table(pg::subquery_entry(pieces, "ranges"), nullptr);
        Node *piece = pg::as_node(makeVar(kOwnTable, 1, range, -1, InvalidOid, 0));
        time = add_column(context.algebra, *table, name, piece, piece);
        bag.join({pg::list_of({table})});
    }
    bag.times = lappend(list_copy(bag.times), time);
    return exprType(time);
}

void check_lineage(const Extension &extension, const List *columns, const Roles &roles,
                   const char *label, const RangeTblEntry *source) {
    if (roles.probability == 0 || roles.lineage != 0)
        return;
    const char *schema = get_namespace_name(extension.schema());
    const char *prefix =
        TypeIsVisible(extension.lineage_type()) ? "" : psprintf("%s.", quote_identifier(schema));
    const char *p = column_at(columns, roles.probability)->resname;
    const bool is_table =
        source->rtekind == RTE_RELATION &&
        (source->relkind == RELKIND_RELATION || source->relkind == RELKIND_PARTITIONED_TABLE);
    ereport(
        ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
        errmsg("%s has a probability but no lineage column", label),
        errdetail("Without one, there is no telling which rows are the same event."),
        is_table
            ? errhint("ALTER TABLE %s ADD COLUMN lineage %slineage NOT NULL DEFAULT %stp_event();",
                      DatumGetCString(
                          DirectFunctionCall1(regclassout, ObjectIdGetDatum(source->relid))),
                      prefix, prefix)
            : errhint("Select the table's lineage column too, or make one from a key: "
                      "%slineage('name' || id, %s) AS lineage.",
                      prefix, p));
}

}  // namespace tpset::analyzer
