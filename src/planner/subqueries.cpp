#include "planner/subqueries.h"

#include "algebra/symbols.h"

extern "C" {
#include "mb/pg_wchar.h"
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

// How many queries above its own a node reaches.
Index reach_of(const Node *node) {
    switch (nodeTag(node)) {
        case T_Var:
            return reinterpret_cast<const Var *>(node)->varlevelsup;
        case T_Aggref:
            return reinterpret_cast<const Aggref *>(node)->agglevelsup;
        case T_GroupingFunc:
            return reinterpret_cast<const GroupingFunc *>(node)->agglevelsup;
        case T_RangeTblEntry:
            return reinterpret_cast<const RangeTblEntry *>(node)->ctelevelsup;
        default:
            return 0;
    }
}

bool reaches_out(Node *node, void *context) {
    Index &depth = *static_cast<Index *>(context);
    if (node == nullptr)
        return false;
    if (IsA(node, Query)) {
        depth++;
        const bool found = query_tree_walker(castNode(Query, node), pg::as_walker(reaches_out),
                                             context, QTW_EXAMINE_RTES_BEFORE);
        depth--;
        return found;
    }
    return reach_of(node) >= depth ||
           (!IsA(node, RangeTblEntry) &&
            expression_tree_walker(node, pg::as_walker(reaches_out), context));
}

// Until the query has so many columns.
void add_dropped_columns(Query *query, int count) {
    while (list_length(query->targetList) < count)
        add_named_column(query->targetList, makeNullConst(INT4OID, -1, InvalidOid), "dropped");
}

}  // namespace

bool is_self_contained(const Query *query) {
    Index depth = 0;
    return !reaches_out(pg::as_node(query), &depth);
}

List *entries_in(const void *tree) {
    List *entries = NIL;
    pg::any_node(tree, [&](Node *node) {
        if (IsA(node, Query))
            entries = list_concat(entries, castNode(Query, node)->rtable);
        return false;
    });
    return entries;
}

List *columns_of(const Query *query, int relation) {
    List *columns = NIL;
    for (TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (!column->resjunk)
            add_column(columns, makeVarFromTargetEntry(relation, column), column->resname);
    }
    return columns;
}

int add_named_column(List *&columns, const void *value, const char *name) {
    const int length = pg_mbcliplen(name, static_cast<int>(strlen(name)), NAMEDATALEN - 8);
    const char *unique = name;
    for (int n = 2; has_column(columns, unique); n++)
        unique = psprintf("%.*s_%d", length, name, n);
    return add_column(columns, value, unique);
}

Query *select_all(Query *query, const char *alias) {
    Query *outer = pg::select_from(pg::list_of({pg::subquery_entry(query, alias)}));
    outer->targetList = columns_of(query, 1);
    return outer;
}

RangeTblEntry *entry_instead_of(const RangeTblEntry *replaced, Query *query) {
    RangeTblEntry *entry = pg::subquery_entry(query, replaced->eref->aliasname);
    for (int i = 0; i < list_length(replaced->eref->colnames); i++) {
        char *name = strVal(list_nth(replaced->eref->colnames, i));
        if (*name != '\0')
            strVal(list_nth(entry->eref->colnames, i)) =
                column_at(query->targetList, i + 1)->resname = name;
    }
    entry->inFromCl = replaced->inFromCl;
    entry->lateral = replaced->lateral;
    return entry;
}

Query *query_over_entry(const Query *owner, int number) {
    RangeTblEntry *entry = pg::copy_of(rt_fetch(number, owner->rtable));
    Query *query = pg::select_from(pg::list_of({entry}));
    pg::copy_privileges(owner, query, entry);
    ChangeVarNodes(pg::as_node(entry->securityQuals), number, 1, 0);

    List *names = NIL;
    List *values = NIL;
    pg::expand_entry(entry, 1, &names, &values);
    for (int i = 0; i < list_length(values); i++) {
        const auto *var = pg::nth<Var>(values, i);
        add_dropped_columns(query, var->varattno - 1);
        add_column(query->targetList, var, strVal(list_nth(names, i)));
    }
    add_dropped_columns(query, list_length(entry->eref->colnames));
    query->hasSubLinks = checkExprHasSubLink(pg::as_node(query));
    return query;
}

Query *tables_of(const List *queries) {
    Query *holder = pg::select_from(NIL);
    pg::any_node(queries, [&](Node *node) {
        const auto *query = reinterpret_cast<const Query *>(node);
        for (const RangeTblEntry *entry :
             pg::each<RangeTblEntry>(IsA(node, Query) ? query->rtable : NIL)) {
            if (!OidIsValid(entry->relid) || entry->rellockmode == NoLock)
                continue;
            RangeTblEntry *table = pg::allocated(*entry);
            table->rtekind = RTE_RELATION;
            table->subquery = nullptr;
            table->securityQuals = NIL;
            table->tablesample = nullptr;
            table->inh = false;
            pg::copy_privileges(query, holder, table);
            holder->rtable = lappend(holder->rtable, table);
        }
        return false;
    });
    return holder;
}

List *entries_to_lock(const List *entries) {
    List *tables = NIL;
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(entries)) {
        if (OidIsValid(entry->relid) && entry->rellockmode != NoLock)
            tables = lappend(tables, unread_table(entry->relid));
    }
    return tables;
}

RangeTblEntry *unread_table(Oid table) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_RELATION;
    entry->relid = table;
    entry->relkind = get_rel_relkind(table);
    entry->rellockmode = AccessShareLock;
    entry->eref = makeAlias("unread", NIL);
    return entry;
}

List *vars_of_entry(const Query *owner, int number) {
    List *vars = NIL;
    pg::mutated(owner, [&](Node *node, int depth) -> Node * {
        const auto *var = reinterpret_cast<const Var *>(node);
        if (IsA(node, Var) && static_cast<int>(var->varno) == number &&
            static_cast<int>(var->varlevelsup) == depth - 1)
            vars = lappend(vars, node);
        return nullptr;
    });
    return vars;
}

bool fits_columns(const List *vars, Index number, const Query *query) {
    for (const Var *var : pg::each<Var>(vars)) {
        if (static_cast<Index>(var->varno) != number)
            continue;
        if (var->varattno < 1 || var->varattno > list_length(query->targetList))
            return false;
        const TargetEntry *column = column_at(query->targetList, var->varattno);
        const Node *value = pg::as_node(column->expr);
        if (exprType(value) != var->vartype || exprCollation(value) != var->varcollid ||
            IsA(value, Const))
            return false;
    }
    return true;
}

Node *make_parameter(int number, const Node *model) {
    Node *parameter = Symbols().like(model);
    castNode(Param, parameter)->paramid = number;
    return parameter;
}

}  // namespace tpset::planner
