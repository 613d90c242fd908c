// Builds the expressions and queries that the parser would.
#pragma once

#include "pg/nodes.h"

extern "C" {
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "parser/parse_clause.h"
#include "parser/parse_oper.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace tpset::pg {

// Only a superuser can attach a support function, so a namesake cannot pass this test.
inline bool has_support(Oid function, PGFunction support) {
    const Oid attached = get_func_support(function);
    if (!OidIsValid(attached))
        return false;
    FmgrInfo info;
    fmgr_info(attached, &info);
    return info.fn_addr == support;
}

// These copy their arguments, which must need no collation.
inline Node *function_call(Oid function, Oid type, std::initializer_list<const void *> arguments) {
    return as_node(makeFuncExpr(function, type, copy_of(list_of(arguments)), InvalidOid, InvalidOid,
                                COERCE_EXPLICIT_CALL));
}

inline Expr *comparison(Oid op, const Node *left, const Node *right) {
    return make_opclause(op, BOOLOID, false, as_expr(copy_of(left)), as_expr(copy_of(right)),
                         InvalidOid, InvalidOid);
}

inline Node *null_test(const Node *value, NullTestType type) {
    NullTest *test = makeNode(NullTest);
    test->arg = as_expr(copy_of(value));
    test->nulltesttype = type;
    test->location = -1;
    return as_node(test);
}

inline Node *boolean_test(const Node *value, BoolTestType type) {
    BooleanTest *test = makeNode(BooleanTest);
    test->arg = as_expr(copy_of(value));
    test->booltesttype = type;
    test->location = -1;
    return as_node(test);
}

inline Node *sublink(SubLinkType type, Query *query) {
    SubLink *link = makeNode(SubLink);
    link->subLinkType = type;
    link->subselect = as_node(query);
    link->location = -1;
    return as_node(link);
}

inline Expr *or_null(Expr *test, const Node *value) {
    return make_orclause(list_of({test, null_test(value, IS_NULL)}));
}

inline Node *coalesce(Node *value, Node *otherwise) {
    CoalesceExpr *first = makeNode(CoalesceExpr);
    first->coalescetype = exprType(value);
    first->coalescecollid = exprCollation(value);
    first->args = list_of({value, otherwise});
    first->location = -1;
    return as_node(first);
}

// CASE WHEN test THEN a ELSE b END
inline Node *either(const Node *test, Node *a, Node *b) {
    CaseWhen *when = makeNode(CaseWhen);
    when->expr = as_expr(copy_of(test));
    when->result = as_expr(a);
    when->location = -1;
    CaseExpr *choice = makeNode(CaseExpr);
    choice->casetype = exprType(a);
    choice->casecollid = exprCollation(a);
    choice->args = list_of({when});
    choice->defresult = as_expr(b);
    choice->location = -1;
    return as_node(choice);
}

inline Node *null_like(const Node *value) {
    return as_node(makeNullConst(exprType(value), exprTypmod(value), exprCollation(value)));
}

inline RangeTblRef *table_reference(int number) {
    RangeTblRef *reference = makeNode(RangeTblRef);
    reference->rtindex = number;
    return reference;
}

// Adds an entry to FROM, and returns its number.
inline int add_table(Query *query, RangeTblEntry *entry) {
    query->rtable = lappend(query->rtable, entry);
    query->jointree->fromlist =
        lappend(query->jointree->fromlist, table_reference(list_length(query->rtable)));
    return list_length(query->rtable);
}

inline void add_conditions(Query *query, List *conditions) {
    if (conditions != NIL)
        query->jointree->quals =
            make_and_qual(query->jointree->quals, as_node(make_ands_explicit(conditions)));
}

// SELECT FROM these entries, with no columns yet.
inline Query *select_from(const List *entries) {
    Query *query = makeNode(Query);
    query->commandType = CMD_SELECT;
    query->canSetTag = true;
    query->jointree = makeFromExpr(NIL, nullptr);
    for (RangeTblEntry *entry : each<RangeTblEntry>(entries))
        add_table(query, entry);
    return query;
}

// Whether it only filters and projects, so that more of that can go into the query itself.
inline bool only_scans(const Query *query) {
    return !query->hasAggs && !query->hasWindowFuncs && !query->hasTargetSRFs &&
           query->groupClause == NIL && query->groupingSets == NIL &&
           query->havingQual == nullptr && query->distinctClause == NIL &&
           query->sortClause == NIL && query->limitCount == nullptr &&
           query->limitOffset == nullptr && query->setOperations == nullptr &&
           !contain_volatile_functions(as_node(query->targetList));
}

inline RangeTblEntry *subquery_entry(Query *query, const char *alias) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_SUBQUERY;
    entry->subquery = query;
    entry->eref = makeAlias(alias, NIL);
    for (const TargetEntry *column : each<TargetEntry>(query->targetList)) {
        if (!column->resjunk)
            entry->eref->colnames = lappend(entry->eref->colnames, makeString(column->resname));
    }
    return entry;
}

// ORDER BY or GROUP BY the columns with these numbers, which it marks in `target_list`.
inline List *sort_clauses(const List *numbers, List *target_list) {
    List *clauses = NIL;
    for (const int number : each<int>(numbers)) {
        auto *column = nth<TargetEntry>(target_list, number - 1);
        SortGroupClause *clause = makeNode(SortGroupClause);
        clause->tleSortGroupRef = assignSortGroupRef(column, target_list);
        get_sort_group_operators(exprType(as_node(column->expr)), true, true, false,
                                 &clause->sortop, &clause->eqop, nullptr, &clause->hashable);
        clauses = lappend(clauses, clause);
    }
    return clauses;
}

// Gives a function in FROM a column definition list.
inline void set_column_list(RangeTblFunction *function, TupleDesc columns) {
    function->funccolcount = columns->natts;
    for (int i = 0; i < columns->natts; i++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, i);
        function->funccolnames =
            lappend(function->funccolnames, makeString(pstrdup(NameStr(column->attname))));
        function->funccoltypes =
            lappend_oid(function->funccoltypes, column->attisdropped ? INT4OID : column->atttypid);
        function->funccoltypmods = lappend_int(function->funccoltypmods, column->atttypmod);
        function->funccolcollations =
            lappend_oid(function->funccolcollations, column->attcollation);
    }
}

// Whether the entry reads tables that inherit from it, which need not keep its constraints.
inline bool reads_children(const RangeTblEntry *entry) {
    return entry->rtekind == RTE_RELATION && entry->inh &&
           entry->relkind != RELKIND_PARTITIONED_TABLE && has_subclass(entry->relid);
}

inline bool is_not_null_column(const RangeTblEntry *entry, AttrNumber number) {
    if (entry->rtekind != RTE_RELATION || entry->relkind == RELKIND_FOREIGN_TABLE || number < 1 ||
        reads_children(entry))
        return false;
    Relation table = table_open(entry->relid, NoLock);
    const bool not_null = has_valid_not_null(RelationGetDescr(table), number);
    table_close(table, NoLock);
    return not_null;
}

}  // namespace tpset::pg
