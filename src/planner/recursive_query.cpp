#include "planner/recursive_query.h"

#include "algebra/casts.h"
#include "algebra/recursion.h"
#include "algebra/target_list.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "planner/bag_query.h"
#include "planner/subqueries.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::planner {
namespace {

// The server's recursive UNION can only hash. It takes a record for hashable, as we do here.
List *hash_clauses(const List *columns) {
    List *clauses = NIL;
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        const Oid type = exprType(pg::as_node(column->expr));
        SortGroupClause *clause = makeNode(SortGroupClause);
        get_sort_group_operators(type, false, true, false, &clause->sortop, &clause->eqop, nullptr,
                                 &clause->hashable);
        clause->hashable |= type == RECORDOID || type == RECORDARRAYOID;
        clauses = lappend(clauses, clause);
    }
    return clauses;
}

CommonTableExpr *with_query(const char *name, Query *query) {
    CommonTableExpr *with = makeNode(CommonTableExpr);
    with->ctename = pstrdup(name);
    with->ctematerialized = CTEMaterializeAlways;
    with->ctequery = pg::as_node(query);
    with->cterefcount = 1;
    with->location = -1;
    return with;
}

RowExpr *row_of(const List *columns) {
    RowExpr *row = pg::make_row(RECORDOID, COERCE_IMPLICIT_CAST);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        row->args = lappend(row->args, pg::copy_of(column->expr));
        row->colnames = lappend(row->colnames, makeString(column->resname));
    }
    return row;
}

// The rounds have the work table's columns, the time, the lineage if it is uncertain, and for
// kReachability the fact that a row follows from.
class RecursiveQuery {
  public:
    RecursiveQuery(const Algebra &algebra, const Operator &op)
        : algebra_(algebra),
          op_(op),
          recursion_(recursion_of(op)),
          width_(list_length(recursion_.order)),
          name_(psprintf("recursion #%d", symbol_number(recursion_.mark))) {}

    Query *make() {
        Query *start = arm(op_.input(0));
        columns_ = columns_of(start, 1);
        for (int i = 0; i < width_; i++)
            castNode(Var, expression_at(columns_, list_nth_int(recursion_.order, i) + 1))
                ->vartypmod = exprTypmod(op_.column(i).symbol);
        CommonTableExpr *with = with_query(name_, union_of(start, step()));
        with->cterecursive = true;

        Query *query = op_.kind == &kReachability ? derived() : scan(0);
        const List *all = std::exchange(query->targetList, NIL);
        for (int i = 0; i < list_length(all); i++) {
            const TargetEntry *column =
                column_at(all, (i < width_ ? list_nth_int(recursion_.order, i) : i) + 1);
            add_column(query->targetList, column->expr, column->resname);
        }
        query->cteList = pg::list_of({with});
        query->hasRecursive = true;
        return substituted(query, pg::list_of({recursion_.mark}),
                           pg::list_of({makeBoolConst(true, false)}));
    }

  private:
    // A row that holds at no instant, or in no world, would keep the rounds from ending.
    Query *arm(const Input &input) const {
        const List *values = list_concat_copy(input.facts, input.others);
        Input rows = {input.bag, list_truncate(list_copy(values), width_)};
        for (int i = 0; i < width_; i++)
            lfirst(list_nth_cell(rows.facts, list_nth_int(recursion_.order, i))) =
                list_nth(values, i);
        rows.facts = list_concat(rows.facts, list_copy_tail(values, width_));
        Query *query = query_of(algebra_, rows, algebra_.time_of(input.bag, exprType(op_.time)),
                                op_.uncertain);
        if (op_.kind == &kReachability) {
            const TargetEntry *source = column_at(query->targetList, width_ + 1);
            query->targetList =
                lappend(list_delete_nth_cell(query->targetList, width_), pg::as_node(source));
            AttrNumber number = 0;
            for (TargetEntry *column : pg::each<TargetEntry>(query->targetList))
                column->resno = ++number;
        }

        // The bag's query has made sure that two times overlap.
        List *tests = NIL;
        if (list_length(input.bag.times) != 2 || input.bag.periods != NIL)
            tests = lappend(
                tests,
                pg::boolean_test(pg::function_call(F_ISEMPTY_ANYRANGE, BOOLOID,
                                                   {expression_at(query->targetList, width_ + 1)}),
                                 IS_NOT_TRUE));
        if (input.bag.uncertain())
            tests = lappend(
                tests, pg::boolean_test(
                           pg::function_call(
                               algebra_.extension.function("tp_possible", {algebra_.lineage_type}),
                               BOOLOID, {expression_at(query->targetList, width_ + 2)}),
                           IS_NOT_FALSE));
        pg::add_conditions(query, tests);
        return query;
    }

    // The server's work table can have one reader. Any others read a copy, which is made each
    // round.
    Query *step() const {
        const auto is_work_table = [&](const RangeTblEntry *entry) {
            return entry != nullptr && reads_shared(entry) &&
                   strcmp(entry->ctename, recursion_.work_name) == 0;
        };
        int readers = 0;
        for (const RangeTblEntry *entry :
             pg::each<RangeTblEntry>(entries_in(expressions_below(op_.input(1).bag))))
            readers += is_work_table(entry) ? 1 : 0;

        Query *query = arm(op_.input(1));
        for (RangeTblEntry *entry : pg::each<RangeTblEntry>(readers == 1 ? query->rtable : NIL)) {
            if (is_work_table(entry)) {
                *entry = *rounds(2);
                entry->self_reference = true;
                return query;
            }
        }
        pg::for_each_query(query, [&](Query *level, int depth) {
            for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable))
                entry->ctelevelsup = is_work_table(entry) ? depth : entry->ctelevelsup;
        });
        Query *copy = scan(3);
        rt_fetch(1, copy->rtable)->self_reference = true;
        query->cteList = pg::list_of({with_query(recursion_.work_name, copy)});
        return query;
    }

    Query *union_of(Query *start, Query *step) const {
        Query *query = pg::select_from(NIL);
        query->rtable =
            pg::list_of({pg::subquery_entry(start, "start"), pg::subquery_entry(step, "step")});
        query->targetList = pg::copy_of(columns_);
        SetOperationStmt *operation = makeNode(SetOperationStmt);
        operation->op = SETOP_UNION;
        operation->all = op_.keeps_duplicates;
        operation->larg = pg::as_node(pg::table_reference(1));
        operation->rarg = pg::as_node(pg::table_reference(2));
        const RangeTblEntry *types = rounds(0);
        operation->colTypes = types->coltypes;
        operation->colTypmods = types->coltypmods;
        operation->colCollations = types->colcollations;
        operation->groupClauses = operation->all ? NIL : hash_clauses(columns_);
        query->setOperations = pg::as_node(operation);
        return query;
    }

    RangeTblEntry *rounds(int levels_up) const {
        RangeTblEntry *entry = shared_entry(name_, name_, columns_);
        entry->ctelevelsup = levels_up;
        return entry;
    }

    Query *scan(int levels_up) const {
        Query *query = pg::select_from(pg::list_of({rounds(levels_up)}));
        query->targetList = pg::copy_of(columns_);
        return query;
    }

    // SELECT tp_derivations(source, ROW(facts), t, lineage) FROM rounds
    Query *graph() const {
        const Oid function = algebra_.extension.function(
            "tp_derivations", {RECORDOID, RECORDOID, ANYRANGEOID, algebra_.lineage_type});
        Aggref *aggregate = make_aggregate(function, BYTEAOID, nullptr);
        aggregate->aggstar = false;
        for (const Node *argument :
             {expression_at(columns_, width_ + 3),
              pg::as_node(row_of(list_truncate(list_copy(columns_), width_))),
              expression_at(columns_, width_ + 1), expression_at(columns_, width_ + 2)}) {
            add_column(aggregate->args, pg::copy_of(argument), "argument");
            aggregate->aggargtypes = lappend_oid(aggregate->aggargtypes, exprType(argument));
        }
        Query *query = pg::select_from(pg::list_of({rounds(1)}));
        add_column(query->targetList, aggregate, "graph");
        query->hasAggs = true;
        return query;
    }

    // A lineage can be as large as the graph. So it is made for each fact by itself, after the
    // filters on the facts:
    //
    //     SELECT * FROM (SELECT DISTINCT facts FROM rounds) f, tp_derived((graph), ROW(f.*))
    Query *derived() const {
        Query *facts = scan(1);
        facts->targetList = list_truncate(facts->targetList, width_);
        facts->distinctClause = hash_clauses(facts->targetList);
        for (int i = 0; i < width_; i++)
            pg::nth<SortGroupClause>(facts->distinctClause, i)->tleSortGroupRef =
                pg::nth<TargetEntry>(facts->targetList, i)->ressortgroupref = i + 1;
        Query *query = select_all(facts, "facts");

        const List *roles = list_truncate(list_copy_tail(columns_, width_), 2);
        RangeTblFunction *function = makeNode(RangeTblFunction);
        function->funcexpr = pg::function_call(
            algebra_.extension.function("tp_derived", {BYTEAOID, RECORDOID, INTERNALOID}),
            RECORDOID,
            {pg::sublink(EXPR_SUBLINK, graph()), row_of(query->targetList),
             makeNullConst(INTERNALOID, -1, InvalidOid)});
        castNode(FuncExpr, function->funcexpr)->funcretset = true;
        pg::set_column_list(function, ExecTypeFromTL(const_cast<List *>(roles)));
        RangeTblEntry *entry = makeNode(RangeTblEntry);
        entry->rtekind = RTE_FUNCTION;
        entry->functions = pg::list_of({function});
        entry->eref = makeAlias("derived", function->funccolnames);
        entry->lateral = true;
        const int number = pg::add_table(query, entry);
        AttrNumber column = 0;
        for (const TargetEntry *role : pg::each<TargetEntry>(roles))
            add_column(
                query->targetList,
                makeVar(number, ++column, exprType(pg::as_node(role->expr)), -1, InvalidOid, 0),
                role->resname);
        query->hasSubLinks = true;
        return query;
    }

    const Algebra &algebra_;
    const Operator &op_;
    const Recursion recursion_;
    const int width_;
    const char *name_;
    List *columns_ = NIL;  // of the rounds, as Vars of relation 1
};

}  // namespace

Query *recursive_query(const Algebra &algebra, const Operator &op) {
    return RecursiveQuery(algebra, op).make();
}

}  // namespace tpset::planner
