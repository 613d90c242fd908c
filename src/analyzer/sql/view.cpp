#include "analyzer/sql/view.h"

#include "analyzer/calls/result_columns.h"
#include "analyzer/sql/define_view.h"
#include "analyzer/sql/parse.h"
#include "analyzer/sql/pins.h"
#include "analyzer/sql/query.h"
#include "analyzer/strings.h"

extern "C" {
#include "access/relation.h"
#include "catalog/namespace.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/ruleutils.h"
}

namespace tpset::analyzer {
namespace {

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

// A ROW() is written without the names of its fields. A subquery's whole row keeps them:
//
//     (SELECT "row".*::record FROM (SELECT u.k) "row")
Query *with_field_names(const Query *query) {
    return pg::mutated(query, [](Node *node, int /*depth*/) -> Node * {
        const auto *row = reinterpret_cast<const RowExpr *>(node);
        if (!IsA(node, RowExpr) || row->row_typeid != RECORDOID ||
            row->row_format != COERCE_IMPLICIT_CAST || row->colnames == NIL)
            return nullptr;
        Query *fields = pg::select_from(NIL);
        for (int i = 0; i < list_length(row->args); i++) {
            Node *field = pg::copy_of(pg::nth<Node>(row->args, i));
            IncrementVarSublevelsUp(field, 2, 0);
            add_column(fields->targetList, field, strVal(list_nth(row->colnames, i)));
        }
        RangeTblEntry *entry = pg::subquery_entry(fields, "row");
        entry->alias = makeAlias("row", NIL);
        entry->inFromCl = true;
        Query *whole = pg::select_from(pg::list_of({entry}));
        add_column(whole->targetList, makeVar(1, 0, RECORDOID, -1, InvalidOid, 0), "row");
        return pg::sublink(EXPR_SUBLINK, whole);
    });
}

char *column_list(const List *columns) {
    StringInfoData list;
    initStringInfo(&list);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        const Node *value = pg::as_node(column->expr);
        appendStringInfo(&list, "%s%s %s", list.len > 0 ? ", " : "",
                         quote_identifier(column->resname),
                         format_type_with_typemod(exprType(value), exprTypmod(value)));
        if (exprCollation(value) != get_typcollation(exprType(value)) &&
            OidIsValid(exprCollation(value)))
            appendStringInfo(&list, " COLLATE %s", generate_collation_name(exprCollation(value)));
    }
    return list.data;
}

// Under the query's own names, also where two are the same: the server then says so.
List *view_columns(const Context &context, const TimedRows &rows) {
    List *columns = natural_columns(context.algebra, known_calls()[0], rows);
    for (int i = 0; i < list_length(rows.facts); i++)
        column_at(columns, i + 1)->resname =
            pstrdup(rows.bag.name_of(pg::nth<Node>(rows.facts, i)));
    return columns;
}

// As pg_dump would write it, so that each constant reads back the same.
char *definition_of(Query *query) {
    // With one table the server prints bare names, which in ORDER BY can mean an output column.
    RangeTblEntry *unused = makeNode(RangeTblEntry);
    unused->rtekind = RTE_RESULT;
    unused->eref = makeAlias("*RESULT*", NIL);
    query->rtable = lappend(query->rtable, unused);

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
    Context context = {Algebra::empty(extension)};
    InsideText inside;
    inside.begin("query of tp_create_view", text);
    Query *query = parse_sql(context, text, NIL);
    const List *columns = view_columns(context, translate_text(context, query, text));
    inside.end();
    query = with_field_names(query);
    pg::for_each_query(query, [&](Query *level, int /*depth*/) {
        *level = *with_merged_columns_spelt_out(level, level, -1);
        add_pins(context, level);
    });

    RangeVar *view = makeRangeVarFromNameList(name);
    if (view->schemaname == nullptr && isQueryUsingTempRelation(query))
        view->relpersistence = RELPERSISTENCE_TEMP;
    const Oid schema = RangeVarGetCreationNamespace(view);
    const char *select =
        psprintf("SELECT * FROM %s(EXISTS (%s)) AS r(%s)",
                 quote_qualified_identifier(get_namespace_name(extension.schema()), "tp_view"),
                 definition_of(query), column_list(columns));
    return define_view(schema, view->relname, select, columns, replace);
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

Query *view_query(Oid view) {
    Relation relation = relation_open(view, AccessShareLock);
    Query *query = pg::copy_of(get_view_query(relation));
    relation_close(relation, NoLock);
    AcquireRewriteLocks(query, true, false);
    return query;
}

const RangeTblEntry *stored_call_of(const Query *definition) {
    const List *from = definition->jointree->fromlist;
    if (list_length(from) != 1 || !IsA(linitial(from), RangeTblRef) ||
        definition->jointree->quals != nullptr || !pg::only_scans(definition))
        return nullptr;
    const RangeTblEntry *entry =
        rt_fetch(pg::nth<RangeTblRef>(from, 0)->rtindex, definition->rtable);
    const std::optional<Call> call =
        entry->rtekind == RTE_FUNCTION
            ? as_call(pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr)
            : std::nullopt;
    if (!call || call->form != Form::View ||
        list_length(definition->targetList) != list_length(entry->eref->colnames))
        return nullptr;
    for (const TargetEntry *column : pg::each<TargetEntry>(definition->targetList)) {
        if (!IsA(column->expr, Var) || castNode(Var, column->expr)->varattno != column->resno)
            return nullptr;
    }
    return entry;
}

const Query *stored_query_of(const RangeTblEntry *entry) {
    const bool is_unopened = entry->rtekind == RTE_RELATION && entry->relkind == RELKIND_VIEW;
    const RangeTblEntry *call = is_unopened ? stored_call_of(view_query(entry->relid))
                                : pg::view_behind(entry) != nullptr
                                    ? stored_call_of(entry->subquery)
                                    : nullptr;
    const Node *link =
        call == nullptr
            ? nullptr
            : as_call(pg::nth<RangeTblFunction>(call->functions, 0)->funcexpr)->argument(0);
    return link != nullptr && IsA(link, SubLink)
               ? castNode(Query, castNode(SubLink, link)->subselect)
               : nullptr;
}

}  // namespace tpset::analyzer
