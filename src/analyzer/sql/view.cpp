#include "analyzer/sql/view.h"

#include "analyzer/reference.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/parse.h"
#include "analyzer/sql/query.h"
#include "analyzer/sql/tables.h"
#include "analyzer/strings.h"

extern "C" {
#include "catalog/namespace.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/ruleutils.h"
}

namespace tpset::analyzer {
namespace {

Oid pin_function(const Context &context) {
    return context.extension().function("tp_roles", {ANYOID});
}

// WHERE sees the columns of a join with an alias only by way of that.
Node *as_seen_from_where(const Query *query, Node *column, int aliased_join) {
    Var *var = castNode(Var, column);
    const List *joined =
        aliased_join == 0 ? NIL : rt_fetch(aliased_join, query->rtable)->joinaliasvars;
    for (int i = 0; i < list_length(joined); i++) {
        const auto *own = pg::nth<Var>(joined, i);
        if (IsA(own, Var) && own->varno == var->varno && own->varattno == var->varattno) {
            var->varnosyn = aliased_join;
            var->varattnosyn = static_cast<AttrNumber>(i + 1);
            return column;
        }
    }
    return aliased_join == 0 ? column : nullptr;
}

void pin_tables(const Context &context, Query *query, const Node *item, int aliased_join = 0) {
    check_stack_depth();
    if (IsA(item, JoinExpr)) {
        const auto *join = reinterpret_cast<const JoinExpr *>(item);
        for (const Node *side : {join->larg, join->rarg})
            pin_tables(context, query, side,
                       aliased_join == 0 && join->alias != nullptr ? join->rtindex : aliased_join);
        return;
    }
    const int number = reinterpret_cast<const RangeTblRef *>(item)->rtindex;
    const RangeTblEntry *entry = rt_fetch(number, query->rtable);
    const List *columns = entry->rtekind == RTE_RELATION ? table_columns(entry, number) : NIL;
    if (!has_time_or_lineage(columns, context.lineage_type))
        return;

    const Roles roles = find_roles(columns, context.lineage_type,
                                   psprintf("table \"%s\"", entry->eref->aliasname), {false});
    FuncExpr *pin = castNode(FuncExpr, pg::function_call(pin_function(context), BOOLOID, {}));
    for (const int column : {roles.time, roles.lineage, roles.probability}) {
        if (Node *var = column == 0 ? nullptr
                                    : as_seen_from_where(query, expression_at(columns, column),
                                                         aliased_join))
            pin->args = lappend(pin->args, var);
    }
    if (pin->args != NIL)
        pg::add_conditions(query, pg::list_of({pin}));
}

// The merged column of a FULL JOIN USING is written out without a table's name, and in a subquery
// would read back as one of that subquery's. So it is spelt as the COALESCE that it stands for.
template <typename T>
T *with_merged_columns_spelt_out(const Query *level, const T *tree, int levels_up) {
    return pg::mutated(tree, [&](Node *node, int depth) -> Node * {
        const auto *var = reinterpret_cast<Var *>(node);
        if (!IsA(node, Var) || depth + levels_up == 0 ||
            static_cast<int>(var->varlevelsup) != depth + levels_up || var->varattno < 1)
            return nullptr;
        const RangeTblEntry *join = rt_fetch(var->varno, level->rtable);
        if (join->rtekind != RTE_JOIN || rt_fetch(var->varnosyn, level->rtable)->alias != nullptr)
            return nullptr;
        Node *value = pg::copy_of(pg::nth<Node>(join->joinaliasvars, var->varattno - 1));
        IncrementVarSublevelsUp(value, depth + levels_up, 0);
        return with_merged_columns_spelt_out(level, value, depth + levels_up);
    });
}

char *column_list(const Sweep *sweep) {
    StringInfoData list;
    initStringInfo(&list);
    for (const int fact : pg::each<int>(sweep->roles.facts)) {
        const TargetEntry *column = column_at(sweep->columns, fact);
        const Node *value = pg::as_node(column->expr);
        appendStringInfo(&list, "%s %s", quote_identifier(column->resname),
                         format_type_with_typemod(exprType(value), exprTypmod(value)));
        if (exprCollation(value) != get_typcollation(exprType(value)) &&
            OidIsValid(exprCollation(value)))
            appendStringInfo(&list, " COLLATE %s", generate_collation_name(exprCollation(value)));
        appendStringInfoString(&list, ", ");
    }
    appendStringInfo(&list, "t %s, lineage %s, p double precision",
                     format_type_be(exprType(expression_at(sweep->columns, sweep->roles.time))),
                     format_type_be(exprType(expression_at(sweep->columns, sweep->roles.lineage))));
    return list.data;
}

// As pg_dump would write it, so that each constant reads back the same.
char *definition_of(Query *query) {
    const int level = NewGUCNestLevel();
    for (const auto &[name, value] : {std::pair("datestyle", "ISO"),
                                      {"intervalstyle", "postgres"},
                                      {"extra_float_digits", "3"}})
        set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    char *text = pg_get_querydef(query, false);
    AtEOXact_GUC(true, level);
    return text;
}

}  // namespace

Oid create_view(const Extension &extension, List *name, const char *text, bool replace) {
    Context context = {{}, extension.lineage_type(), {}, {}};
    context.algebra.extension = extension;

    InsideText inside;
    inside.begin("query of tp_create_view", text);
    Query *query = parse_sql(context, text, NIL);
    const Sweep *sweep = translate_query(
        context, rewrite(context, pg::copy_of(query), make_parser(context, text), "the query"),
        text);
    inside.end();
    pg::for_each_query(query, [&](Query *level, int /*depth*/) {
        *level = *with_merged_columns_spelt_out(level, level, -1);
        for (const Node *item : pg::each<Node>(level->jointree->fromlist))
            pin_tables(context, level, item);
    });

    RangeVar *view = makeRangeVarFromNameList(name);
    if (view->schemaname == nullptr && isQueryUsingTempRelation(query))
        view->relpersistence = RELPERSISTENCE_TEMP;
    const Oid schema = RangeVarGetCreationNamespace(view);
    const char *command = psprintf(
        "CREATE %sVIEW %s AS SELECT * FROM %s(EXISTS (%s)) AS r(%s)", replace ? "OR REPLACE " : "",
        quote_qualified_identifier(get_namespace_name_or_temp(schema), view->relname),
        quote_qualified_identifier(get_namespace_name(extension.schema()), "tp_view"),
        definition_of(query), column_list(sweep));
    SPI_connect();
    if (SPI_execute(command, false, 0) != SPI_OK_UTILITY)
        elog(ERROR, "could not create view \"%s\"", view->relname);
    SPI_finish();
    return get_relname_relid(view->relname, schema);
}

Node *take_stored_query(const FuncExpr *call) {
    const auto *link = pg::nth<SubLink>(call->args, 0);
    if (!IsA(link, SubLink))
        return nullptr;
    Query *query = pg::copy_of(castNode(Query, link->subselect));
    bool stands_alone = link->subLinkType == EXISTS_SUBLINK;
    pg::mutated(query, [&](Node *node, int depth) -> Node * {
        stands_alone &=
            !(IsA(node, Var) && static_cast<int>(castNode(Var, node)->varlevelsup) >= depth);
        for (const RangeTblEntry *entry :
             pg::each<RangeTblEntry>(IsA(node, Query) ? castNode(Query, node)->rtable : NIL))
            stands_alone &= static_cast<int>(entry->ctelevelsup) <= depth &&
                            castNode(Query, node)->rowMarks == NIL;
        return nullptr;
    });
    if (!stands_alone)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tp_view is for the views of tp_create_view only"));

    FuncExpr *taken = pg::allocated(*call);
    taken->args = pg::list_of({make_pointer(query)});
    return pg::as_node(taken);
}

List *take_pins(const Context &context, Query *query) {
    List *pins = NIL;
    List *rest = NIL;
    for (Node *conjunct : pg::each<Node>(conjuncts_of(query->jointree->quals))) {
        if (IsA(conjunct, FuncExpr) &&
            castNode(FuncExpr, conjunct)->funcid == pin_function(context))
            pins = list_concat(pins, castNode(FuncExpr, conjunct)->args);
        else
            rest = lappend(rest, conjunct);
    }
    query->jointree->quals = nullptr;
    pg::add_conditions(query, rest);
    return pins;
}

void apply_pins(const List *pins, int relation, const List *columns) {
    for (const Var *pin : pg::each<Var>(pins)) {
        for (TargetEntry *column : pg::each<TargetEntry>(columns)) {
            if (IsA(pin, Var) && static_cast<int>(pin->varno) == relation &&
                pin->varattno == castNode(Var, column->expr)->varattno)
                column->resname = pstrdup(type_is_range(getBaseType(pin->vartype)) ? "t" : "p");
        }
    }
}

}  // namespace tpset::analyzer
