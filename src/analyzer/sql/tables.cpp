#include "analyzer/sql/tables.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

// Marks SELECT * FROM a recursive WITH query, which is as much a table as the WITH query was.
constexpr QuerySource kRecursiveTable = QSRC_NON_INSTEAD_RULE;

struct Subquery {
    const Query *query;  // nullptr if the entry is none
    const WithScope *scope;
};

Subquery subquery_of(const RangeTblEntry *entry, const WithScope *scope) {
    if (entry->rtekind == RTE_SUBQUERY && pg::view_behind(entry) == nullptr &&
        entry->subquery->querySource != kRecursiveTable)
        return {entry->subquery, scope};
    if (entry->rtekind != RTE_CTE)
        return {};
    for (Index level = 0; level < entry->ctelevelsup && scope != nullptr; level++)
        scope = scope->outer;
    for (const CommonTableExpr *with :
         pg::each<CommonTableExpr>(scope != nullptr ? scope->queries : NIL)) {
        if (strcmp(with->ctename, entry->ctename) == 0 && IsA(with->ctequery, Query))
            return {castNode(Query, with->ctequery), scope};
    }
    return {};
}

// Whether test(columns) holds for a table with time or lineage that the query reads. A call of
// expected() counts as such a table without columns, since the server cannot run it.
template <typename Test>
bool any_table(const Context &context, const Query *query, const WithScope *outer, Test test) {
    check_stack_depth();
    const WithScope scope = {query->cteList, outer};
    List *expressions = pg::list_of({query->targetList, query->jointree, query->havingQual,
                                     query->limitCount, query->limitOffset});
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        expressions = list_concat(
            expressions, pg::list_of({entry->functions, entry->values_lists, entry->tablefunc}));
        if (entry->rtekind == RTE_VALUES || entry->self_reference || !pg::has_own_columns(entry))
            continue;
        const Subquery below = subquery_of(entry, &scope);
        if (below.query != nullptr && !is_plain(context, below.query, below.scope)) {
            if (test(NIL) || any_table(context, below.query, below.scope, test))
                return true;
        } else if (query->setOperations == nullptr) {
            const List *columns = table_columns(entry, 1);
            if (has_time_or_lineage(columns, context.lineage_type) && test(columns))
                return true;
        }
    }

    bool found = false;
    pg::mutated(expressions, [&](Node *node, int /*depth*/) {
        found = found || (inside_expected(context, node) != nullptr && test(NIL)) ||
                (IsA(node, Query) && any_table(context, castNode(Query, node), &scope, test));
        return IsA(node, Query) ? node : nullptr;
    });
    return found;
}

bool any_columns(const List * /*columns*/) {
    return true;
}

Query *as_subquery(const Context &context, const CommonTableExpr *with, const Query *owner) {
    auto *query = castNode(Query, with->ctequery);
    const WithScope scope = {owner->cteList, nullptr};
    if (with->cterefcount > 1 && contain_volatile_functions(with->ctequery))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("WITH query \"%s\" has a volatile function and is read more than once",
                       with->ctename),
                errhint("Store its rows in a table first."));
    if (!with->cterecursive)
        return pg::copy_of(query);
    if (!is_plain(context, query, &scope))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("recursion is not supported over time-bound or uncertain rows"),
                errhint("Store each round's result in a table, and read it in the next."));

    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_CTE;
    entry->ctename = with->ctename;
    entry->eref = makeAlias(with->ctename, NIL);
    Query *table = pg::select_from(pg::list_of({entry}));
    table->cteList = pg::list_of({pg::copy_of(with)});
    table->hasRecursive = true;
    table->querySource = kRecursiveTable;
    return table;
}

// A reference knows the columns that SEARCH and CYCLE add.
void select_all(Query *table, const RangeTblEntry *reference) {
    RangeTblEntry *entry = rt_fetch(1, table->rtable);
    entry->eref->colnames = reference->eref->colnames;
    entry->coltypes = reference->coltypes;
    entry->coltypmods = reference->coltypmods;
    entry->colcollations = reference->colcollations;
    table->targetList = table_columns(entry, 1);
}

}  // namespace

bool is_plain(const Context &context, const Query *query, const WithScope *outer) {
    return !any_table(context, query, outer, any_columns);
}

bool is_table(const Context &context, const RangeTblEntry *entry, const WithScope *scope) {
    const Subquery below = subquery_of(entry, scope);
    return below.query == nullptr || is_plain(context, below.query, below.scope);
}

Oid first_time_type(const Context &context, const Query *query) {
    Oid type = InvalidOid;
    any_table(context, query, nullptr, [&](const List *columns) {
        if (const int time = find_time(columns, nullptr))
            type = getBaseType(exprType(expression_at(columns, time)));
        return OidIsValid(type);
    });
    return type;
}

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

void inline_with_queries(const Context &context, Query *query) {
    // Each reads only those before it, and no column of this query. So it can stand at any depth.
    for (const CommonTableExpr *with : pg::each<CommonTableExpr>(query->cteList)) {
        pg::for_each_query(query, [&](Query *level, int depth) {
            for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable)) {
                if (entry->rtekind != RTE_CTE || entry->self_reference ||
                    static_cast<int>(entry->ctelevelsup) != depth ||
                    strcmp(entry->ctename, with->ctename) != 0)
                    continue;
                entry->subquery = as_subquery(context, with, query);
                if (with->cterecursive)
                    select_all(entry->subquery, entry);
                entry->rtekind = RTE_SUBQUERY;
                entry->ctename = nullptr;
                entry->ctelevelsup = 0;
                entry->coltypes = entry->coltypmods = entry->colcollations = NIL;
            }
        });
    }
    query->cteList = NIL;
}

Node *inside_expected(const Context &context, const Node *node) {
    const auto *call = reinterpret_cast<const FuncExpr *>(node);
    const bool is_expected =
        IsA(node, FuncExpr) && call->funcresulttype == FLOAT8OID &&
        call->funcid == context.extension().find_function("expected", {ANYELEMENTOID});
    return is_expected ? pg::nth<Node>(call->args, 0) : nullptr;
}

}  // namespace tpset::analyzer
